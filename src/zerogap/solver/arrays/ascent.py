"""Raising a field's bound by messages, and improving its labelling along the way."""

from fractions import Fraction

import numpy as np

from zerogap.solver.arrays.messages import Layout, Messages, Word
from zerogap.solver.arrays.moves import expanded, fused
from zerogap.solver.arrays.task import Task

_RADIUS = 3  # of the surroundings of a miss that a move may change
_SLOW, _STALLED = 0.18, 0.06  # a round's gain, as shares of the gap that it leaves
_FEW = 0.005  # with this share of misses, the exact finish is quicker than slow sweeps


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
        words = layout.words_within(task.memory)
        return Ascent(task, layout, words) if words else None

    def begin(self) -> None:
        for count in (1, 3, 8):
            if self._task.is_open:
                self._round(count)

    def converge(self) -> None:
        """Until the bound closes little of the gap, even with fine shifts and a good labelling."""
        task, pause, wait = self._task, 0, 0
        while task.is_open:
            gain = self._round(8 + self._sweeps // 3)
            wait -= 1
            if task.is_open and wait < 0 and gain < _SLOW * self._gap():
                # The pause grows for as long as sweeps do more for the gap than moves do.
                pause = wait = 0 if self._expand() > gain else 2 * pause + 1
            has_few = len(self.missed) < _FEW * len(self.values)
            if task.is_open and self._finer and gain < _SLOW * self._gap():
                self._widen()
            elif gain < (2 * _SLOW if has_few and not self._finer else _STALLED) * self._gap():
                return

    def _gap(self) -> float:
        return float(self._task.bounds.cutoff - self._bound)

    def _expand(self) -> float:
        """Returns by how much the best total has fallen."""
        task, before = self._task, self._task.bounds.cutoff
        near = self._layout.graph.around(self.missed, _RADIUS)
        self.values = expanded(self._layout, self.values, near)
        task.offer(self.values)
        task.trace("expansion")
        return before - task.bounds.cutoff

    def _round(self, count: int) -> float:
        """Returns by how much the bound has risen."""
        task, messages = self._task, self.messages
        messages.sweep(self._whole, count)
        self._sweeps += count
        decoded = messages.decode(self._whole, self.values)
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
        return float(self._bound - before)

    def _widen(self) -> None:
        finer = Messages(self._layout, self._finer.pop(0), self._task.run.options.isa)
        finer.take_over(self.messages)
        self.messages = finer
