"""Tighter bounds: smoothed ascent, adding frustrated cycles and cliques as they are violated."""

import numpy as np

from zerogap._native import solver as native
from zerogap.model.costs import Int32s
from zerogap.model.network import starts
from zerogap.proof.steps import Step
from zerogap.solver.core import Core
from zerogap.solver.options import Technique
from zerogap.solver.race import Method

_ROUNDS = 6  # of ascent, between decisions
_LARGEST_TRIPLE = 30_000
_WARMING_STEPS = 60
_ENOUGH = 0.9  # of the gap: with this much closed, presolve has much to remove
_BYTES_PER_ENTRY = 64
_REPORT_FROM = 5e7  # the effort of a turn after which the bound is worth evaluating exactly


class _ExtraVariables:
    """The lift for a problem that has gained variables after its own."""

    def __init__(self, own: int, total: int) -> None:
        self._own, self._total = own, total

    def up(self, values: Int32s, /) -> Int32s:
        return values[: self._own]

    def down(self, values: Int32s, /) -> Int32s:
        return np.pad(values, (0, self._total - self._own))


class Tightening(Method):
    """Works on a draft, since triples and cliques make the problem larger for every method."""

    def __init__(self, core: Core) -> None:
        self._core, self._draft = core, core.draft()
        problem = core.problem
        self._own = self._regions = problem.variables + problem.factors
        self._most_entries = min(
            20 * problem.entries + 200_000, core.run.options.memory // _BYTES_PER_ENTRY
        )
        self._temperature = 0.03 * problem.largest + 1
        self._steps = 0
        self._clusters: native.Clusters | None = None
        self._soft = -np.inf
        self._credit = 0
        self._seeks_cliques = core.run.uses(Technique.CLIQUES) and problem.hard
        self.is_spent = problem.entries > self._most_entries

    def share(self, leading: float, limit: int) -> float:
        # Smoothing first lowers the bound, so early progress says little.
        return max(super().share(leading, limit), 1 / (1 + self._steps / _WARMING_STEPS) ** 2 / 2)

    def advance(self, effort: int) -> None:
        draft = self._draft
        draft.bounds.refresh()
        self._credit += effort
        while self._credit > 0 and draft.is_open and not self.is_spent and not self._is_enough():
            if self._clusters is None:
                self._clusters = native.Clusters(draft.problem)
                self._credit -= 2000 * draft.problem.factors
            before, clusters = self._clusters.work, self._clusters
            self._step(clusters)
            self._steps += 1
            self._credit -= 20_000 + clusters.work - before
        is_news = effort > _REPORT_FROM and self.bound > self._core.proved
        if self._clusters is not None and is_news and draft.is_open and not draft.run.proof.enabled:
            self._commit(self._clusters, draft.draft())  # only for its exact bound

    def rewrite(self, leading: float) -> None:
        core, draft = self._core, self._draft
        has_paid = self._is_enough() or (self.is_spent and self.bound > 0.2 * core.limit)
        if draft.bounds.closed or (has_paid and self.bound >= leading):
            if self._clusters is not None and not draft.bounds.closed:
                self._commit(self._clusters, draft)
            core.adopt(draft)
        self.is_spent |= has_paid

    def _is_enough(self) -> bool:
        return self.bound >= _ENOUGH * self._core.limit

    def _step(self, clusters: native.Clusters) -> None:
        draft, form = self._draft, self._core.form
        self._temperature = min(self._temperature, 0.5 * self._core.limit * self._finer() / self._own)
        gain = clusters.run(self._temperature, _ROUNDS, draft.run.stop)
        if not np.isfinite(gain):
            self._clusters, self.is_spent = None, True
            return
        self.bound = (draft.form.base - form.base * self._finer() + gain) / self._finer()
        rise, self._soft = clusters.soft_bound - self._soft, clusters.soft_bound
        blur, gap = gain - self._soft, draft.limit - gain
        if rise < 0.04 * max(blur, 0.3 * gap):
            self._soft = -np.inf
            self._round(clusters)
            if not self._add_cliques(clusters):
                self._add_cycles_and_cool(clusters, blur, gap)

    def _finer(self) -> int:
        return self._draft.form.scale // self._core.form.scale

    def _add_cycles_and_cool(self, clusters: native.Clusters, blur: float, gap: float) -> None:
        draft, added = self._draft, 0
        if draft.run.uses(Technique.CYCLES):
            added = clusters.add_cycles(_LARGEST_TRIPLE, self._most_entries, draft.run.stop)
        self._regions += added
        if blur > gap or added < 0.01 * self._regions:
            self._temperature *= 0.5
            self.is_spent = (not added and blur < 0.02 * gap) or self._temperature < 1e-6
        draft.trace("%d more triples; gap %.3g, blur %.3g", added, gap, blur)

    def _add_cliques(self, clusters: native.Clusters) -> bool:
        """Adds those that the current solution violates. Triples wait until there are none."""
        draft, log = self._draft, native.Log(False)
        if not self._seeks_cliques:
            return False
        shares, most = clusters.marginals(), draft.problem.variables
        trial = native.with_cliques(draft.problem, shares, most, log, draft.run.stop)
        self._seeks_cliques = trial is not None and trial.entries < self._most_entries
        if not self._seeks_cliques:
            return False
        scale = draft.form.scale
        self._commit(clusters, draft)
        self._temperature *= draft.form.scale // scale
        self._clusters, old, log = None, draft.problem, native.Log(draft.run.proof.enabled)
        if draft.is_open and (new := native.with_cliques(old, shares, most, log, draft.run.stop)):
            draft.run.proof.extend(log.take())
            draft.replace(new, _ExtraVariables(old.variables, new.variables))
            self._seeks_cliques = new.variables > 1.02 * old.variables
            draft.trace("%d more cliques", new.variables - old.variables)
        return True

    def _round(self, clusters: native.Clusters) -> None:
        problem, shares = self._draft.problem, clusters.marginals()
        first = starts(problem.domain)[:-1]
        best = np.repeat(np.maximum.reduceat(shares, first), problem.domain)
        chosen = np.maximum.reduceat(np.where(shares >= best, np.arange(len(shares)), 0), first)
        values = np.maximum(chosen - first, 0).astype(np.int32)
        self._draft.offer(native.anneal(problem, values, 1, 1, 0, 0, self._draft.run.stop))

    @staticmethod
    def _commit(clusters: native.Clusters, core: Core) -> None:
        proof = core.run.proof
        factor, log = core.refinement(clusters.reach()), native.Log(proof.enabled)
        if (problem := clusters.transferred(factor, log)) is None:
            return
        if factor > 1 and proof.enabled:
            slots = int(core.problem.domain[core.problem.arc_variable].sum())
            proof.step(Step.SHIFT, factor, np.zeros(slots, np.int64))
        proof.extend(log.take())
        core.replace(problem, factor=factor)
