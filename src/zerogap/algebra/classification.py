"""Theorems 4.1 and 5.1 as a procedure: does BLP solve every instance over a language?"""

import math
from contextlib import suppress
from dataclasses import replace

from zerogap.algebra.budget import Deadline
from zerogap.algebra.columns import Refutation, decide
from zerogap.algebra.gaps import gap_from
from zerogap.algebra.language import Language, as_language, whole
from zerogap.algebra.operations import FractionalOperation
from zerogap.algebra.powersets import label_sets, power_structure
from zerogap.algebra.recognition import Recogniser
from zerogap.algebra.search import search_arity
from zerogap.algebra.system import MOST_ROWS, System
from zerogap.algebra.theorems import complexity_unless_solved, solved_class, symmetric_generators
from zerogap.algebra.verdict import Verdict
from zerogap.errors import Interrupted, LimitError
from zerogap.model import Model

DEFAULT_TIME_LIMIT = 60
_USUAL_ARITY = 7
_USUAL_ROWS = 2**15  # beyond arity 3, unless an arity is asked for


def classify(
    language: Language | Model,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    max_arity: int | None = None,
) -> Verdict:
    """Say whether BLP solves every instance over a language, or over a model's functions.

    The verdict is `unknown` after `time_limit` seconds, at a size limit, and where infinite costs
    leave it open at every arity up to `max_arity` (by default 7, while the search is small).
    Ctrl-C raises an `Interrupted`, whose `result` is what was known.
    """
    deadline = Deadline(time_limit)
    if max_arity is not None:
        whole(max_arity, 2, "max_arity")
    try:
        analysis = _Analysis(as_language(language), deadline)
    except LimitError as error:  # a model whose functions cannot be tabulated
        return _Analysis(Language(1, []), deadline).undecided(str(error))
    try:
        try:
            verdict = analysis.run(max_arity)
        except LimitError as error:
            verdict = analysis.undecided(str(error))
        except MemoryError:
            verdict = analysis.undecided("the search does not fit in memory")
        if verdict.blp == "solves":
            return verdict
        gap = verdict.gap.instance if verdict.gap else None
        complexity, why = complexity_unless_solved(
            verdict.language, verdict.structures, gap, Deadline(deadline.remaining + 0.2)
        )
    except KeyboardInterrupt:
        raise Interrupted(analysis.undecided("it was interrupted")) from None
    return replace(verdict, complexity=complexity, reason=f"{verdict.reason} {why}")


class _Analysis:
    def __init__(self, language: Language, deadline: Deadline) -> None:
        self._language, self._deadline = language, deadline
        self._known = Verdict(language, "unknown", "unknown", "")
        self._theorem = "Theorem 4.1" if language.is_finite_valued else "Theorem 5.1"

    def run(self, max_arity: int | None) -> Verdict:
        if verdict := self._by_class() or self._by_set_function() or self._by_finite_part():
            return verdict
        for arity in range(2, (max_arity or _USUAL_ARITY) + 1):
            most_rows = MOST_ROWS if max_arity or arity <= 3 else _USUAL_ROWS
            found = search_arity(self._language, arity, self._deadline, most_rows)
            if isinstance(found, Refutation):
                return self._failing(found, arity)
            if arity == 2 and (verdict := self._by_polymorphism(found)):
                return verdict
            self._known = replace(self._known, arities=(*self._known.arities, arity))
        return self.undecided("no higher arity was tried")

    def undecided(self, cause: str) -> Verdict:
        reason = f"Whether BLP solves the language is unknown: {cause}."
        if self._known.arities:
            reason += (
                f" It has symmetric fractional polymorphisms of {self._arities()}, "
                "but with infinite costs Theorem 5.1 needs one of every arity."
            )
        return replace(self._known, reason=reason)

    def _by_class(self) -> Verdict | None:
        language = self._language
        structures = tuple(Recogniser(language, self._deadline.share(2 / 3)).structures())
        self._known = replace(self._known, structures=structures)
        if (structure := solved_class(language, structures)) is None:
            return None
        why = f"is in a class that BLP solves: {structure._title} ({structure._source})"
        return replace(self._solved(why), polymorphism=structure.polymorphism)

    def _by_set_function(self) -> Verdict | None:
        language, deadline = self._language, self._deadline.share(1 / 3)
        if language.is_crisp:
            with suppress(LimitError):
                system = System.between(power_structure(language, deadline), language)
                if not isinstance(found := decide(system, deadline), Refutation):
                    chosen = found.support[0].table.tolist()
                    return replace(
                        self._solved(
                            "is crisp and closed under a set function, which gives a symmetric "
                            "polymorphism of every arity"
                        ),
                        set_function=dict(zip(label_sets(language.size), chosen, strict=True)),
                    )
        return None

    def _by_finite_part(self) -> Verdict | None:
        """A gap among the finite-valued functions also shows that the language is NP-hard."""
        functions = self._language.functions
        part = self._language.select(name for name, f in functions.items() if f.is_finite)
        if not self._language.is_finite_valued and any(s.arity > 1 for s in part._stacks):
            with suppress(LimitError):
                found = search_arity(part, 2, self._deadline.share(1 / 2))
                if isinstance(found, Refutation):
                    return self._failing(found, 2)
        return None

    def _by_polymorphism(self, omega: FractionalOperation) -> Verdict | None:
        if self._language.is_finite_valued:
            why = (
                "is finite-valued and has a binary symmetric fractional polymorphism, and so one "
                "of every arity (Kolmogorov, Thapper and Živný 2015)"
            )
            return replace(self._solved(why), polymorphism=omega)
        if generator := next(symmetric_generators(omega), None):
            why = (
                "has a fractional polymorphism whose support generates a symmetric, associative "
                "operation, and so symmetric operations of every arity"
            )
            return replace(self._solved(why), polymorphism=omega, generator=generator)
        return None

    def _solved(self, why: str) -> Verdict:
        reason = f"BLP solves every instance ({self._theorem}). The language {why}."
        return replace(self._known, blp="solves", complexity="P", reason=reason)

    def _failing(self, refutation: Refutation, arity: int) -> Verdict:
        gap = gap_from(self._language, refutation, self._deadline)
        truth = "no solution" if gap.optimum == math.inf else f"the optimum {gap.optimum}"
        though = f", though it has one of {self._arities()}" if self._known.arities else ""
        reason = (
            f"BLP does not solve the language ({self._theorem}): it has no symmetric fractional "
            f"polymorphism of arity {arity}{though}. Theorem 4.3 gives an instance of "
            f"{gap.instance.variables} variables with the BLP value {gap.blp} and {truth}."
        )
        return replace(self._known, blp="fails", reason=reason, gap=gap)

    def _arities(self) -> str:
        last = self._known.arities[-1]
        return "arity 2" if last == 2 else f"each arity from 2 to {last}"
