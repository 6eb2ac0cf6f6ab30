"""The stages, and the choices between them."""

from zerogap.solver.ascend import ascend
from zerogap.solver.core import Core
from zerogap.solver.options import Technique
from zerogap.solver.search import Search
from zerogap.solver.shrink import shrink


def minimise(core: Core) -> None:
    run = core.run
    if core.is_open and not core.problem.is_arc_consistent():
        shrink(core)
    for _ in range(3):
        if core.is_open and run.uses(Technique.ASCENT):
            ascend(core)
        shrink(core)
    if core.is_open:
        Search(core).advance(2**62)
