"""The stages, and the choices between them."""

import math
from functools import partial

from zerogap.solver.ascend import ascend
from zerogap.solver.branch_and_cut import BranchAndCut
from zerogap.solver.cliques import Cliques
from zerogap.solver.core import Core
from zerogap.solver.eliminate import Elimination
from zerogap.solver.improve import Improver
from zerogap.solver.linear import LinearFinish
from zerogap.solver.method import Method
from zerogap.solver.options import Technique
from zerogap.solver.parts import Parts
from zerogap.solver.probe import Probe
from zerogap.solver.race import Race
from zerogap.solver.search import Search
from zerogap.solver.shrink import Reshrink, shrink
from zerogap.solver.tighten import Tightening

_LARGE_TABLE = 100
_WORTH_REPEATING = 0.8  # the share of its entries that a shrunk problem has at most


def minimise(core: Core, effort: float = math.inf) -> None:
    """Close the gap, unless the run stops or the methods have used the effort."""
    if core.is_open and not core.problem.is_arc_consistent():
        # On large tables, a few sweeps cost less than the rules that they may make needless.
        shrink(core, is_light=core.problem.entries > _LARGE_TABLE * core.problem.factors)
    improver: Improver | None = None
    wait, least_gap, fewest_values = 0, math.inf, math.inf
    while core.is_open and effort > 0:
        _relax_and_shrink(core)
        if not core.is_open:
            return
        # Rounding can undo what a proposal promised. Were the same race run again, it would end
        # in the same way for ever, so races lengthen until a search finishes within one.
        gap, values = core.limit / core.form.scale, len(core.problem.unary)
        if gap > 0.99 * least_gap and values >= fewest_values:
            wait = max(2 * wait, core.run.options.first_effort)
        least_gap, fewest_values = min(least_gap, gap), min(fewest_values, values)
        if core.run.uses(Technique.LOCAL_SEARCH) and not (improver and improver.suits(core.form)):
            improver = Improver(core)
        effort -= Race(core, partial(_methods, improver)).run(effort, wait)


def _relax_and_shrink(core: Core) -> None:
    """A higher bound prices out more values, and fewer values allow a higher bound."""
    while core.is_open:
        entries = core.problem.entries
        if core.run.uses(Technique.ASCENT):
            ascend(core)
        shrink(core)
        if core.problem.entries >= _WORTH_REPEATING * entries:
            return


def _methods(improver: Improver | None, core: Core) -> list[Method]:
    uses = core.run.uses
    methods: list[Method] = [Reshrink(core)]
    if uses(Technique.ELIMINATION | Technique.TREE_SEARCH):
        methods.append(Elimination(core))
    if uses(Technique.PARTS):
        methods.append(Parts(core, minimise))
    methods.append(Probe(core, shrink) if uses(Technique.PROBING) else Search(core))
    if improver is not None:
        methods.append(improver.working_for(core))
    if uses(Technique.CYCLES):
        methods.append(Tightening(core))
    if uses(Technique.BRANCH_AND_CUT) and not core.run.proof.enabled:
        methods.append(BranchAndCut(core))
    elif uses(Technique.CLIQUES):
        methods.append(Cliques(core))
    if uses(Technique.LP):
        methods.append(LinearFinish(core))
    if core.rival is not None:
        methods.append(core.rival(core))
    return methods
