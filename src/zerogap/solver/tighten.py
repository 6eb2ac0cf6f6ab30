"""Tighter bounds: smoothed ascent, with frustrated cycles and cliques added as they are violated."""

import numpy as np

from zerogap._native import solver as native
from zerogap.model.costs import Int32s
from zerogap.model.network import starts
from zerogap.proof.steps import Step
from zerogap.solver.core import Core
from zerogap.solver.options import Technique

_ROUNDS = 6  # of ascent, between decisions
_LARGEST_TRIPLE = 30_000
_BYTES_PER_ENTRY = 64


class _ExtraVariables:
    """The lift for a problem that has gained variables after its own."""

    def __init__(self, own: int, total: int) -> None:
        self._own, self._total = own, total

    def up(self, values: Int32s, /) -> Int32s:
        return values[: self._own]

    def down(self, values: Int32s, /) -> Int32s:
        return np.pad(values, (0, self._total - self._own))


class Tightening:
    """Works on the side, and changes the core only at `commit`, since triples make it larger."""

    def __init__(self, core: Core, temperature: float | None = None) -> None:
        self.core, self.form = core, core.form
        problem = core.problem
        self._clusters = native.Clusters(problem)
        self._regions = problem.variables + problem.factors
        self._most_entries = min(
            20 * self._clusters.entries + 200_000, core.run.options.memory // _BYTES_PER_ENTRY
        )
        self.temperature = temperature or min(core.limit / self._regions, 0.1 * problem.largest + 1)
        self.gain = 0.0  # the bound that `commit` would reach
        self.is_spent = False
        self._soft = -np.inf

    @property
    def progress(self) -> float:
        """The share of the gap that `commit` would close."""
        return self.gain / max(self.core.limit, 1)

    def advance(self, effort: int, enough: float) -> None:
        """Work until the effort is used, or `progress` reaches `enough`."""
        core, clusters, stop = self.core, self._clusters, self.core.run.stop
        until = clusters.work + effort
        while (
            clusters.work < until and core.is_open and not self.is_spent and self.progress < enough
        ):
            self.gain = clusters.run(self.temperature, _ROUNDS, stop)
            rise, self._soft = clusters.soft_bound - self._soft, clusters.soft_bound
            blur, gap = self.gain - self._soft, core.limit - self.gain
            if not np.isfinite(self.gain):
                self.gain, self.is_spent = 0.0, True
            elif rise < 0.04 * max(blur, 0.3 * gap):
                self._after_settling(blur, gap)

    def _after_settling(self, blur: float, gap: float) -> None:
        core, clusters, added = self.core, self._clusters, 0
        self._round()
        if core.run.uses(Technique.CYCLES):
            added = clusters.add_cycles(_LARGEST_TRIPLE, self._most_entries, core.run.stop)
        self._regions += added
        if blur > gap or added < 0.01 * self._regions:
            self.is_spent = not added and blur < 0.02 * gap
            self.temperature *= 0.5
        self._soft = -np.inf
        core.trace(
            "tightening: progress %.3f, blur %.3f, %d more triples, %d entries",
            self.progress,
            blur / core.limit,
            added,
            clusters.entries,
        )

    def _round(self) -> None:
        problem, shares = self.form.problem, self._clusters.marginals()
        first = starts(problem.domain)[:-1]
        best = np.repeat(np.maximum.reduceat(shares, first), problem.domain)
        chosen = np.maximum.reduceat(np.where(shares >= best, np.arange(len(shares)), 0), first)
        values = np.maximum(chosen - first, 0).astype(np.int32)
        self.core.offer(native.anneal(problem, values, 1, 1, 0, 0, self.core.run.stop))

    def commit(self) -> None:
        core, proof = self.core, self.core.run.proof
        factor, log = core.refinement(self._clusters.reach()), native.Log(proof.enabled)
        if (problem := self._clusters.transferred(factor, log)) is None:
            return
        if factor > 1 and proof.enabled:
            slots = int(core.problem.domain[core.problem.arc_variable].sum())
            proof.step(Step.SHIFT, factor, np.zeros(slots, np.int64))
        proof.extend(log.take())
        core.replace(problem, factor=factor)
        self.temperature *= factor

    def add_cliques(self) -> bool:
        """Add to the core the cliques that the current solution violates, if there are any."""
        core, old = self.core, self.core.problem
        if not core.run.uses(Technique.CLIQUES) or old.variables != self.form.problem.variables:
            return False
        log = native.Log(core.run.proof.enabled)
        new = native.with_cliques(
            old, self._clusters.marginals(), old.variables, log, core.run.stop
        )
        if new is not None:
            core.run.proof.extend(log.take())
            core.replace(new, _ExtraVariables(old.variables, new.variables))
        return new is not None
