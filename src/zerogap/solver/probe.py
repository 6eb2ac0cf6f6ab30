"""Searching below a guess at the optimum, which rises each time that it is refuted.

A low limit prices out many values, so when the best solution is still poor, this can reach the
optimum long before a search of the whole gap.
"""

from collections.abc import Callable

from zerogap.solver.core import Core
from zerogap.solver.race import Method
from zerogap.solver.search import Search

_FIRST_GUESS = 1 / 48  # of the gap
_LAST_GUESS = 0.6  # beyond this, the plain search is no slower


class Probe(Method):
    uses_threads = True

    def __init__(self, core: Core, prepare: Callable[[Core], None]) -> None:
        self._core, self._prepare = core, prepare
        self._guess = max(core.step, int(_FIRST_GUESS * min(core.limit, 8 * core.problem.largest)))
        self._draft: Core | None = None
        self._search: Search | None = None
        self._credit = 0

    def advance(self, effort: int) -> None:
        core = self._core
        self._credit += effort
        while self._credit > 0 and core.is_open:
            if self._draft is None:
                if self._guess > _LAST_GUESS * core.limit:
                    self.is_spent = True
                    return
                self._draft = core.draft(below=self._guess)
                self._prepare(self._draft)
                self._credit -= 30 * core.problem.entries + 3000 * core.problem.factors
            draft = self._draft
            draft.bounds.refresh()
            if draft.is_open:
                self._search = self._search or Search(draft)
                self._credit -= self._search.work_for(max(self._credit, 1))
            if not draft.bounds.closed or draft.bounds.cutoff >= core.bounds.cutoff:
                return
            self._refuted(draft)

    def rewrite(self, leading: float) -> None:
        draft = self._draft
        if draft and draft.bounds.closed and draft.bounds.cutoff >= self._core.bounds.cutoff:
            self._core.adopt(draft)

    def _refuted(self, draft: Core) -> None:
        core = self._core
        if not core.run.proof.enabled:  # the draft's steps are thrown away
            core.bounds.prove(int(draft.bounds.cutoff))
        core.run.nodes += draft.run.nodes
        self.bound = self._guess
        self._guess = int(self._guess * (1.4 if draft.run.nodes > 100 else 2.5)) + core.step
        self._draft = self._search = None
