"""Using a low width: plain elimination where it fits, and search on the elimination tree beyond."""

from zerogap._native import solver as native
from zerogap.proof.steps import Step
from zerogap.solver.core import Core
from zerogap.solver.options import Technique

_MOST_WIDTH = 120
_NODE_EFFORT = 150
_BYTES_PER_ENTRY = 10
_LARGEST_PROVED_TABLE = 2**24  # the checker's tables must fit its default memory limit


class Elimination:
    def __init__(self, core: Core) -> None:
        self.core, self.form = core, core.form
        self.ordering: native.Ordering | None = None
        self.progress = 0.0  # the share of the gap that the last search closed

    def find_order(self, effort: int) -> None:
        """Try random orders, for as long as a better one could repay the search for it."""
        run, spent = self.core.run, 0
        while spent < effort and (self.ordering is None or 20 * spent < self.ordering.entries):
            width = _MOST_WIDTH if self.ordering is None else self.ordering.width + 2
            found = native.min_fill(self.form.problem, run.seed(), width, effort, run.stop)
            if found is None and (self.ordering is None or run.stop.reached):
                return
            if found and (self.ordering is None or found.entries < self.ordering.entries):
                self.ordering = found
            assert self.ordering is not None
            spent += 10_000 + 2 * self.ordering.work

    def solve_exactly(self, effort: int) -> None:
        """Eliminate every variable, if that takes no more than the effort."""
        core, run, ordering = self.core, self.core.run, self.ordering
        if ordering is None or ordering.entries > effort or not run.uses(Technique.ELIMINATION):
            return
        buckets = native.Buckets(core.problem, ordering, ordering.entries)
        if buckets.entries * _BYTES_PER_ENTRY > run.options.memory:
            return
        if run.proof.enabled and (ordering.largest > _LARGEST_PROVED_TABLE):
            return
        if buckets.build(run.options.threads, run.stop):
            core.offer(buckets.decode())
            if run.proof.enabled:
                for x in core.problem.id[ordering.order].tolist():
                    run.proof.step(Step.ELIMINATE, x)
            core.prove(buckets.bound)

    def search(self, effort: int) -> None:
        """Half the effort builds the tables that bound the search, and half runs it."""
        core, run = self.core, self.core.run
        buckets = self._plan(effort // 2)
        if buckets is None or not buckets.build(run.options.threads, run.stop):
            return
        core.offer(buckets.decode(), self.form)
        bound, search = buckets.bound, native.TreeSearch(buckets, run.options.memory // 4)
        core.prove(bound)
        stride, nodes = max(core.step, (core.limit - bound) // 16), effort // 2 // _NODE_EFFORT
        # The target rises in strides, so that a search that is cut short has still raised the bound.
        while core.is_open and search.nodes < nodes:
            target, before = min(core.limit, bound + stride), search.nodes
            if core.limit - target < stride // 2:
                target = core.limit
            found = search.run(target, nodes - before, run.stop)
            if found is None:
                break
            if found < target and (values := search.solution(found, run.stop)) is not None:
                core.offer(values)
            core.prove(bound := found)
            if search.nodes < 3 * before or search.nodes < 1000:
                stride += stride // 2
        run.nodes += search.nodes
        self.progress = bound / max(core.limit, 1)
        core.trace(
            "tree search: width %d, %.3g entries, progress %.3f to %.3f",
            self.ordering.width,
            buckets.entries,
            buckets.bound / max(1, core.limit),
            self.progress,
        )

    def _plan(self, effort: int) -> native.Buckets | None:
        """The buckets with the largest tables that the effort and the memory allow."""
        if self.ordering is None:
            return None
        room = self.core.run.options.memory // 2 // _BYTES_PER_ENTRY
        largest = float(max(16, effort // self.form.problem.variables))
        while True:
            buckets = native.Buckets(self.form.problem, self.ordering, largest)
            excess = max(buckets.work / effort, buckets.entries / room)
            if excess <= 1:
                return buckets
            if largest <= 16:
                return None
            largest = max(16, largest / max(2, excess))
