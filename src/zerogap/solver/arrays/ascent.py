"""Raising a field's bound by messages, and improving its labelling along the way."""

from fractions import Fraction

import numpy as np

from zerogap.solver.arrays.messages import Layout, Messages, Schedule, Word
from zerogap.solver.arrays.moves import expanded, fused
from zerogap.solver.arrays.task import Task

_RADIUS = 3  # of the surroundings of a miss that are swept with it


class Ascent:
    """`values` is the best labelling so far. `missed` is where the shifts do not prove it."""

    def __init__(self, task: Task, layout: Layout, words: list[Word]) -> None:
        self._task, self._layout, self._finer = task, layout, words[1:]
        self.messages = Messages(layout, words[0], task.run.options.isa)
        self._whole, self._bound = layout.schedule(), Fraction(layout.base)
        self._has_values = task.bounds.best is not None
        self.values = (
            np.zeros(layout.field.size, np.int32) if task.bounds.best is None else task.bounds.best
        )
        self.missed = self._whole.nodes()
        self._sweeps = 0

    @staticmethod
    def of(task: Task, layout: Layout) -> "Ascent | None":
        """None if no word holds the range within the memory limit."""
        words = layout.words_within(task.run.options.memory)
        return Ascent(task, layout, words) if words else None

    def begin(self) -> None:
        for count in (1, 3, 8):
            if self._task.is_open:
                self._round(self._whole, count)

    def converge(self) -> None:
        task, layout = self._task, self._layout
        has_expanded = False
        while task.is_open:
            progress = self._round(self._whole, 8 + self._sweeps // 3)
            if progress > 0.15 or not task.is_open:
                continue
            if self._finer:
                self._widen()
            elif not has_expanded:
                has_expanded = True
                self.values = expanded(
                    layout, self.values, layout.graph.around(self.missed, _RADIUS)
                )
                task.offer(self.values)
                task.trace("expansion")
            else:
                return

    def _round(self, schedule: Schedule, count: int) -> float:
        """Returns the share of the gap that the bound has closed."""
        task, messages = self._task, self.messages
        messages.sweep(schedule, count)
        self._sweeps += count
        decoded = messages.decode(schedule, self.values)
        self.values = fused(self._layout, decoded, self.values) if self._has_values else decoded
        self._has_values = True
        task.offer(self.values)
        measure = messages.measure(self._whole, self.values)
        before, self._bound, self.missed = self._bound, messages.bound(measure.gain), measure.missed
        task.prove(self._bound, messages)
        task.trace(
            "%d sweeps in %d bits, %d missed, %.3f",
            self._sweeps,
            8 * messages.word.bytes,
            len(self.missed),
            float(self._bound),
        )
        return float((self._bound - before) / max(task.bounds.cutoff - before, 1))

    def _widen(self) -> None:
        finer = Messages(self._layout, self._finer.pop(0), self._task.run.options.isa)
        finer.take_over(self.messages)
        self.messages = finer
