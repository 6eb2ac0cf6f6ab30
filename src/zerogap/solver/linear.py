"""Finishing the LP with HiGHS, on a region that grows from the undecided variables.

Ascent can stall below the LP's optimum, and decoding can fail on ties. This method cannot, and it
always keeps a share of the effort, so the paper's classes are solved in polynomial work.
"""

import math

import numpy as np
from numpy.typing import NDArray

from zerogap.model.costs import Int32s
from zerogap.relax.finish import BasicLP
from zerogap.solver.core import Core
from zerogap.solver.method import LEAST_SHARE, Memory, Method

_BYTES_PER_ENTRY = 400
_EFFORT_PER_ENTRY = 1500  # to set the LP up
_IMPORT_ROUNDS = 100  # loading HiGHS takes as long as this many first turns


class LinearFinish(Method):
    def __init__(self, core: Core) -> None:
        self._core, self._problem = core, core.problem
        self.head_start = _IMPORT_ROUNDS * core.run.options.first_effort
        self._values = np.zeros(core.problem.variables, np.int32)
        self._region = np.zeros(0, np.int32)
        self._lp: BasicLP | None = None
        self._credit = 0
        self._shifts: NDArray[np.float64] | None = None

    def share(self, leading: float, limit: int) -> float:
        return LEAST_SHARE

    def advance(self, effort: int) -> None:
        self._credit += effort
        while self._credit > 0 and self._core.is_open and not self.is_spent:
            if self._lp is None:
                self._grow()
            elif self._solve(self._lp):
                self._lp, self.is_spent = None, len(self._region) == self._problem.variables
                if self._shifts is not None:
                    return

    def proposal(self, leading: float) -> Core | None:
        shifts, self._shifts = self._shifts, None
        if shifts is None or self.bound < leading:
            return None
        draft = self._core.draft()
        draft.shift(shifts)
        return draft if draft.bounds.closed or draft.form is not self._core.form else None

    def _grow(self) -> None:
        core, problem = self._core, self._problem
        seeds = self._region
        if not len(seeds):
            if core.bounds.best is not None:
                self._values = core.form.down(core.bounds.best)
            paid = problem.local_costs(self._values)
            seeds = np.flatnonzero(paid >= paid.max() / 100).astype(np.int32)
        region = problem.neighbourhood(seeds, 4 * len(seeds), core.run.seed())
        if len(region) == len(seeds) or 2 * len(region) > problem.variables:
            region = np.arange(problem.variables, dtype=np.int32)
        part = problem.induced(region)
        if part.entries * _BYTES_PER_ENTRY > Memory.of(core).lp:
            self.is_spent = True
        elif self._credit < part.entries * _EFFORT_PER_ENTRY:
            self._credit = 0
        else:
            self._region = region
            self._lp = BasicLP(part, core.run.stop) if part.factors else None
            self.is_spent = not problem.factors

    def _solve(self, lp: BasicLP) -> bool:
        """Returns whether the region's LP is finished."""
        core, before = self._core, lp.iterations
        value = lp.solve(1 + self._credit // lp.iteration_effort)
        self._credit -= (1 + lp.iterations - before) * lp.iteration_effort
        if value is None:
            return lp.has_failed
        shifts = lp.refuting_shifts(2.0 * core.limit) if value == math.inf else lp.duals()[0]
        self.bound = min(value, 2.0 * core.limit)
        if value < core.limit - 1 + core.step / 2:
            found = lp.self_reduce(value + max(core.step / 2, 1e-7 * self._problem.largest))
            if found is not None:
                self._values[self._region] = found
                core.offer(self._values.copy())
        if shifts is not None and self.bound > core.limit / 2:
            self._shifts = self._widened(shifts, self._region)
        return True

    def _widened(self, shifts: NDArray[np.float64], region: Int32s) -> NDArray[np.float64]:
        """The region's shifts among the whole problem's, where the others are 0."""
        problem = self._problem
        inside = np.isin(problem.arc_variable, region)
        factors = np.logical_and.reduceat(inside, problem.arc_start[:-1])
        arcs = np.repeat(factors, np.diff(problem.arc_start))
        slots = np.repeat(arcs, problem.domain[problem.arc_variable])
        whole = np.zeros(len(slots))
        whole[slots] = shifts
        return whole
