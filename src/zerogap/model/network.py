"""A model frozen into flat integer arrays: what the solver, the checker and the writers read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zerogap.model.costs import INFINITY, Exact, Int32s, Int64s, simplest


def starts(lengths: ArrayLike) -> Int64s:
    """Where each of consecutive segments begins, followed by the end of the last."""
    lengths = np.asarray(lengths)
    result = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=result[1:], dtype=np.int64)
    return result


def exact_sum(values: Int64s) -> int:
    return (int((values >> 31).sum()) << 31) + int((values & (2**31 - 1)).sum())


class Functions(NamedTuple):
    """Cost functions, each stored once. Function f owns `x[x_start[f]:x_start[f + 1]]`.

    A dense function lists its costs in row-major order. A sparse one lists its default, then one
    cost for each row of its tuples, which are distinct. Every function has at least one cost.
    """

    shape_start: Int64s
    shapes: Int32s
    cost_start: Int64s
    costs: NDArray[Any]  # int64 in a Network
    tuple_start: Int64s
    tuples: Int32s
    sparse: NDArray[np.bool_]

    @staticmethod
    def dense(tables: NDArray[Any]) -> "Functions":
        """One function for each item along the first axis."""
        number, shape = len(tables), tables.shape[1:]
        steps = np.arange(number + 1, dtype=np.int64)
        return Functions(
            steps * len(shape),
            np.tile(np.array(shape, np.int32), number),
            steps * math.prod(shape),
            tables.reshape(-1),
            np.zeros(number + 1, np.int64),
            np.zeros(0, np.int32),
            np.zeros(number, np.bool_),
        )

    @staticmethod
    def join(parts: "Sequence[Functions]") -> "Functions":
        if len(parts) <= 1:
            return parts[0] if parts else Functions.dense(np.zeros(0, np.int64))
        return Functions(
            _join_starts([part.shape_start for part in parts]),
            np.concatenate([part.shapes for part in parts]),
            _join_starts([part.cost_start for part in parts]),
            np.concatenate([part.costs for part in parts]),
            _join_starts([part.tuple_start for part in parts]),
            np.concatenate([part.tuples for part in parts]),
            np.concatenate([part.sparse for part in parts]),
        )

    @property
    def size(self) -> int:
        return len(self.sparse)

    def shape(self, f: int) -> tuple[int, ...]:
        return tuple(self.shapes[self.shape_start[f] : self.shape_start[f + 1]].tolist())

    def listed(self, f: int) -> tuple[int, Int32s, Int64s]:
        """The default, the tuples and their costs, of a sparse function."""
        costs = self.costs[self.cost_start[f] : self.cost_start[f + 1]]
        rows = self.tuples[self.tuple_start[f] : self.tuple_start[f + 1]]
        return int(costs[0]), rows.reshape(len(costs) - 1, len(self.shape(f))), costs[1:]

    def table(self, f: int) -> Int64s:
        """Function f in full. The caller checks the size of a sparse one first."""
        if not self.sparse[f]:
            return self.costs[self.cost_start[f] : self.cost_start[f + 1]].reshape(self.shape(f))
        default, rows, costs = self.listed(f)
        table = np.full(self.shape(f), default, np.int64)
        if len(rows):
            table[tuple(rows.T)] = costs
        return table


class Terms(NamedTuple):
    """Uses of functions. A scope may be empty, and may repeat a variable."""

    function: Int32s
    weight: NDArray[Any]  # int64 and at least 1 in a Network
    scope_start: Int64s
    scopes: Int32s

    @staticmethod
    def uniform(scopes: NDArray[Any], function: ArrayLike, weight: ArrayLike = 1) -> "Terms":
        """One term for each row of `scopes`."""
        number, arity = scopes.shape
        return Terms(
            np.full(number, function, np.int32),
            np.full(number, weight),
            np.arange(number + 1, dtype=np.int64) * arity,
            np.ascontiguousarray(scopes, np.int32).reshape(-1),
        )

    @staticmethod
    def join(parts: "Sequence[Terms]") -> "Terms":
        if len(parts) <= 1:
            return parts[0] if parts else Terms.uniform(np.zeros((0, 0), np.int32), 0)
        return Terms(
            np.concatenate([part.function for part in parts]),
            np.concatenate([part.weight for part in parts]),
            _join_starts([part.scope_start for part in parts]),
            np.concatenate([part.scopes for part in parts]),
        )

    @property
    def size(self) -> int:
        return len(self.function)

    def scope(self, t: int) -> Int32s:
        return self.scopes[self.scope_start[t] : self.scope_start[t + 1]]

    def select(self, chosen: NDArray[Any]) -> "Terms":
        """The terms at the given indices, in that order."""
        arity = np.diff(self.scope_start)[chosen]
        start = starts(arity)
        source = np.repeat(self.scope_start[:-1][chosen] - start[:-1], arity) + np.arange(start[-1])
        return Terms(self.function[chosen], self.weight[chosen], start, self.scopes[source])


def _match_single_tuples(functions: Functions, terms: Terms, assignment: ArrayLike) -> NDArray[Any]:
    """Whether each term's scope takes the one tuple that its function lists."""
    start = terms.scope_start
    shift = np.repeat(functions.tuple_start[terms.function] - start[:-1], np.diff(start))
    listed = functions.tuples[shift + np.arange(start[-1])]
    misses = starts(listed != np.asarray(assignment)[terms.scopes])[start]
    return np.asarray(np.diff(misses) == 0)


