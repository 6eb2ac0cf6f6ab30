"""What follows from a witness that has been checked, and by which theorem."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.checks import violations
from zerogap.algebra.instance import Instance
from zerogap.algebra.language import Language
from zerogap.algebra.operations import FractionalOperation, Operation, clone_members
from zerogap.algebra.structures import Structure
from zerogap.algebra.verdict import Complexity
from zerogap.errors import LimitError

_CLONE_MEMBERS = 60


def solved_class(language: Language, structures: Iterable[Structure]) -> Structure | None:
    """The first that makes BLP exact. With infinite costs, a tournament pair does not."""
    return next(
        (s for s in structures if language.is_finite_valued or s.name != "tournament-pair"), None
    )


def symmetric_generators(omega: FractionalOperation) -> Iterator[Operation]:
    """Some symmetric, associative operations in the clone of the support.

    Folding one over n arguments gives a symmetric operation, as Theorem 5.1 (iv) asks.
    """
    members = itertools.islice(clone_members(omega, 2), _CLONE_MEMBERS)
    return (g for g in itertools.chain(omega, members) if g.is_symmetric and g.is_associative)


def complexity_unless_solved(
    language: Language, structures: Iterable[Structure], gap: Instance | None, deadline: Deadline
) -> tuple[Complexity, str]:
    if gap is not None and all(language[term.function].is_finite for term in gap.terms):
        return "NP-hard", (
            "Finite-valued functions that BLP does not solve are NP-hard (Thapper and Živný 2016)."
        )
    if any(structure.name == "tournament-pair" for structure in structures):
        return "P", (
            "Its symmetric tournament pair makes it tractable (Cohen, Cooper and Jeavons 2008)."
        )
    if language.size == 2:
        source = "(Cohen, Cooper, Jeavons and Krokhin 2006)"
        with suppress(LimitError):
            for name, omega in _boolean_multimorphisms():
                if not any(True for _ in violations(language, language, omega, deadline)):
                    return "P", f"The multimorphism <{name}> makes it tractable {source}."
            return "NP-hard", (
                f"It has none of the eight multimorphisms that make two labels tractable, so it is "
                f"NP-hard {source}."
            )
    return "unknown", "Its complexity is not decided here."


def _boolean_multimorphisms() -> Iterator[tuple[str, FractionalOperation]]:
    ones = np.indices((2, 2, 2)).sum(axis=0)
    tables = {"0": [0, 0], "1": [1, 1], "min": [[0, 0], [0, 1]], "max": [[0, 1], [1, 1]]}
    tables |= {"majority": (ones // 2).tolist(), "minority": (ones % 2).tolist()}
    for name in (
        "0",
        "1",
        "min, min",
        "max, max",
        "min, max",
        "majority, majority, majority",
        "minority, minority, minority",
        "majority, majority, minority",
    ):
        yield name, FractionalOperation.uniform(tables[part] for part in name.split(", "))
