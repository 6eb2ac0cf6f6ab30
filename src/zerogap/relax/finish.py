"""The basic LP of a problem in HiGHS: its duals as shifts, and self-reduction on its solution."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import starts
from zerogap.relax.problem import slot_values
from zerogap.relax.rows import Rows

_LARGEST_COST = 1e5  # costs are scaled to this, which leaves HiGHS's tolerances 12 digits
_INTEGRAL = 1 - 1e-6

_Duals = tuple[NDArray[np.float64], NDArray[np.float64]]


def _columns(problem: Problem) -> tuple[Int64s, Int64s, Int64s, NDArray[np.float64]]:
    """Costs, column starts, rows and coefficients. Rows are the slots, then the variables.

    Columns are the values, then each factor's finite tuples.
    """
    domain, arc_variable = problem.domain.astype(np.int64), problem.arc_variable
    arc_start, sizes = problem.arc_start, domain[arc_variable]
    slot_start, value_start = starts(sizes), starts(domain)
    slots, values = int(slot_start[-1]), int(value_start[-1])
    columns = [slot_values(problem), np.arange(values)]
    rows = [np.arange(slots), slots + np.repeat(np.arange(len(domain)), domain)]

    entries = np.multiply.reduceat(sizes, arc_start[:-1]) if len(sizes) else sizes
    factor = np.repeat(np.arange(problem.factors), entries)
    entry = np.arange(len(factor)) - starts(entries)[factor]
    costs = problem.pool[problem.table_start.astype(np.int64)[factor] + entry]
    finite = costs < INFINITE
    factor, entry, costs = factor[finite], entry[finite], costs[finite]
    column, arc = values + np.arange(len(costs)), arc_start[factor + 1] - 1
    while len(arc):
        columns.append(column)
        rows.append(slot_start[arc] + entry % sizes[arc])
        more = arc > arc_start[factor]
        column, entry = column[more], (entry // sizes[arc])[more]
        factor, arc = factor[more], arc[more] - 1
    flat = np.concatenate(columns)
    order = np.argsort(flat, kind="stable")
    return (
        np.concatenate([problem.unary, costs]),
        starts(np.bincount(flat)),
        np.concatenate(rows)[order],
        np.where(order < slots, -1.0, 1.0),
    )


class BasicLP:
    """Values are in the problem's units, and only as accurate as floating point."""

    def __init__(self, problem: Problem, stop: Stop, *, is_interruptible: bool = True) -> None:
        """Being interruptible costs a call to Python in each iteration."""
        import highspy

        self._status = highspy.HighsModelStatus
        self._stop = stop
        self._value_start = starts(problem.domain)
        self._unit = max(problem.largest, 1) / _LARGEST_COST
        self.iterations, self.has_failed = 0, False
        costs, column_start, rows, coefficients = _columns(problem)
        self.iteration_effort = 20_000 + 4 * len(rows)
        self._cut_effort = self._cut_unit = np.zeros(0, np.int64)
        self._slots = int(problem.domain[problem.arc_variable].sum())
        self._first_cut = self._slots + problem.variables  # row
        sides = np.concatenate([np.zeros(self._slots), np.ones(problem.variables)])
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call,unused-ignore]
        # HiGHS cannot be interrupted during its presolve, and ours has already run.
        for option, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
            self._highs.setOptionValue(option, value)
        self._highs.passModel(
            len(costs),
            len(sides),
            len(rows),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            np.where(costs < INFINITE, costs / self._unit, 0.0),
            np.zeros(len(costs)),
            np.where(costs < INFINITE, np.inf, 0.0),
            sides,
            sides,
            column_start.astype(np.int32),
            rows.astype(np.int32),
            coefficients,
            np.zeros(len(costs), np.int32),
        )

        def interrupt(event: Any) -> None:
            if stop.reached:
                event.interrupt()

        if is_interruptible:
            self._highs.cbSimplexInterrupt.subscribe(interrupt)

    def solve(self, iterations: int = 2**31 - 1, enough: float = np.inf) -> float | None:
        """The LP's value; inf if it is infeasible; None if the iterations or the time ran out.

        It may stop at a dual solution whose value is `enough`.
        """
        self._highs.setOptionValue("objective_bound", enough / self._unit)
        self._highs.setOptionValue("simplex_iteration_limit", min(iterations, 2**31 - 1))
        self._highs.run()
        self.iterations += max(0, self._highs.getInfo().simplex_iteration_count)
        status = self._highs.getModelStatus()
        self.has_failed = status != self._status.kIterationLimit
        if status == self._status.kOptimal:
            return float(self._highs.getObjectiveValue()) * self._unit
        if status == self._status.kObjectiveBound:
            return enough
        return np.inf if status == self._status.kInfeasible else None

    def add_cuts(self, cuts: Rows) -> None:
        begin, unit = starts(cuts.sizes)[:-1], cuts.by_row(np.maximum, np.abs(cuts.weights)).clip(1)
        self._highs.addRows(
            len(unit),
            np.full(len(unit), -np.inf),
            cuts.most / unit,
            len(cuts.values),
            begin.astype(np.int32),
            cuts.values.astype(np.int32),
            cuts.weights / np.repeat(unit, cuts.sizes),
        )
        self._cut_unit = np.concatenate([self._cut_unit, unit])
        self._cut_effort = np.concatenate([self._cut_effort, 4 * cuts.sizes])
        self.iteration_effort += 4 * len(cuts.values)

    def drop_cuts(self, cuts: Int64s) -> None:
        rows = (self._first_cut + cuts).astype(np.int32)
        self._highs.deleteRows(len(rows), rows)
        self.iteration_effort -= int(self._cut_effort[cuts].sum())
        self._cut_effort = np.delete(self._cut_effort, cuts)
        self._cut_unit = np.delete(self._cut_unit, cuts)

    def duals(self) -> _Duals:
        """The shift of each slot, and each cut's price for a unit of weight."""
        return self._split(np.array(self._highs.getSolution().row_dual) * self._unit)

    def ray(self) -> _Duals | None:
        """For an infeasible LP: a direction in which the duals raise the bound without end."""
        _, has_ray, ray = self._highs.getDualRay()
        return self._split(ray / np.abs(ray).max()) if has_ray and ray.any() else None

    def _split(self, rows: NDArray[np.float64]) -> _Duals:
        prices = -rows[self._first_cut :] / self._cut_unit
        return rows[: self._slots], prices

    def refuting_shifts(self, gain: float) -> NDArray[np.float64] | None:
        """For an infeasible LP: shifts that raise the bound by about `gain`."""
        _, has_ray, ray = self._highs.getDualRay()
        slope = float(ray[self._slots :].sum()) if has_ray else 0.0
        return np.array(ray[: self._slots]) * (gain / slope) if slope else None

    def marginals(self) -> NDArray[np.float64]:
        """The solution's weight on each value."""
        return np.array(self._highs.getSolution().col_value[: self._value_start[-1]])

    def self_reduce(self, most: float) -> Int32s | None:
        """Pin variables one by one while the LP's value stays at most `most`.

        It solves at most one LP for each value. If the LP solves every instance of the language
        with constants added, as on all the paper's classes, it cannot fail.
        """
        first = self._value_start[:-1]
        while not self._stop.reached:
            weights = self.marginals()
            chosen = np.flatnonzero(weights > _INTEGRAL).astype(np.int32)
            if len(chosen) == len(first):
                return np.array(chosen - first, np.int32)
            ones = np.ones(len(chosen))
            self._highs.changeColsBounds(len(chosen), chosen, ones, ones)
            x = int(np.argmax(np.maximum.reduceat(weights, first) <= _INTEGRAL))
            own = weights[first[x] : self._value_start[x + 1]]
            for column in (first[x] + np.argsort(-own, kind="stable")).tolist():
                self._highs.changeColBounds(column, 1.0, 1.0)
                value = self.solve()
                if value is not None and value <= most:
                    break
                self._highs.changeColBounds(column, 0.0, 0.0)
            else:
                return None
        return None
