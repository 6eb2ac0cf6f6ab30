"""Presolve: dead, priced-out and dominated values, and variables that are cheap to eliminate."""

from zerogap._native import solver as native
from zerogap.solver.core import Core
from zerogap.solver.options import Technique

_ELIMINATION_WORK = 2**15
_NEW_TABLE = 16


def shrink(core: Core, work: int = _ELIMINATION_WORK, new_table: int = _NEW_TABLE) -> None:
    """Leaves the problem arc consistent, unless the run stops."""
    run = core.run
    while core.is_open:
        limit, log = core.limit, native.Log(run.proof.enabled)
        problem, lift = native.presolve(
            core.problem,
            limit,
            run.uses(Technique.DOMINANCE),
            run.uses(Technique.SUBSTITUTION),
            work if run.uses(Technique.ELIMINATION) else 0,
            new_table,
            log,
            run.stop,
        )
        run.proof.extend(log.take())
        core.replace(problem, lift)
        # A much smaller gap forbids more tuples.
        if problem.constant < limit // 4 or problem.largest < core.limit:
            return
