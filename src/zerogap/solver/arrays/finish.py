"""The exact finish: solve the regions that the shifts leave undecided, and grow those that
disagree with their surroundings (the CombiLP idea of Savchynskyy and others).
"""

import math
from itertools import count

import numpy as np
from numpy.typing import NDArray

from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import starts
from zerogap.solver.arrays.messages import Messages
from zerogap.solver.arrays.moves import fused
from zerogap.solver.arrays.region import Region, batches, border, most_entries
from zerogap.solver.arrays.task import Task
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.strategy import minimise

_SHORTLISTS = 3, 8  # labels of each variable, in the searches for a start
_EFFORT_OF_AN_ENTRY = 3000


def _labels_of(keep: NDArray[np.bool_], ranks: Int32s) -> Int32s:
    """Each node's kept label of that rank."""
    return np.asarray(np.nonzero(keep)[1][starts(keep.sum(axis=1))[:-1] + ranks], np.int32)


class Finish:
    """Outside the regions, `values` has no slack. Inside, `slack` sums to at most their minima."""

    def __init__(self, task: Task, messages: Messages, values: Int32s) -> None:
        self._task, self._messages, self.values = task, messages, values.copy()
        self._graph, size = messages.layout.graph, len(values)
        whole = messages.layout.schedule()
        messages.spread(whole, 4)
        measure = messages.measure(whole, values)
        self.gain, self._missed = measure.gain, measure.missed
        self.is_inside, self._slack = np.zeros(size, np.bool_), np.zeros(size, np.int64)
        self._unreported = 0  # variables solved since the last report

    def run(self, most: float = math.inf) -> None:
        """Leaves the task open only if the regions outgrow the memory, or `most` variables."""
        task, seeds = self._task, self._missed
        self._report()
        for turn in count(1):
            if not task.is_open:
                return
            added = self._graph.around(seeds, 2 * turn)
            added = added[~self.is_inside[added]]
            if 2 * (len(added) + self.is_inside.sum()) > len(self.values):
                added = np.flatnonzero(~self.is_inside).astype(np.int32)
            self.is_inside[added] = True
            if self.is_inside.sum() > most:
                return
            for batch in batches(self._graph, self.is_inside, added):
                if not task.is_open:
                    return
                if not self._solve(Region(self._messages, self.is_inside, *batch)):
                    return self._report()
            self._report()
            if task.is_open and task.bounds.best is not None:
                task.offer(fused(self._messages.layout, task.bounds.best, self.values))
            task.trace("regions: %d variables", self.is_inside.sum())
            if task.is_open:
                seeds = self._disagreeing()

    def _disagreeing(self) -> Int32s:
        """Outer nodes whose edges have slack, except for as many as rounding makes up for."""
        nodes, slack = self._border_slack()
        order = np.argsort(slack, kind="stable")
        negligible = self._messages.scale * self._task.bounds.step // 2
        ignored = np.searchsorted(np.cumsum(slack[order]), negligible, side="right")
        return nodes[order[min(int(ignored), len(order) - 1) :]]

    def _border_slack(self) -> tuple[Int32s, Int64s]:
        """The outer ends of the edges that leave a region, and the slack that it did not count."""
        arcs, inside = border(self._graph, self.is_inside)
        messages, mine, outside = self._messages, self.values[inside], self._graph.other[arcs]
        counted = messages.pulled(arcs)[np.arange(len(arcs)), mine] - messages.shifts[arcs, mine]
        return outside, messages.edge_costs(arcs, mine, self.values[outside]) - counted

    def _improved(self, region: Region) -> Int32s:
        """A search among a few labels is quick, and a good start prices most others out."""
        task, labels = self._task, self.values[region.nodes]
        if task.bounds.best is not None:
            labels = region.better(labels, task.bounds.best[region.nodes])
        for length in _SHORTLISTS:
            keep = region.likely(labels, length) & (hopeful := region.hopeful(labels))
            entries = region.entries(keep)
            fits = entries <= most_entries(self._messages, task.memory)
            if not fits or 4 * entries >= region.entries(hopeful):
                break
            bounds = Bounds(1, None)
            core, rank = Core(task.run, bounds, region.problem(keep, 0)), keep.cumsum(axis=1) - 1
            core.offer(rank[np.arange(len(labels)), labels].astype(np.int32))
            minimise(core, _EFFORT_OF_AN_ENTRY * entries)
            assert bounds.best is not None
            labels = _labels_of(keep, bounds.best)
        return labels

    def _solve(self, region: Region) -> bool:
        """False if it does not fit in memory."""
        task, nodes, messages = self._task, region.nodes, self._messages
        self.values[nodes] = labels = self._improved(region)
        keep = region.hopeful(labels)
        if region.entries(keep) > most_entries(messages, task.memory):
            return False
        total = int(region.slack(labels).sum())
        # Without a border, slacks differ as totals do. The offset makes them multiples of a step.
        step = messages.scale * task.bounds.step if region.is_whole else 1
        offset, is_large = -total % step, 32 * len(nodes) >= len(self.values)
        self._slack[nodes] = 0

        def adopt() -> None:
            if inner.best is not None:
                self.values[nodes] = _labels_of(keep, inner.best)
            self._slack[nodes[0]] = max(0, min(inner.lower, inner.cutoff) - offset)

        def follow() -> None:
            adopt()
            self._report()
            if task.bounds.closed:
                inner.close()

        inner = Bounds(step, total + offset, follow if is_large else None)
        if total:
            minimise(Core(task.run, inner, region.problem(keep, offset)))
        adopt()
        if inner.closed and task.is_open:
            self._slack[nodes] = region.slack(self.values[nodes])
        self._unreported += len(nodes)
        if 8 * self._unreported >= len(self.values):
            self._report()
        return True

    def _report(self) -> None:
        self._unreported = 0
        self._task.offer(self.values.copy())
        self._task.bounds.prove(self._messages.bound(self.gain + int(self._slack.sum())))
