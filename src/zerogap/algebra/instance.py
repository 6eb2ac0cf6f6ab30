"""Instances over a language: weighted terms that name their function."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from zerogap.algebra.language import Function, Language, whole
from zerogap.errors import ModelError
from zerogap.model import Model, Table
from zerogap.model.costs import Exact, Number, exact_number, simplest


class Term(NamedTuple):
    function: str
    scope: tuple[int, ...]
    weight: Exact = 1


class Instance:
    """Minimise a sum of terms (function name, scope) or (function name, scope, weight).

    Variables are numbered from 0. A term of weight 0 is left out, since 0 * inf is 0.
    """

    def __init__(
        self,
        language: Language,
        terms: Iterable[tuple[str, Sequence[int]] | tuple[str, Sequence[int], Number]],
        variables: int | None = None,
    ) -> None:
        if not isinstance(language, Language):
            raise ModelError(f"language: expected a Language, not {type(language).__name__}")
        self.language = language
        checked = [self._term(term, f"term {i}") for i, term in enumerate(terms)]
        self.terms = tuple(term for term in checked if term.weight)
        needed = max((x + 1 for term in checked for x in term.scope), default=0)
        self.variables = needed if variables is None else whole(variables, needed, "variables")

    def evaluate(self, assignment: Sequence[int]) -> Exact | float:
        """The measure of an assignment of label indices; inf if it is infeasible."""
        if len(assignment) != self.variables:
            raise ModelError(f"assignment: expected a label for each of {self.variables} variables")
        costs = [self.language[f](*(assignment[x] for x in scope)) for f, scope, _ in self.terms]
        if math.inf in costs:
            return math.inf
        return simplest(Fraction(sum(t.weight * c for t, c in zip(self.terms, costs, strict=True))))

    def model(self) -> Model:
        """The same problem for `zerogap.solve`, with one term for each of these."""
        model = Model("instance")
        for _ in range(self.variables):
            model.add_variable(None, self.language.names or self.language.size)
        tables = {f: as_table(self.language[f]) for f in {term.function for term in self.terms}}
        for f, scope, weight in self.terms:
            model.add_term(scope, tables[f], weight=weight)
        return model

    def __repr__(self) -> str:
        return f"<Instance: {self.variables} variables, {len(self.terms)} terms>"

    def _term(self, term: Sequence[object], where: str) -> Term:
        if not isinstance(term, tuple | list) or len(term) not in (2, 3):
            raise ModelError(f"{where}: expected a function's name, a scope, and perhaps a weight")
        name, listed, weight = (*term, 1)[:3]
        if not isinstance(name, str) or name not in self.language.functions:
            raise ModelError(f"{where}: the language has no function {name!r}")
        scope = tuple(whole(x, 0, where) for x in listed) if isinstance(listed, Iterable) else ()
        if len(scope) != (arity := self.language[name].arity):
            raise ModelError(f"{where}: {name!r} needs a scope of {arity} variables")
        if (exact := exact_number(weight, f"{where}: weight")) < 0:
            raise ModelError(f"{where}: the weight is negative")
        return Term(name, scope, exact)


def as_table(function: Function) -> Table:
    plain = function.denominator == 1 and function.is_finite
    return Table(function.numerators if plain else function.table)