def _join_starts(parts: Sequence[Int64s]) -> Int64s:
    return starts(np.concatenate([part[1:] - part[:-1] for part in parts]))


@dataclass(frozen=True, eq=False)
class Network:
    """Minimise total = offset + sum of weight * cost, subject to total < top.

    The model's objective is total / denominator, negated when `maximise` is set. The model's own
    variables come first; any others are hidden, and are minimised over.
    """

    domains: Int32s
    functions: Functions
    terms: Terms
    offset: int = 0
    denominator: int = 1
    top: int | None = None
    maximise: bool = False
    grid: Fraction | None = None  # the step to which floats were rounded, if any were
    rounding_error: Fraction = Fraction(0)  # the most that this moves any objective

    def objective(self, total: int | Fraction) -> Exact:
        """A total, or a bound on one, in the model's own units and direction."""
        return simplest(Fraction(-total if self.maximise else total, self.denominator))

    def term_costs(self, assignment: ArrayLike) -> Int64s:
        """The weighted cost of each term, or INFINITY. Every variable needs a value in range."""
        functions, terms = self.functions, self.terms
        values = np.asarray(assignment, np.int64)[terms.scopes]
        sizes = self.domains[terms.scopes]
        first, arity = terms.scope_start[:-1], np.diff(terms.scope_start)
        sparse = functions.sparse[terms.function]
        entry = np.zeros(terms.size, np.int64)
        active, position = np.flatnonzero(~sparse & (arity > 0)), 0
        while len(active):
            at = first[active] + position
            entry[active] = entry[active] * sizes[at] + values[at]
            position += 1
            active = active[arity[active] > position]
        is_clause = sparse & (np.diff(functions.cost_start)[terms.function] == 2)
        if len(clauses := np.flatnonzero(is_clause)):
            entry[clauses] = _match_single_tuples(functions, terms.select(clauses), assignment)
        for t in np.flatnonzero(sparse & ~is_clause).tolist():
            rows = functions.listed(terms.function[t])[1]
            match = np.flatnonzero((rows == values[first[t] : first[t] + arity[t]]).all(axis=1))
            entry[t] = match[0] + 1 if len(match) else 0
        costs: Int64s = functions.costs[functions.cost_start[terms.function] + entry]
        forbidden = costs == INFINITY
        costs[forbidden] = 0
        costs *= terms.weight
        costs[forbidden] = INFINITY
        return costs

    def total(self, assignment: ArrayLike) -> int | None:
        """The total of an assignment, or None if it is infeasible."""
        costs = self.term_costs(assignment)
        if costs.max(initial=0) == INFINITY:
            return None
        total = self.offset + int(costs.sum())
        return None if self.top is not None and total >= self.top else total
