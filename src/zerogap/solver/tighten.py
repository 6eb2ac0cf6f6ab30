"""Tighter bounds: smoothed ascent, adding the triples of frustrated cycles as it finds them."""

import numpy as np

from zerogap._native import solver as native
from zerogap.proof.steps import Step
from zerogap.relax.problem import heaviest_values
from zerogap.solver.core import Core
from zerogap.solver.method import Memory, Method

_ROUNDS = 6  # of ascent, between decisions
_LARGEST_TRIPLE = 30_000
_COST_OF_WORK = 2
_WARMING_STEPS = 60
_ENOUGH = 0.9  # of the gap: with this much closed, presolve has much to remove
_BYTES_PER_ENTRY = 64
_REPORT_FROM = 5e7  # the effort of a turn after which the bound is worth evaluating exactly


class Tightening(Method):
    """Changes the core only once that pays, since triples make it larger for every method."""

    def __init__(self, core: Core) -> None:
        self._core, problem = core, core.problem
        self._own = self._regions = problem.variables + problem.factors
        self._most_entries = min(
            20 * problem.entries + 200_000, Memory.of(core).clusters // _BYTES_PER_ENTRY
        )
        self._temperature = 0.03 * problem.largest + 1
        self._clusters: native.Clusters | None = None
        self._soft = -np.inf
        self._credit = self._steps = 0
        self.is_spent = problem.entries > self._most_entries

    def share(self, leading: float, limit: int) -> float:
        # Smoothing first lowers the bound, so early progress says little.
        return max(super().share(leading, limit), 1 / (1 + self._steps / _WARMING_STEPS) ** 2 / 3)

    def advance(self, effort: int) -> None:
        core = self._core
        self._credit += effort
        if self._clusters is None:
            if self._credit < 100 * core.problem.entries:
                return
            self._clusters = native.Clusters(core.problem)
        clusters = self._clusters
        while self._credit > 0 and core.is_open and not self.is_spent and not self._is_enough():
            before = clusters.work
            self._step(clusters)
            self._steps += 1
            self._credit -= 20_000 + _COST_OF_WORK * (clusters.work - before)
        is_news = effort > _REPORT_FROM and self.bound > core.proved
        if is_news and core.is_open and not core.run.proof.enabled:
            _committed(clusters, core)  # only for its exact bound

    def proposal(self, leading: float) -> Core | None:
        has_paid = self._is_enough() or (self.is_spent and self.bound > 0.2 * self._core.limit)
        self.is_spent |= has_paid
        if has_paid and self.bound >= leading and self._clusters is not None:
            return _committed(self._clusters, self._core)
        return None

    def _is_enough(self) -> bool:
        return self.bound >= _ENOUGH * self._core.limit

    def _step(self, clusters: native.Clusters) -> None:
        core = self._core
        self._temperature = min(self._temperature, 0.5 * max(core.limit, 1) / self._own)
        self.bound = clusters.run(self._temperature, _ROUNDS, core.run.stop)
        if not np.isfinite(self.bound):
            self._clusters, self.bound, self.is_spent = None, 0, True
            return
        rise, self._soft = clusters.soft_bound - self._soft, clusters.soft_bound
        blur, gap = self.bound - self._soft, core.limit - self.bound
        if rise >= 0.04 * max(blur, 0.3 * gap):
            return
        self._soft = -np.inf
        self._round(clusters)
        added = clusters.add_cycles(_LARGEST_TRIPLE, self._most_entries, core.run.stop)
        self._regions += added
        if blur > gap or added < 0.01 * self._regions:
            self._temperature *= 0.5
            self.is_spent = (not added and blur < 0.02 * gap) or self._temperature < 1e-6
        core.trace("%d more triples; gap %.3g, blur %.3g", added, gap, blur)

    def _round(self, clusters: native.Clusters) -> None:
        problem = self._core.problem
        values = heaviest_values(problem, clusters.marginals())
        self._core.offer(native.anneal(problem, values, 1, 1, 0, 0, self._core.run.stop))


def _committed(clusters: native.Clusters, core: Core) -> Core | None:
    """A draft that has the clusters as factors."""
    draft = core.draft()
    proof = draft.run.proof
    factor, log = core.refinement(clusters.reach()), native.Log(proof.enabled)
    if (problem := clusters.transferred(factor, log)) is None:
        return None
    if factor > 1 and proof.enabled:
        slots = int(core.problem.domain[core.problem.arc_variable].sum())
        proof.step(Step.SHIFT, factor, np.zeros(slots, np.int64))
    proof.extend(log.take())
    draft.replace(problem, factor=factor)
    return draft
