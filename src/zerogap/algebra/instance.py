"""Instances over a language: weighted terms that name their function."""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zerogap._files import PathLike
from zerogap.algebra.language import Function, Language, whole
from zerogap.errors import ModelError
from zerogap.formats import write
from zerogap.formats.kinds import kind_of
from zerogap.formats.sink import save
from zerogap.formats.source import path_name
from zerogap.formats.writers.numbers import joined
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

    def write(self, path: PathLike) -> None:
        """Save it as a model file. A .wcsp file has one plain record for each term.

        That format has no fractions and no negative costs, so all weights are multiplied as far
        as needed, and a term with negative costs is raised. Either is logged as a warning.
        """
        if kind_of(path_name(path), None) in (None, "wcsp"):
            save(path, self._wcsp())
        else:
            write(self.model(), path)

    def _wcsp(self) -> Iterator[str]:
        tables = [
            {row: weight * cost for row, cost in np.ndenumerate(self.language[f].table)}
            for f, _, weight in self.terms
        ]
        finite = [[cost for cost in table.values() if cost != math.inf] or [0] for table in tables]
        scale = math.lcm(*(cost.denominator for costs in finite for cost in costs))
        lifts = [max(0, -min(costs)) for costs in finite]
        if scale > 1 or any(lifts):
            logging.getLogger("zerogap").warning(
                "the .wcsp file's objective is %s * (the instance's + %s)", scale, sum(lifts)
            )
        top = int(scale * (sum(map(max, finite)) + sum(lifts))) + 1
        yield f"instance {self.variables} {self.language.size} {len(self.terms)} {top}\n"
        yield joined([self.language.size] * self.variables) + "\n"
        for (_, scope, _), table, lift in zip(self.terms, tables, lifts, strict=True):
            yield joined([len(scope), *scope, 0, len(table)]) + "\n"
            for row, cost in table.items():
                yield joined([*row, top if cost == math.inf else int(scale * (cost + lift))]) + "\n"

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
