"""Solving the independent parts of a problem one by one, all but the largest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zerogap.model.costs import Int32s
from zerogap.proof.steps import Step
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.method import Method


class _Remainder:
    """The lift for a problem whose other parts have been solved."""

    def __init__(self, kept: Int32s, values: Int32s) -> None:
        self._kept, self._values = kept, values

    def up(self, values: Int32s, /) -> Int32s:
        whole = self._values.copy()
        whole[self._kept] = values
        return whole

    def down(self, values: Int32s, /) -> Int32s:
        return values[self._kept]


class Parts(Method):
    restarts = True
    uses_threads = True

    def __init__(self, core: Core, minimise: Callable[[Core, float], None]) -> None:
        self._core, self._minimise = core, minimise
        component = core.problem.components()
        order = np.argsort(component, kind="stable").astype(np.int32)
        parts = np.split(order, np.cumsum(np.bincount(component))[:-1])
        self._parts = sorted(parts, key=len)[:-1]
        self.is_spent = not self._parts
        self._effort = 0

    def share(self, leading: float, limit: int) -> float:
        return 1.0

    def advance(self, effort: int) -> None:
        self._effort = effort

    def proposal(self, leading: float) -> Core | None:
        core, draft = self._core, self._core.draft()
        draft.run.options = replace(draft.run.options, threads=self.threads)
        values = np.full(core.problem.variables, -1, np.int32)
        best = None if core.bounds.best is None else core.form.down(core.bounds.best)
        total = 0
        for variables in self._parts:
            # Each solved part leaves the rest its effort, and the first failure ends the turn.
            bounds = self._solve(draft, variables, core.limit - total, best)
            if not bounds.closed:
                break
            total += int(bounds.cutoff)
            if bounds.best is None:
                draft.bounds.close()
                return draft
            values[variables] = bounds.best
        kept = np.flatnonzero(values < 0).astype(np.int32)
        if len(kept) == len(values):
            return None
        draft.replace(core.problem.induced(kept), _Remainder(kept, values), extra=total)
        return draft

    def _solve(self, draft: Core, variables: Int32s, limit: int, best: Int32s | None) -> Bounds:
        run, bounds = draft.run, Bounds(1, limit)
        run.proof.step(Step.PART, draft.problem.id[variables])
        part = Core(run, bounds, draft.problem.induced(variables))
        if best is not None:
            part.offer(best[variables])
        self._minimise(part, 4 * self._effort)
        run.proof.step(Step.END if bounds.closed else Step.ABANDON)
        return bounds
