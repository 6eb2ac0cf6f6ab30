"""A compact LP for problems whose tables mostly just forbid tuples, with clique cuts.

Such a table needs no columns: rows on its values can say the same. What is left is small enough
for many rounds of cuts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap._native import solver as native
from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int64s
from zerogap.model.network import exact_sum, starts
from zerogap.relax.folded import FoldedLP
from zerogap.relax.problem import power_of_two_below, slot_values
from zerogap.relax.rounding_cuts import RoundingCuts
from zerogap.relax.rows import Rows

MOST_ENTRIES = 1_000_000
IMPORT_ROUNDS = 50  # loading HiGHS takes as long as this many first turns
_LARGEST_TABLE = 1024
_MOST_TUPLE_ROWS = 8  # for one table on three or more variables
_TAILING_OFF = 0.03  # a round's share of all that a node's cuts have gained
_IDLE_SOLVES = 40  # after which a slack cut is dropped


class Constraints(NamedTuple):
    """The tables whose finite costs are a sum of unary costs."""

    is_one: NDArray[np.bool_]  # by factor
    shifts: NDArray[np.float64]  # that empty them
    forbidden: list[Int64s]  # the slots of each forbidden tuple of three or more values

    @staticmethod
    def none(problem: Problem) -> "Constraints":
        slots = problem.domain[problem.arc_variable].sum()
        return Constraints(np.zeros(problem.factors, bool), np.zeros(slots), [])


def find_constraints(problem: Problem, stop: Stop) -> Constraints | None:
    """None unless they are at least half of the tables."""
    slot_start = starts(problem.domain[problem.arc_variable])
    found = Constraints.none(problem)
    groups = list(_alike(problem))
    if 2 * sum(len(factors) for _, factors, _ in groups) < problem.factors:
        return None
    for shape, factors, tables in groups:
        if stop.reached:
            return None
        finite = tables[0] < INFINITE
        tuple_slots = np.indices(shape).reshape(len(shape), -1).T + starts(shape)[:-1]
        design = np.eye(sum(shape))[tuple_slots[finite]].sum(axis=1)
        costs = tables[:, finite].T.astype(float)
        unary = np.linalg.lstsq(design, costs)[0]
        fits = np.abs(design @ unary - costs).max(axis=0) <= 1e-9 * costs.max(axis=0) + 1e-6
        first_slot = slot_start[problem.arc_start[factors[fits]]]
        found.is_one[factors[fits]] = True
        found.shifts[first_slot + np.arange(sum(shape))[:, None]] = unary[:, fits]
        if len(shape) > 2:
            found.forbidden.extend(at + row for at in first_slot for row in tuple_slots[~finite])
    return found if 2 * found.is_one.sum() >= problem.factors else None


def _alike(problem: Problem) -> Iterator[tuple[list[int], Int64s, Int64s]]:
    """Shape, factors and tables of each group of small tables that forbid the same tuples."""
    sizes, arity = problem.domain[problem.arc_variable], np.diff(problem.arc_start)
    for length in np.flatnonzero(np.bincount(arity)).tolist():
        factors = np.flatnonzero(arity == length)
        shapes = sizes[problem.arc_start[factors, None] + np.arange(length)]
        for same in _equal_rows(shapes):
            shape, members = shapes[same[0]].tolist(), factors[same]
            if (size := int(np.prod(shape))) > _LARGEST_TABLE:
                continue
            first = problem.table_start[members, None].astype(np.int64)
            tables = problem.pool[first + np.arange(size)]
            count = (tables >= INFINITE).sum(axis=1)
            kept = (count > 0) & ((length == 2) | (count <= _MOST_TUPLE_ROWS))
            members, tables = members[kept], tables[kept]
            for alike in _equal_rows(np.packbits(tables >= INFINITE, axis=1)):
                yield shape, members[alike], tables[alike]


def _equal_rows(rows: NDArray[np.integer]) -> list[Int64s]:
    order = np.lexsort(rows.T)
    changes = np.flatnonzero((rows[order[1:]] != rows[order[:-1]]).any(axis=1))
    return np.split(order, changes + 1) if len(rows) else []


class Prices(NamedTuple):
    """An assignment's total times `factor` is at least `bound` plus its values' `margins`."""

    factor: int
    bound: int
    margins: Int64s

    def afford(self, limit: int) -> NDArray[np.bool_]:
        """The values that a total below the limit may use."""
        room = (limit - 1) * self.factor - self.bound
        return self.margins <= max(-1, min(room, INFINITE))


class CompactLP:
    """Its cuts are the constraints' forbidden tuples, then any `linear` rows, then those found."""

    def __init__(
        self, problem: Problem, constraints: Constraints, stop: Stop, linear: Rows | None = None
    ) -> None:
        self.problem, self._constraints, self._stop = problem, constraints, stop
        self.linear = linear
        self._rounding = None if linear is None else RoundingCuts(linear, problem.domain)
        self._soft = problem.with_factors(~constraints.is_one)
        self._soft_slots = slot_values(self._soft)
        self._first = starts(problem.domain)[:-1]
        self.lp = FoldedLP(self._soft, stop)
        self._cuts, self._idle = Rows.of([]), np.zeros(0, np.int64)
        slot_value = slot_values(problem)
        tuples = [slot_value[slots].tolist() for slots in constraints.forbidden]
        self._add(Rows.counting(tuples, [len(values) - 1 for values in tuples]))
        if linear is not None:
            self._add(linear)
        self.lasting_cuts = len(self._idle)
        self._finest = 2**20 * int(np.abs(self._cuts.weights).max(initial=1))
        self.value: float | None = None  # inf if infeasible; None if HiGHS failed

    def cliques(self) -> list[list[int]]:
        members = np.split(self._cuts.values, np.cumsum(self._cuts.sizes))
        return [values.tolist() for values in members[self.lasting_cuts : -1]]

    def copy(self) -> "CompactLP":
        """Another LP with the same cuts."""
        other = CompactLP(self.problem, self._constraints, self._stop, self.linear)
        other._add(self._cuts.select(np.arange(len(self._idle)) >= self.lasting_cuts))
        return other

    def optimise(self, enough: float, least_gain: float = -np.inf) -> Iterator[int]:
        """Solve and cut until the value is `enough`, or the cuts gain little. Yields the efforts.

        `least_gain` is for one round of cuts, as a share of what still lacks.
        """
        first, last = np.inf, -np.inf
        lp, most_cuts = self.lp, self.lasting_cuts + 20 * len(self.problem.unary)
        while not self._stop.reached:
            before = lp.iterations
            self.value = lp.solve(20 + 20_000_000 // lp.iteration_effort, enough)
            yield (8 + lp.iterations - before) * lp.iteration_effort
            if self.value is None and not lp.has_failed:
                continue
            if self.value is None or self.value >= enough or len(self._idle) > most_cuts:
                return
            first, gain, last = min(first, self.value), self.value - last, self.value
            has_paid = gain >= least_gain * (enough - last)
            if self._rounding is not None and gain < np.inf:
                # Unlike cliques, these cuts never run out.
                self._rounding.learn(has_paid and gain > _TAILING_OFF * (last - first))
            if not has_paid:
                return
            found, effort = self._broken_cuts(lp.marginals())
            yield effort
            if not len(found.most):
                return
            self._add(found)
        self.value = None

    def drop_idle_cuts(self, weights: NDArray[np.float64]) -> None:
        """Call with the weights of each optimal solution."""
        if len(self._idle) == self.lasting_cuts:
            return
        is_slack = self._cuts.loads(weights) < self._cuts.most - 1e-6
        self._idle = np.where(is_slack, self._idle + 1, 0)
        self._idle[: self.lasting_cuts] = 0
        if self._idle.max() > _IDLE_SOLVES:
            kept = self._idle < _IDLE_SOLVES // 4
            self.lp.drop_cuts(np.flatnonzero(~kept))
            self._cuts, self._idle = self._cuts.select(kept), self._idle[kept]

    def exact(
        self, shifts: NDArray[np.float64], prices: NDArray[np.float64], allowed: NDArray[np.bool_]
    ) -> Prices | None:
        """What any duals prove of the allowed values, in integers. None if they are too large."""
        soft, cuts, prices = self._soft, self._cuts, np.maximum(prices, 0)
        count = len(allowed)
        moved = np.bincount(self._soft_slots, np.abs(shifts), count)
        charges = np.repeat(prices, cuts.sizes) * np.abs(cuts.weights)
        most_moved = (moved + np.bincount(cuts.values, charges, count)).max()
        most_repaid = (prices * np.abs(cuts.most)).max(initial=0)
        reach = soft.largest + 4 * float(most_moved + most_repaid) + 1
        if not reach < 2.0**58:
            return None
        factor = power_of_two_below(min(2.0**58 / reach, self._finest))
        whole, paid = native.round_shifts(shifts, factor), native.round_shifts(prices, factor)
        if (minima := soft.shifted_minima(whole, factor)) is None:
            return None
        is_live = allowed & (soft.unary < INFINITE)
        costs = np.where(is_live, soft.unary, 0) * factor
        np.add.at(costs, self._soft_slots, whole)
        np.add.at(costs, cuts.values, np.repeat(paid, cuts.sizes) * cuts.weights)
        costs[~is_live] = INFINITE
        least = np.minimum.reduceat(costs, self._first)
        bound = exact_sum(np.concatenate([least, minima[soft.variables :], -paid * cuts.most]))
        return Prices(factor, bound, costs - np.repeat(least, soft.domain))

    def _broken_cuts(self, shares: NDArray[np.float64]) -> tuple[Rows, int]:
        cliques = native.violated_cliques(self.problem, shares, self._stop)
        found, effort = Rows.counting(cliques, [1] * len(cliques)), 5 * self.problem.entries
        if self._rounding is None:
            return found, effort
        rounded, more = self._rounding.broken_by(shares)
        return found.joined(rounded), effort + more

    def _add(self, cuts: Rows) -> None:
        self.lp.add_cuts(cuts)
        self._cuts = self._cuts.joined(cuts)
        self._idle = np.concatenate([self._idle, np.zeros_like(cuts.most)])
