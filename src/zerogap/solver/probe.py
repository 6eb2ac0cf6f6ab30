"""Searching below a guess at the optimum, which rises each time that it is refuted.

A low limit prices out many values, so when the best solution is still poor, this can reach the
optimum long before a search of the whole gap.
"""

from collections.abc import Callable

from zerogap.solver.core import Core
from zerogap.solver.method import Method
from zerogap.solver.search import Search

_FIRST_GUESS = 1 / 48  # of the gap
_LAST_GUESS = 0.55  # beyond this, the search of the whole gap is no slower
_FIRST_SHARE, _LAST_SHARE = 0.75, 0.2  # of the effort; the rest goes to the whole gap
_FEW_NODES = 300


class Probe(Method):
    uses_threads = True
    least_share = Search.least_share

    def __init__(self, core: Core, prepare: Callable[[Core], None]) -> None:
        self._core, self._prepare = core, prepare
        self._whole = Search(core)
        self.head_start = self._whole.head_start
        self._guess = max(core.step, int(_FIRST_GUESS * min(core.limit, 8 * core.problem.largest)))
        self._draft: Core | None = None
        self._search: Search | None = None
        self._credit, self._share = 0, _FIRST_SHARE

    def advance(self, effort: int) -> None:
        whole = 0 if self._covers_the_gap() else int((1 - self._share) * effort)
        self._credit += effort - (self._whole.work_for(whole, self.threads) if whole else 0)
        while self._credit > 0 and self._core.is_open and not self._has_finished():
            if self._draft is not None:
                self._probe(self._draft)
            elif self._guess <= _LAST_GUESS * self._core.limit:
                self._start()
            else:
                self._credit -= self._whole.work_for(self._credit, self.threads)
        self.bound = max(self.bound, self._whole.bound)

    def proposal(self, leading: float) -> Core | None:
        return self._draft if self._has_finished() else None

    def _covers_the_gap(self) -> bool:
        return self._draft is not None and self._draft.bounds.cutoff >= self._core.bounds.cutoff

    def _has_finished(self) -> bool:
        return self._draft is not None and self._draft.bounds.closed and self._covers_the_gap()

    def _start(self) -> None:
        problem = self._core.problem
        self._draft = self._core.draft(below=self._guess)
        self._prepare(self._draft)
        self._credit -= 30 * problem.entries + 2000 * problem.factors

    def _probe(self, draft: Core) -> None:
        core, bounds = self._core, draft.bounds
        bounds.refresh()
        if draft.is_open:
            self._search = self._search or Search(draft)
            self._credit -= self._search.work_for(self._credit, self.threads)
        if (lower := min(bounds.lower, bounds.cutoff)) < core.bounds.cutoff:
            self.bound = max(self.bound, lower * core.form.scale - core.form.base)
            if not core.run.proof.enabled:  # the draft's steps may be thrown away
                core.bounds.prove(int(lower))
        if bounds.closed and not self._covers_the_gap():
            core.run.nodes += draft.run.nodes
            was_hard = draft.run.nodes > _FEW_NODES
            self._guess = int(self._guess * (1.5 if was_hard else 2.5)) + core.step
            # Each refutation makes it likelier that the best solution is the optimum.
            self._share = max(_LAST_SHARE, self._share * (0.6 if was_hard else 0.9))
            self._draft = self._search = None
