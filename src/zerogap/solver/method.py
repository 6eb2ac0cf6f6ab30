"""What the methods of a race have in common."""

from typing import NamedTuple

from zerogap.solver.core import Core

LEAST_SHARE = 1 / 12
"""No method is starved, so the run is never much slower than its best method alone."""


class Memory(NamedTuple):
    """The bytes that each method may hold. They sum to the run's limit."""

    elimination: int
    clusters: int
    lp: int
    cut_nodes: int
    search_nodes: int  # for each of the two searches that can be under way

    @classmethod
    def of(cls, core: Core) -> "Memory":
        return cls(*(core.run.options.memory * part // 32 for part in (12, 8, 8, 2, 1)))


class Method:
    """A way of narrowing the gap. It runs beside others, so it rewrites only its own drafts."""

    bound: float = 0  # that it has reached, in the form's units
    is_spent = False  # more effort would bring nothing
    uses_threads = False
    threads = 1  # that its present turn may use
    restarts = False  # each turn starts afresh, so turns should grow quickly
    head_start = 0  # effort that the others get first
    overdraft = 0  # effort used beyond its turns
    least_share = LEAST_SHARE

    @property
    def is_idle(self) -> bool:
        """Whether it has nothing to do for now."""
        return self.is_spent

    def advance(self, effort: int) -> None:
        raise NotImplementedError

    def share(self, leading: float, limit: int) -> float:
        """Its claim on effort, from 0 to 1, when a rival reached `leading` with as much."""
        if leading <= max(self.bound, 0):
            return 1.0
        odds = max(self.bound, 0) / leading * max(limit - leading, 0) / max(limit - self.bound, 1)
        return max(self.least_share, odds**2)

    def proposal(self, leading: float) -> Core | None:
        """After a turn: a draft to go on from, if what it has found is worth a new race."""
        return None
