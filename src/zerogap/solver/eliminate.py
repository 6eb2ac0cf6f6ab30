"""Using a low width: plain elimination where it fits, and search on the elimination tree beyond."""

from zerogap._native import solver as native
from zerogap.proof.steps import Step
from zerogap.solver.core import Core
from zerogap.solver.method import LEAST_SHARE, Memory, Method
from zerogap.solver.options import Technique

_MOST_WIDTH = 200
_BYTES_PER_ENTRY = 10
_LARGEST_PROVED_TABLE = 2**24  # the checker's tables must fit its default memory limit


class Elimination(Method):
    restarts = True
    uses_threads = True

    def __init__(self, core: Core) -> None:
        self._core = core
        self._ordering: native.Ordering | None = None
        self._finished: Core | None = None
        self._turns, self._memory = 0, Memory.of(core).elimination
        # The search writes no proof steps.
        self._may_search = core.run.uses(Technique.TREE_SEARCH) and not core.run.proof.enabled

    def share(self, leading: float, limit: int) -> float:
        if self._ordering is not None and self._is_in_reach(self._ordering):
            return max(0.5, super().share(leading, limit))
        if not self._may_search:
            return LEAST_SHARE
        # Its bound rises early and then slowly, so one that is still far off seldom arrives.
        is_far_off = self._turns > 3 and self.bound < limit / 2
        return max(LEAST_SHARE, super().share(leading, limit) * (0.3 if is_far_off else 1))

    def advance(self, effort: int) -> None:
        self._turns += 1
        self._find_order(effort // 8 if self._ordering and self._may_search else effort)
        if (ordering := self._ordering) is None:
            return
        if self._is_in_reach(ordering) and ordering.entries <= effort:
            self._eliminate(ordering)
        if self._core.is_open and self._may_search:
            self._search(ordering, effort)

    def proposal(self, leading: float) -> Core | None:
        return self._finished

    def _is_in_reach(self, ordering: native.Ordering) -> bool:
        run = self._core.run
        if run.proof.enabled and ordering.largest > _LARGEST_PROVED_TABLE:
            return False
        fits = ordering.entries / 2 * _BYTES_PER_ENTRY <= self._memory
        return fits and run.uses(Technique.ELIMINATION)

    def _find_order(self, effort: int) -> None:
        """Try random orders, for as long as a better one could repay the search for it."""
        run, spent = self._core.run, 0
        while spent < effort and (self._ordering is None or 20 * spent < self._ordering.entries):
            best = self._ordering
            width = _MOST_WIDTH if best is None else best.width + 2
            found = native.min_fill(self._core.problem, run.seed(), width, effort, run.stop)
            if found is not None and (best is None or found.entries < best.entries):
                self._ordering = best = found
            if best is None or run.stop.reached:
                return
            spent += 10_000 + 3 * best.work
        if self._may_search:
            self.overdraft += spent

    def _eliminate(self, ordering: native.Ordering) -> None:
        core = self._core.draft()
        run, buckets = core.run, native.Buckets(core.problem, ordering, ordering.entries)
        if buckets.build(self.threads, run.stop):
            self._finished = core
            core.offer(buckets.decode())
            if run.proof.enabled:
                for x in core.problem.id[ordering.order].tolist():
                    run.proof.step(Step.ELIMINATE, x)
            core.prove(buckets.bound)

    def _search(self, ordering: native.Ordering, effort: int) -> None:
        """Part of the effort builds the tables that bound the search, and the rest runs it."""
        core, run = self._core, self._core.run
        buckets = self._plan(ordering, effort // 3)
        if buckets is None or not buckets.build(self.threads, run.stop):
            return
        core.offer(buckets.decode())
        bound = buckets.bound
        search = native.TreeSearch(buckets, self._memory // 3, self.threads)
        core.prove(bound)
        core.trace("tables of %.3g entries for width %d", buckets.entries, ordering.width)
        stride = max(core.step, (core.limit - bound) // 16)
        budget = max(effort // 2, int(effort - buckets.work))
        # The target rises in strides, so a search that is cut short has still raised the bound.
        while core.is_open and search.work < budget:
            target, before = min(core.limit, bound + stride), search.nodes
            if core.limit - target < stride // 2:
                target = core.limit
            found = search.run(target, budget - search.work, run.stop)
            if found is None:
                break
            if found < target and (values := search.solution(found, run.stop)) is not None:
                core.offer(values)
            core.prove(bound := found)
            if search.nodes < 3 * before or search.nodes < 1000:
                stride += stride // 2
        run.nodes += search.nodes
        self.bound = max(self.bound, bound)

    def _plan(self, ordering: native.Ordering, effort: int) -> native.Buckets | None:
        """The buckets with the largest tables that the effort and the memory allow."""
        problem, room = self._core.problem, max(1, self._memory * 2 / 3 / _BYTES_PER_ENTRY)
        largest = float(max(16, effort // problem.variables))
        while True:
            buckets = native.Buckets(problem, ordering, largest)
            self.overdraft += int(buckets.planning)
            excess = max(buckets.work / max(effort, 1), buckets.entries / room)
            if excess <= 1:
                return buckets
            if largest <= 16:
                return None
            largest = max(16, largest / max(2, excess))
