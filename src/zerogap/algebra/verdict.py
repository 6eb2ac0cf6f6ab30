"""What is known about a language, and the witnesses that show it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from zerogap.algebra.instance import Instance
from zerogap.algebra.language import Language
from zerogap.algebra.operations import FractionalOperation, Operation
from zerogap.algebra.structures import Structure
from zerogap.model.costs import Exact

Blp = Literal["solves", "fails", "unknown"]
Complexity = Literal["P", "NP-hard", "unknown"]


@dataclass(frozen=True)
class Gap:
    """An instance whose optimum lies above the value of its basic LP relaxation."""

    instance: Instance
    blp: Exact
    optimum: Exact | float
    """inf if the instance is infeasible."""
    assignment: tuple[int, ...] | None
    """An optimal one, if there is any."""
    marginals: tuple[tuple[Fraction, ...], ...] = field(repr=False)
    """An optimal solution of the LP: the share of each label, for each variable."""
    couplings: tuple[Mapping[tuple[int, ...], Exact], ...] = field(repr=False)
    """The rest of that solution: the tuples that have a share, for each term."""


@dataclass(frozen=True, repr=False)
class Verdict:
    """`solves` comes with a polymorphism or a set function, and `fails` with a gap."""

    language: Language
    blp: Blp
    complexity: Complexity
    reason: str
    """What holds and by which theorem, in words."""
    structures: tuple[Structure, ...] = ()
    """One for each class that was recognised, the most special first."""
    polymorphism: FractionalOperation | None = None
    """A binary fractional polymorphism."""
    generator: Operation | None = None
    """With infinite costs and no class: a symmetric, associative operation that it generates."""
    set_function: Mapping[frozenset[int], int] | None = None
    """For a crisp language: a label for each set of labels, which preserves every relation."""
    gap: Gap | None = None
    arities: tuple[int, ...] = ()
    """Unless BLP solves: the arities at which a symmetric fractional polymorphism was found."""

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(structure.name for structure in self.structures)

    def __str__(self) -> str:
        from zerogap.algebra.text import verdict_lines

        return "\n".join(verdict_lines(self))

    def __repr__(self) -> str:
        return f"<Verdict: BLP {self.blp}, complexity {self.complexity}, classes {self.classes}>"

    def _repr_html_(self) -> str:
        from zerogap.report import notebook

        return notebook.verdict_html(self)
