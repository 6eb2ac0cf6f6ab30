"""Best-first branch and bound with depth-first dives, on as many threads as allowed."""

from functools import partial

from zerogap._native import solver as native
from zerogap.proof.steps import Step
from zerogap.solver.core import Core
from zerogap.solver.run import in_threads

_SLICE = 10_000_000  # work between reports of progress
_COST_OF_WORK = 3  # a table entry read here takes about this many units of effort


class Search:
    """It can be resumed while the core keeps its form and the proof takes no other step."""

    def __init__(self, core: Core) -> None:
        self.core, self.form = core, core.form
        run = core.run
        memory = run.options.memory // 4
        self._tree = native.Tree(core.problem, core.limit, core.step, memory, run.proof.enabled)
        self._searchers = [native.Searcher(self._tree) for _ in range(run.options.threads)]
        run.proof.step(Step.SEARCH)

    def advance(self, effort: int) -> None:
        core, tree, run = self.core, self._tree, self.core.run
        left = effort // _COST_OF_WORK + 1
        while left > 0 and core.is_open:
            tree.tighten(core.limit)
            nodes, budget = tree.nodes, min(left, _SLICE)
            searchers = self._searchers if nodes else self._searchers[:1]
            left -= 1000 + sum(in_threads([partial(s.run, budget, run.stop) for s in searchers]))
            run.nodes += tree.nodes - nodes
            run.proof.extend(tree.take_log())
            if (values := tree.take_solution()) is not None:
                core.offer(values)
            core.prove(tree.bound())
