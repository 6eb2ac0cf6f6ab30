"""Best-first branch and bound with depth-first dives, on as many threads as allowed."""

from functools import partial

from zerogap._native import solver as native
from zerogap.proof.steps import Step
from zerogap.solver.core import Core
from zerogap.solver.method import Memory, Method
from zerogap.solver.run import in_threads

_SLICE = 10_000_000  # work between reports of progress
_COST_OF_WORK = 3  # a table entry read here takes about this many units of effort


class Search(Method):
    """It can go on only while the proof takes no other step, so other methods hold theirs back."""

    uses_threads = True
    least_share = 1 / 6  # its bound lags behind its progress

    def __init__(self, core: Core) -> None:
        self._core = core
        run, memory = core.run, Memory.of(core).search_nodes
        self._tree = native.Tree(core.problem, core.limit, core.step, memory, run.proof.enabled)
        self._searchers: list[native.Searcher] = []

    def advance(self, effort: int) -> None:
        self.work_for(effort, self.threads)

    def work_for(self, effort: int, threads: int) -> int:
        """Returns the effort used."""
        core, tree, run = self._core, self._tree, self._core.run
        if not self._searchers:
            run.proof.step(Step.SEARCH)
        self._searchers += [native.Searcher(tree) for _ in range(len(self._searchers), threads)]
        left = effort // _COST_OF_WORK + 1
        while left > 0 and core.is_open:
            tree.tighten(core.limit)
            nodes, budget = tree.nodes, min(left, _SLICE)
            searchers = self._searchers[: threads if nodes else 1]
            done = in_threads([partial(s.run, budget, run.stop) for s in searchers])
            left -= 1000 + max(done)
            run.nodes += tree.nodes - nodes
            run.proof.extend(tree.take_log())
            if (values := tree.take_solution()) is not None:
                core.offer(values)
            self.bound = bound = tree.bound()
            core.prove(bound)
        return effort - left * _COST_OF_WORK
