"""The best solution and the best bound of one minimisation."""

import math
import threading
from collections.abc import Callable
from fractions import Fraction

from zerogap.model.costs import Int32s


class Bounds:
    """Totals are multiples of `step`. Only those below `cutoff` are still of interest."""

    def __init__(
        self, step: int, cutoff: int | None, on_change: Callable[[], None] | None = None
    ) -> None:
        self.step = step
        self.cutoff: int | float = math.inf if cutoff is None else self._round_up(cutoff)
        self.lower: int | float = -math.inf  # no total is below both this and the cutoff
        self.best: Int32s | None = None  # its total is the cutoff
        self._on_change = on_change
        self._lock = threading.RLock()  # methods that run side by side share their bounds

    @property
    def closed(self) -> bool:
        return self.lower >= self.cutoff

    def offer(self, values: Int32s, total: int) -> None:
        with self._lock:
            if total < self.cutoff:
                self.best, self.cutoff = values, total
                self._changed()

    def prove(self, bound: int | Fraction) -> None:
        with self._lock:
            if (rounded := self._round_up(bound)) > self.lower:
                self.lower = rounded
                self._changed()

    def close(self) -> None:
        """Record that nothing lies below the cutoff."""
        with self._lock:
            if not self.closed:
                self.lower = self.cutoff
                self._changed()

    def provisional(self, cutoff: int | None) -> "Bounds":
        """Bounds that share solutions with these, but keep their lower bound to themselves."""
        return _Provisional(self, cutoff)

    def refresh(self) -> None:
        """Learn of solutions that were found elsewhere."""

    def _round_up(self, total: int | Fraction) -> int:
        return -(-total // self.step) * self.step

    def _changed(self) -> None:
        if self._on_change is not None:
            self._on_change()


class _Provisional(Bounds):
    def __init__(self, shared: Bounds, cutoff: int | None) -> None:
        super().__init__(shared.step, cutoff)
        self._shared, self.lower = shared, shared.lower
        self.refresh()

    def refresh(self) -> None:
        with self._shared._lock:
            if self._shared.cutoff <= self.cutoff:
                self.best, self.cutoff = self._shared.best, self._shared.cutoff

    def offer(self, values: Int32s, total: int) -> None:
        self._shared.offer(values, total)
        self.refresh()
