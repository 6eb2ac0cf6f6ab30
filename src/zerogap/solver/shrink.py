"""Presolve: dead, priced-out and dominated values, and variables that are cheap to eliminate."""

from zerogap._native import solver as native
from zerogap.solver.core import Core
from zerogap.solver.method import Method
from zerogap.solver.options import Technique

_ELIMINATION_WORK = 2**15
_NEW_TABLE = 16


def shrink(core: Core, *, is_light: bool = False) -> None:
    """Leaves the problem arc consistent, unless the run stops. A light one does little else."""
    run = core.run
    while core.is_open:
        limit, log = core.limit, native.Log(run.proof.enabled)
        presolved = native.presolve(
            core.problem,
            limit,
            run.uses(Technique.DOMINANCE) and not is_light,
            run.uses(Technique.SUBSTITUTION) and not is_light,
            _ELIMINATION_WORK if run.uses(Technique.ELIMINATION) and not is_light else 0,
            _NEW_TABLE,
            log,
            run.stop,
        )
        if presolved is None:
            return
        problem, lift = presolved
        run.proof.extend(log.take())
        core.replace(problem, lift)
        core.trace("shrunk")
        # A much smaller gap forbids more tuples.
        if problem.constant < limit // 4 or problem.largest < core.limit:
            return


class Reshrink(Method):
    """Tries presolve again once better solutions have narrowed the gap."""

    def __init__(self, core: Core) -> None:
        self._core, self._limit = core, core.limit
        self.head_start = 10 * core.problem.entries

    @property
    def is_idle(self) -> bool:
        return self._core.limit > 0.8 * self._limit

    def share(self, leading: float, limit: int) -> float:
        return 1.0

    def advance(self, effort: int) -> None:
        pass

    def proposal(self, leading: float) -> Core | None:
        core = self._core
        self._limit, draft = core.limit, core.draft()
        shrink(draft)
        # The methods lose their progress with the old form, so a small gain is not taken.
        has_paid = draft.bounds.closed or draft.problem.entries < 0.7 * core.problem.entries
        return draft if has_paid else None
