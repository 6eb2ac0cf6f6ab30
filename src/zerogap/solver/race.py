"""Sharing effort between methods by their progress, until one of them changes the problem.

Effort is counted in work, about a nanosecond a unit, and never read from a clock. So on one thread
the same seed gives the same run.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from zerogap.solver.core import Core
from zerogap.solver.run import in_threads

LEAST_SHARE = 1 / 12
"""No method is starved, so the run is never much slower than its best method alone."""


class Method:
    """A way of narrowing the gap on the core's current form."""

    bound: float = 0  # that it has reached, in the form's units
    is_spent = False  # more effort would bring nothing
    uses_threads = False
    restarts = False  # each turn starts afresh, so turns should grow quickly
    head_start = 0  # effort that the others get first
    overdraft = 0  # effort used beyond its turns
    least_share = LEAST_SHARE

    def advance(self, effort: int) -> None:
        raise NotImplementedError

    def share(self, leading: float, limit: int) -> float:
        """Its claim on effort, from 0 to 1, when a rival reached `leading` with as much."""
        if leading <= max(self.bound, 0):
            return 1.0
        odds = max(self.bound, 0) / leading * max(limit - leading, 0) / max(limit - self.bound, 1)
        return max(self.least_share, odds**2)

    def rewrite(self, leading: float) -> None:
        """Change the core's form, if what it has found makes that worth a new race."""


class Resumable(Method):
    """A method that is written as one piece of code, which pauses when its effort runs out."""

    def __init__(self, core: Core) -> None:
        self.core, self._pieces, self._credit = core, self.work(), 0

    def work(self) -> Iterator[int]:
        """Yields the effort of each piece of work."""
        raise NotImplementedError

    def advance(self, effort: int) -> None:
        self._credit += effort
        while self._credit > 0 and self.core.is_open and not self.is_spent:
            used = next(self._pieces, None)
            self.is_spent = used is None
            self._credit -= used or 0


@dataclass
class _Entrant:
    method: Method
    spent: int = 0
    turn: int = 0  # the effort of its next turn
    record: list[tuple[int, float]] = field(default_factory=list)  # effort and bound, by turn

    def bound_after(self, effort: int) -> float:
        return max((bound for spent, bound in self.record if spent <= effort), default=0)


class Race:
    def __init__(self, core: Core, methods: list[Method], between: Callable[[int], None]) -> None:
        """`between` is called after each turn with the effort so far, and may change the form."""
        self._core, self._between = core, between
        options, problem = core.run.options, core.problem
        size = problem.entries + 30 * problem.factors
        first = options.first_effort * max(1, size // 200_000)
        self._entrants = [_Entrant(m, turn=first) for m in methods]

    def run(self, most: float) -> int:
        """Returns the effort used."""
        core, form, spent = self._core, self._core.form, 0
        while core.is_open and core.form is form and spent < most:
            entrants = self._next()
            effort = entrants[0].turn
            in_threads([partial(entrant.method.advance, effort) for entrant in entrants])
            spent += effort
            for entrant in entrants:
                self._charge(entrant, effort)
                if core.is_open and core.form is form:
                    entrant.method.rewrite(self._leading())
            if core.is_open and core.form is form:
                self._between(spent)
        return spent

    def _leading(self) -> float:
        return max(entrant.method.bound for entrant in self._entrants)

    def _share(self, entrant: _Entrant) -> float:
        # At unequal efforts the first to lead would stay ahead for that reason alone.
        leading = max(rival.bound_after(2 * entrant.spent) for rival in self._entrants)
        return entrant.method.share(leading, self._core.limit)

    def _due_at(self, entrant: _Entrant) -> float:
        method = entrant.method
        used = entrant.spent + method.overdraft + entrant.turn / 2
        return method.head_start + used / self._share(entrant)

    def _next(self) -> list[_Entrant]:
        """The method whose turn is due. Those that use one thread take their turns together."""
        waiting = [entrant for entrant in self._entrants if not entrant.method.is_spent]
        waiting.sort(key=self._due_at)
        if waiting[0].method.uses_threads:
            return waiting[:1]
        due = [e for e in waiting[1:] if not e.method.uses_threads and e.spent]
        return [waiting[0], *due][: self._core.run.options.threads]

    def _charge(self, entrant: _Entrant, effort: int) -> None:
        entrant.spent += effort
        entrant.record.append((entrant.spent, entrant.method.bound))
        grown = 2 * entrant.spent if entrant.method.restarts else entrant.spent // 2
        entrant.turn = max(entrant.turn, grown)
        name, progress = (
            type(entrant.method).__name__,
            entrant.method.bound / (self._core.limit or 1),
        )
        self._core.trace("%s: effort %.2g, progress %.3f", name, effort, progress)
