"""Theorem 4.3: from Farkas multipliers to an instance on which BLP fails."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.columns import Refutation
from zerogap.algebra.instance import Instance, Term
from zerogap.algebra.language import Language
from zerogap.algebra.shrinking import shrunk, thin_out
from zerogap.algebra.verdict import Gap
from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import INFINITY
from zerogap.relax.bound import bound
from zerogap.solver import solve

_MOST_TERMS = 20_000
_MOST_CLEARING = 10**4
_SHRINKING_WORK = 6000  # terms, summed over the instances that are tried


def gap_from(language: Language, refutation: Refutation, deadline: Deadline) -> Gap:
    """The multipliers weigh terms on the multisets. One that a scope repeats becomes k copies.

    This ends by k = D (r - 1) + 1, for D labels and r repeats. Some label is then on r copies of
    each multiset. Were there no gap, the LP's dual would be tight on these labels in every term,
    so they would give a map within the bounds.
    """
    system, weights = shrunk(refutation, deadline)
    terms = [
        Term(system.names[f], tuple(x for x in scope if x >= 0), weight * system.units[f])
        for f, scope, weight in zip(
            system.function.tolist(), system.scope.tolist(), weights.tolist(), strict=True
        )
    ]
    repeats = max(max(Counter(term.scope).values()) for term in terms)
    for copies in range(repeats, language.size * (repeats - 1) + 2):
        if gap := _measured(_tidied(language, _spread(terms, copies)), deadline):
            return _Smaller(gap, deadline.share(1 / 2)).result()
    raise AssertionError("the multipliers gave no gap")


def _spread(terms: list[Term], copies: int) -> Iterator[Term]:
    """Each term, spread evenly over the scopes of distinct copies."""
    repeated = {x for term in terms for x, count in Counter(term.scope).items() if count > 1}
    if sum(copies ** sum(x in repeated for x in term.scope) for term in terms) > _MOST_TERMS:
        raise LimitError(f"the gap instance would have more than {_MOST_TERMS:,} terms")
    for name, scope, weight in terms:
        choices = [range(x * copies, x * copies + (copies if x in repeated else 1)) for x in scope]
        scopes = [s for s in itertools.product(*choices) if len(set(s)) == len(s)]
        yield from (Term(name, s, Fraction(weight, len(scopes))) for s in scopes)


def _tidied(language: Language, terms: Iterable[Term]) -> Instance:
    """With no unused variable, and the least whole weights in proportion that make costs whole."""
    listed = sorted(terms, key=lambda term: (len(term.scope), term.scope))
    number = {x: i for i, x in enumerate(sorted({x for term in listed for x in term.scope}))}
    steps = {name: _clearing_factor(language, name) for name in {term.function for term in listed}}
    counts = [Fraction(weight, steps[name]) for name, _, weight in listed]
    unit = Fraction(
        math.gcd(*(c.numerator for c in counts)), math.lcm(*(c.denominator for c in counts))
    )
    return Instance(
        language, [(name, [number[x] for x in scope], w / unit) for name, scope, w in listed]
    )


def _clearing_factor(language: Language, name: str) -> int:
    """What makes a function's costs whole. Costs that were rounded from floats stay as they are."""
    f = language[name]
    common = int(np.gcd.reduce(f.numerators[f.numerators < INFINITY], initial=0))
    factor = f.denominator // math.gcd(f.denominator, common)
    return factor if factor <= _MOST_CLEARING else 1


def _measured(instance: Instance, deadline: Deadline) -> Gap | None:
    """Its exact BLP value and optimum, if they differ."""
    model = instance.model()
    try:
        result = solve(model, time_limit=deadline.remaining)
        relaxed = bound(model, "blp", time_limit=deadline.remaining)
    except ModelError as error:  # its totals could overflow
        raise LimitError(f"the gap instance is too large for the solver: {error}") from None
    if result.status not in ("optimal", "infeasible") or relaxed.status == "bounded":
        raise LimitError("the time limit was reached")
    if relaxed.value is None or relaxed.value == result.objective:
        return None
    return Gap(
        instance,
        relaxed.value,
        math.inf if result.objective is None else result.objective,
        None if result.assignment is None else tuple(result.assignment),
        tuple(tuple(map(Fraction, relaxed.mu(x))) for x in range(instance.variables)),
        tuple(map(relaxed.lam, range(len(instance.terms)))),
    )


class _Smaller:
    """Removes variables and terms, and lowers weights, for as long as a gap remains."""

    def __init__(self, gap: Gap, deadline: Deadline) -> None:
        self._gap, self._deadline, self._work = gap, deadline, _SHRINKING_WORK

    def result(self) -> Gap:
        with suppress(LimitError):
            self._lower_weights()
            for _ in thin_out(self._gap.instance.variables, self._drop_variables):
                pass
            for _ in thin_out(len(self._terms), self._drop_terms):
                pass
            self._lower_weights()
        return self._gap

    @property
    def _terms(self) -> tuple[Term, ...]:
        return self._gap.instance.terms

    def _lower_weights(self) -> None:
        terms = self._terms
        largest = max(term.weight for term in terms)
        for scale in itertools.takewhile(lambda s: s < largest, (1, 2, 3, 4, 6, 10, 30, 100)):
            if self._adopt(
                term._replace(weight=max(1, round(Fraction(term.weight * scale, largest))))
                for term in terms
            ):
                return

    def _drop_variables(self, start: int, stop: int) -> int | None:
        kept = [term for term in self._terms if not any(start <= x < stop for x in term.scope)]
        return self._gap.instance.variables if self._adopt(kept) else None

    def _drop_terms(self, start: int, stop: int) -> int | None:
        return len(self._terms) if self._adopt(self._terms[:start] + self._terms[stop:]) else None

    def _adopt(self, terms: Iterable[Term]) -> bool:
        listed = list(terms)
        if sum(len(term.scope) > 1 for term in listed) < 2:  # a tree has no gap
            return False
        self._work -= 30 + len(listed)
        if self._work < 0:
            raise LimitError("shrinking has used its budget")
        gap = _measured(_tidied(self._gap.instance.language, listed), self._deadline)
        self._gap = gap or self._gap
        return gap is not None
