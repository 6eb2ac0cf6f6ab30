"""Sharing effort between methods by their progress, until one of them changes the problem.

Effort is counted in work, a nanosecond or two a unit, and never read from a clock. So on one thread
the same seed gives the same run. On more, methods take their turns side by side.
"""

import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from zerogap.solver.core import Core
from zerogap.solver.method import Method

_ALONE_FROM = 0.55  # of all claims: with more, a method gains most by taking every thread


@dataclass(eq=False)
class _Entrant:
    method: Method
    spent: int = 0
    turn: int = 0  # the effort of its next turn
    record: list[tuple[int, float]] = field(default_factory=list)  # effort and bound, by turn

    def bound_after(self, effort: int) -> float:
        return max((bound for spent, bound in self.record if spent <= effort), default=0)


class Race:
    def __init__(self, core: Core, enter: Callable[[Core], list[Method]]) -> None:
        """`enter` makes the methods, on a view of the core that stops when the race ends."""
        self._core, self._view = core, core.view()
        size = core.problem.entries + 30 * core.problem.factors
        first = core.run.options.first_effort * max(1, size // 200_000)
        self._entrants = [_Entrant(method, turn=first) for method in enter(self._view)]
        self._running: list[_Entrant] = []
        self._ended: queue.SimpleQueue[tuple[_Entrant, Core | BaseException | None]]
        self._ended = queue.SimpleQueue()
        self._spent = 0

    def run(self, most: float, least: int = 0) -> int:
        """Returns the effort used. Until `least` is, a proposal that leaves a gap has to wait."""
        core, outcome = self._core, None
        try:
            while (outcome is None or self._spent < least) and core.is_open and self._spent < most:
                while self._start_a_turn():
                    pass
                latest = self._await_a_turn()
                if isinstance(latest, BaseException) or (latest and latest.bounds.closed):
                    outcome = latest
                    break
                outcome = outcome or latest
        finally:
            self._view.run.stop.request()
            while self._running:
                late = self._await_a_turn()
                outcome = late if isinstance(late, BaseException) else outcome
        if isinstance(outcome, BaseException):
            raise outcome
        if outcome is not None:
            core.adopt(outcome)
        return self._spent

    def _start_a_turn(self) -> bool:
        """Start the method whose turn is due, if there are threads for it."""
        threads = self._core.run.options.threads
        free = threads - sum(entrant.method.threads for entrant in self._running)
        live = [entrant for entrant in self._entrants if not entrant.method.is_idle]
        waiting = [entrant for entrant in live if entrant not in self._running]
        if not free or not waiting:
            return False
        entrant, wanted = min(waiting, key=self._due_at), 1
        if entrant.method.uses_threads and threads > 1:
            claim = self._share(entrant) / sum(map(self._share, live))
            wanted = max(
                1, threads - len(live) + 1, min(threads, int(threads * claim / _ALONE_FROM))
            )
        if wanted > free:
            return False
        entrant.method.threads = wanted
        self._running.append(entrant)
        if threads == 1:
            self._take_turn(entrant)
        else:
            threading.Thread(target=self._take_turn, args=(entrant,), name="zerogap").start()
        return True

    def _take_turn(self, entrant: _Entrant) -> None:
        outcome: Core | BaseException | None = None
        try:
            entrant.method.advance(entrant.turn)
            if self._view.is_open:
                outcome = entrant.method.proposal(max(e.method.bound for e in self._entrants[:]))
        except BaseException as error:
            outcome = error
        self._ended.put((entrant, outcome))

    def _await_a_turn(self) -> Core | BaseException | None:
        entrant, outcome = self._ended.get()
        self._running.remove(entrant)
        if outcome is not None:  # its draft must stay as it is
            self._entrants.remove(entrant)
        core, method, nodes = self._core, entrant.method, self._view.run.nodes
        core.run.nodes += nodes
        self._view.run.nodes -= nodes
        progress = method.bound / (core.limit or 1)
        core.trace("%s: effort %.2g, progress %.3f", type(method).__name__, entrant.turn, progress)
        self._spent += entrant.turn
        entrant.spent += entrant.turn
        entrant.record.append((entrant.spent, method.bound))
        entrant.turn = max(
            entrant.turn, 2 * entrant.spent if method.restarts else entrant.spent // 3
        )
        return outcome

    def _share(self, entrant: _Entrant) -> float:
        # At unequal efforts the first to lead would stay ahead for that reason alone.
        leading = max(rival.bound_after(2 * entrant.spent) for rival in self._entrants)
        return entrant.method.share(leading, self._core.limit)

    def _due_at(self, entrant: _Entrant) -> float:
        method, share = entrant.method, self._share(entrant)
        used = entrant.spent + method.overdraft + entrant.turn / 2
        return method.head_start + used / share
