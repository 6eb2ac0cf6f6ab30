"""A model as the writers of text formats see it: weighted tables on distinct variables."""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zerogap.formats.writers.losses import Losses
from zerogap.model import Model
from zerogap.model.costs import INFINITY, TOTAL_LIMIT, Int32s, Int64s
from zerogap.model.keywords.term import KeywordTerm
from zerogap.model.network import Network

_ALWAYS_TABULATED = 2**12  # every reader agrees on what a table means
_LARGEST_TABULATED = 2**20
_LARGEST_DENSE = 2**22


class Costs:
    """A function whose costs are numerators, to be minimised."""

    def __init__(self, shape: tuple[int, ...], costs: Int64s, rows: Int32s | None = None) -> None:
        self.shape = shape
        self.costs = costs  # all of them; or a default, then one for each row
        self.rows = rows
        self.size = math.prod(shape)
        if rows is not None and len(rows) == self.size:  # the default must not count as a cost
            self.costs, self.rows = self.dense(), None

    @property
    def finite(self) -> Int64s:
        finite: Int64s = self.costs[self.costs != INFINITY]
        return finite if len(finite) else np.zeros(1, np.int64)

    def change(self, by: Callable[[Int64s], Int64s]) -> None:
        forbidden = self.costs == INFINITY
        self.costs = np.where(forbidden, INFINITY, by(np.where(forbidden, 0, self.costs)))

    def dense(self) -> Int64s:
        if self.rows is None:
            return self.costs
        table = np.full(self.size, self.costs[0])
        strides = [math.prod(self.shape[i + 1 :]) for i in range(len(self.shape))]
        table[self.rows @ np.array(strides, np.int64)] = self.costs[1:]
        return table

    def listed(self, default: int | None = None) -> tuple[int, list[list[int]], list[int]]:
        """A default, the other tuples and their costs. A sparse table keeps its own default."""
        if self.rows is not None:
            return int(self.costs[0]), self.rows.tolist(), self.costs[1:].tolist()
        if default is None:
            values, counts = np.unique(self.costs, return_counts=True)
            default = int(values[counts.argmax()])
        other = self.costs != default
        return default, np.argwhere(other.reshape(self.shape)).tolist(), self.costs[other].tolist()


class Entry(NamedTuple):
    term: int
    scope: list[int]
    function: Costs | KeywordTerm


