"""The best solution and the best bound of one minimisation."""

import math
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

    @property
    def closed(self) -> bool:
        return self.lower >= self.cutoff

    def offer(self, values: Int32s, total: int) -> None:
        if total < self.cutoff:
            self.best, self.cutoff = values, total
            self._changed()

    def prove(self, bound: int | Fraction) -> None:
        if (rounded := self._round_up(bound)) > self.lower:
            self.lower = rounded
            self._changed()

    def close(self) -> None:
        """Record that nothing lies below the cutoff."""
        if not self.closed:
            self.lower = self.cutoff
            self._changed()

    def _round_up(self, total: int | Fraction) -> int:
        return -(-total // self.step) * self.step

    def _changed(self) -> None:
        if self._on_change is not None:
            self._on_change()
