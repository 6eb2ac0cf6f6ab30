"""Better solutions: annealing, fusion, and neighbourhoods that are solved exactly."""

import numpy as np

from zerogap._native import solver as native
from zerogap._native.solver import INFINITE
from zerogap.model.costs import Int32s
from zerogap.model.network import starts
from zerogap.solver.core import Core, Form
from zerogap.solver.method import LEAST_SHARE, Method
from zerogap.solver.quick import attempt, choose_among

_ATTEMPT_EFFORT = 400_000


class Improver(Method):
    """It outlives a race, on its own form, where fewer of the best solution's values are gone."""

    def __init__(self, core: Core) -> None:
        form = core.form
        self._core, self._form, self._run = core, form, core.run
        self._share = 1.0
        self._step = core.bounds.step * form.scale
        self._values = np.zeros(form.problem.variables, np.int32)
        self._cost = form.problem.total(self._values)
        self._size = 20.0  # of a neighbourhood; it adapts to what an attempt can finish
        self._annealing_share = 0.5

    def working_for(self, core: Core) -> "Improver":
        self._core, self._run = core, core.run
        return self

    def suits(self, form: Form) -> bool:
        own = self._form.problem
        return 2 * form.problem.variables > own.variables and 4 * form.problem.entries > own.entries

    def share(self, leading: float, limit: int) -> float:
        return self._share

    def advance(self, effort: int) -> None:
        """Effort moves to the way that last succeeded."""
        core, bounds = self._core, self._core.bounds
        if bounds.best is not None:
            self._consider(self._form.down(bounds.best))
        first = bounds.cutoff
        self._anneal(int(effort * self._annealing_share))
        middle = bounds.cutoff
        self._search_neighbourhoods(int(effort * (1 - self._annealing_share)))
        if (middle < first) != (bounds.cutoff < middle):
            self._annealing_share = (self._annealing_share + (0.9 if middle < first else 0.1)) / 2
        core.trace("improving: %s, annealed %s, size %d", first, middle, self._size)
        self._share = 1.0 if bounds.cutoff < first else max(LEAST_SHARE, 0.7 * self._share)

    def _consider(self, values: Int32s) -> None:
        if (cost := self._core.offer(values, self._form)) <= self._cost:
            self._values, self._cost = values, cost

    def _anneal(self, effort: int) -> None:
        problem, run = self._form.problem, self._run
        for hot in (0.6, 0.2):
            found = native.anneal(
                problem, self._values, hot, 0.02, effort // 4, run.seed(), run.stop
            )
            keep = np.zeros(len(problem.unary), bool)
            keep[starts(problem.domain)[:-1] + self._values] = True
            keep[starts(problem.domain)[:-1] + found] = True
            self._consider(found)
            self._consider(
                choose_among(problem, self._values, keep, self._step, effort // 8, run.stop)
            )

    def _search_neighbourhoods(self, effort: int) -> None:
        problem, run = self._form.problem, self._run
        while effort > 0 and self._core.is_open:
            seed = run.seed()
            centres = np.arange(problem.variables, dtype=np.int32)
            if self._cost >= INFINITE:
                broken = centres[problem.local_costs(self._values) == np.inf]
                centres = broken if len(broken) else centres
            at = (seed * 0x9E3779B97F4A7C15 >> 24) % len(centres)
            free = problem.neighbourhood(centres[at : at + 1], int(self._size), seed)
            part = problem.conditioned(free, self._values, None)
            now = part.total(self._values[free]) if part.variables else 0
            result = attempt(part, now - self._step + 1, self._step, _ATTEMPT_EFFORT, run.stop)
            effort -= result.work + 50_000
            if result.values is not None:
                values = self._values.copy()
                values[free] = result.values
                self._consider(values)
            grows = result.is_complete and result.work < 4 * _ATTEMPT_EFFORT
            self._size = min(problem.variables, max(4, self._size * (1.1 if grows else 0.85)))