class Listing:
    """The minimised total is (offset + the entries' costs) / denominator, in lowest terms.

    `restate` gives a keyword term as the format would hold it, or None if it has to be a table.
    """

    def __init__(
        self,
        model: Model,
        losses: Losses,
        restate: Callable[[KeywordTerm], list[KeywordTerm] | None] = lambda term: None,
    ) -> None:
        network = model._built().tables
        self.model, self.losses = model, losses
        self.offset, self.denominator, self.top = network.offset, network.denominator, network.top
        self.keyword_ceiling = 0  # the keyword entries together cost no more than this
        self.entries = list(self._entries(network, restate))
        self.uses: dict[Costs, int] = {}
        for entry in self.entries:
            if isinstance(entry.function, Costs):
                self.uses[entry.function] = self.uses.get(entry.function, 0) + 1
        self._reduce()

    def tables(self) -> Iterator[tuple[int, list[int], Costs]]:
        return ((t, scope, f) for t, scope, f in self.entries if isinstance(f, Costs))

    def dense(self, term: int, function: Costs) -> Int64s:
        if function.rows is not None and function.size > _LARGEST_DENSE:
            name = self.model.term_name(term)
            raise self.losses.refusal(f"term {name!r}: in full, it has over 2^22 entries")
        return function.dense()

    def ceiling(self) -> int:
        """No finite total exceeds this."""
        highest = sum(int(f.finite.max()) * uses for f, uses in self.uses.items())
        return self.offset + highest + self.keyword_ceiling

    def drop_top(self) -> None:
        if self.top is not None and self.ceiling() >= self.top:
            self.losses.change(
                f"the limit top={self.model.top} on the total",
                "assignments past it become feasible",
            )

    def make_whole_and_nonnegative(self) -> None:
        """For the formats that minimise natural numbers."""
        self.losses.minimise(self.model)
        if self.denominator > 1:
            self.losses.change("fractions", f"the objective is multiplied by {self.denominator}")
        if self.offset < 0 or any(f.finite.min() < 0 for f in self.uses):
            for function, uses in self.uses.items():
                least = int(function.finite.min())
                function.change(lambda costs, least=least: costs - least)  # type: ignore[misc]
                self.offset += least * uses
        if self.offset < 0:
            self.losses.change("a negative constant", f"{-self.offset} is added to the objective")
            self.top = None if self.top is None else self.top - self.offset
            self.offset = 0
        if self.ceiling() >= TOTAL_LIMIT:
            raise self.losses.refusal("totals that reach 2^60")

    def decimals(self, most: int, span_limit: int) -> int:
        """Bring the denominator to a power of ten, by rounding if need be. Returns the power."""
        span = abs(self.offset) + self.keyword_ceiling
        span += sum(int(np.ptp(np.append(f.finite, 0))) * uses for f, uses in self.uses.items())
        if span >= TOTAL_LIMIT * self.denominator:
            raise self.losses.refusal("totals that reach 2^60")
        while most and span * 10**most >= span_limit * self.denominator:
            most -= 1
        digits = next((d for d in range(most + 1) if 10**d % self.denominator == 0), None)
        if digits is None:
            digits = min(most, 9)
            what = f"these multiples of 1/{self.denominator}"
            self.losses.change(what, f"each cost is rounded to {digits} decimals")
        self._scale(Fraction(10**digits, self.denominator))
        return digits

    def _reduce(self) -> None:
        units = [f.denominator for _, _, f in self.entries if isinstance(f, KeywordTerm)]
        common = math.gcd(self.denominator // math.lcm(*units), self.offset)
        if common > 1:
            common = math.gcd(common, *(int(np.gcd.reduce(f.finite)) for f in self.uses))
        self._scale(Fraction(1, common))

    def _scale(self, factor: Fraction) -> None:
        def scaled(costs: Int64s) -> Int64s:
            if factor.denominator == 1 and factor < TOTAL_LIMIT:
                return costs * factor.numerator
            up, down = factor.numerator, factor.denominator
            rounded: Int64s = ((2 * up * costs.astype(object) + down) // (2 * down)).astype(
                np.int64
            )
            return rounded

        for function in self.uses if factor != 1 else ():
            function.change(scaled)
        self.offset, self.denominator = round(self.offset * factor), int(self.denominator * factor)
        self.keyword_ceiling = math.ceil(self.keyword_ceiling * factor)
        self.top = None if self.top is None else math.ceil(self.top * factor)

    def _entries(
        self, network: Network, restate: Callable[[KeywordTerm], list[KeywordTerm] | None]
    ) -> Iterator[Entry]:
        terms, keywords = network.terms, self.model._keywords
        start, scopes = terms.scope_start.tolist(), terms.scopes.tolist()
        ceilings = _keyword_ceilings(self.model)
        known: dict[tuple[int, int, tuple[int, ...]], Costs] = {}
        for t, (f, weight) in enumerate(
            zip(terms.function.tolist(), terms.weight.tolist(), strict=True)
        ):
            scope = keywords[t].scope if t in keywords else scopes[start[t] : start[t + 1]]
            axis: dict[int, int] = {}
            axes = tuple([axis.setdefault(x, len(axis)) for x in scope])
            if t not in keywords:
                if (f, weight, axes) not in known:
                    known[f, weight, axes] = _diagonal(network, f, weight, axes)
                yield Entry(t, list(axis), known[f, weight, axes])
                continue
            shape = tuple(network.domains[list(axis)].tolist())
            size = math.prod(shape)
            plain = _LARGEST_TABULATED if len(axis) < len(scope) else _ALWAYS_TABULATED
            if size > plain and (restated := restate(keywords[t])) is not None:
                self.keyword_ceiling += ceilings.get(t, 0)
                yield from (Entry(t, list(part.scope), part) for part in restated)
            else:
                yield Entry(t, list(axis), self._tabulated(t, shape, axes))

    def _tabulated(self, t: int, shape: tuple[int, ...], axes: tuple[int, ...]) -> Costs:
        term = self.model._keywords[t]
        if math.prod(shape) > _LARGEST_TABULATED or len(shape) > 32:
            raise self.losses.refusal(
                f"term {self.model.term_name(t)!r} ({term.keyword}): it has no such keyword, "
                "and a table would have over 2^20 entries"
            )
        tuples = itertools.product(*map(range, shape))
        costs = (term.cost([row[i] for i in axes], self.denominator) for row in tuples)
        return Costs(shape, np.array([INFINITY if cost is None else cost for cost in costs]))


def _diagonal(network: Network, f: int, weight: int, axes: tuple[int, ...]) -> Costs:
    """Position i of function f reads the distinct variable `axes[i]`."""
    functions, full = network.functions, network.functions.shape(f)
    first = sorted({axis: i for i, axis in reversed(list(enumerate(axes)))}.values())
    shape = tuple(full[i] for i in first)
    if functions.sparse[f]:
        default, rows, costs = functions.listed(f)
        kept = (rows[:, first][:, list(axes)] == rows).all(axis=1)
        function = Costs(shape, np.append(default, costs[kept]), rows[kept][:, first])
    elif len(shape) < len(full):
        grids = np.indices(shape, sparse=True)
        function = Costs(shape, functions.table(f)[tuple(grids[i] for i in axes)].reshape(-1))
    else:
        function = Costs(shape, functions.table(f).reshape(-1))
    if weight != 1:
        function.change(lambda costs: costs * weight)
    return function


def _keyword_ceilings(model: Model) -> dict[int, int]:
    network, owners = model._network(), model._built().owners
    functions, first = network.functions, model.num_terms
    if not len(owners):
        return {}
    finite = np.where(functions.costs == INFINITY, 0, np.maximum(functions.costs, 0))
    highest = np.maximum.reduceat(finite, functions.cost_start[:-1])
    totals = np.zeros(first, np.int64)
    np.add.at(
        totals, owners, highest[network.terms.function[first:]] * network.terms.weight[first:]
    )
    return {t: int(totals[t]) for t in model._keywords}
