"""Some variables of a field as a problem of their own, whose minimum adds to the shifts' bound.

A term's slack is its shifted cost above its own minimum, so a total is the bound plus all slacks.
A region counts the slack of its nodes and inner edges. An edge that leaves it counts with the least
slack that any label of the outer end allows. No two regions share an edge, so their minima add up.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.grid import Graph
from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.model.network import starts
from zerogap.solver.arrays.messages import Messages, add_rows, arcs_of
from zerogap.solver.arrays.prepare import paced

_BYTES_OF_AN_ENTRY = 48  # for the general solver's copies of a table
_BATCH = 200  # small components are solved together, up to about this many variables


def most_entries(messages: Messages, memory: int) -> int:
    """Of a region's tables, beside the messages."""
    return max(memory - messages.layout.bytes_needed(messages.word), 2**24) // _BYTES_OF_AN_ENTRY


def batches(
    graph: Graph, is_inside: NDArray[np.bool_], touched: Int32s
) -> Iterator[tuple[Int32s, Int32s]]:
    """The arguments of the regions whose components hold a touched node, smallest first."""
    members = np.flatnonzero(is_inside).astype(np.int32)
    component = graph.components(members)
    is_touched = np.isin(component, component[np.searchsorted(members, touched)])
    members, component = members[is_touched], component[is_touched]
    order = np.lexsort((component, np.bincount(component)[component]))
    members, first = members[order], np.diff(component[order], prepend=-1) != 0
    number, begin = np.cumsum(first, dtype=np.int32), 0
    for end in [*np.flatnonzero(first)[1:].tolist(), len(members)]:
        if end - begin >= _BATCH or end == len(members) > begin:
            batch = begin + np.argsort(members[begin:end])
            yield members[batch], number[batch] - number[begin]
            begin = end


def border(graph: Graph, is_inside: NDArray[np.bool_]) -> tuple[Int32s, Int32s]:
    """The arcs that leave the flagged variables, and their own nodes."""
    members = np.flatnonzero(is_inside).astype(np.int32)
    arcs, owner = arcs_of(graph, members)
    leaves = ~is_inside[graph.other[arcs]]
    return arcs[leaves], members[owner[leaves]]


class Region:
    """`nodes` are sorted, and whole components of the flagged variables, numbered from 0."""

    def __init__(
        self, messages: Messages, is_inside: NDArray[np.bool_], nodes: Int32s, component: Int32s
    ) -> None:
        self.nodes, self._component, self._messages = nodes, component, messages
        graph, labels = messages.layout.graph, messages.layout.field.labels
        arcs, owner = arcs_of(graph, nodes)
        is_inner = is_inside[graph.other[arcs]]
        self._unary = np.empty((len(nodes), labels), np.int64)  # slacks of nodes and outer edges
        self._floor = np.empty_like(self._unary)  # the least slack that each label implies
        least = np.empty(len(arcs), np.int64)
        for rows in paced(messages.layout.stop, len(nodes), 4 * labels):
            own = slice(*np.searchsorted(owner, np.array([rows.start, rows.stop], np.int32)))
            least[own], slack = messages.edge_slacks(arcs[own])
            beliefs = messages.beliefs(nodes[rows])
            self._unary[rows] = self._floor[rows] = beliefs - beliefs.min(axis=1, keepdims=True)
            add_rows(self._floor, owner[own], slack)
            add_rows(self._unary, owner[own][~is_inner[own]], slack[~is_inner[own]])
        self.is_whole = bool(is_inner.all())  # no edge leaves it
        first = is_inner & (graph.end[arcs] & 1 == 0)
        second = np.searchsorted(nodes, graph.other[arcs[first]])
        self._arcs, self._least = arcs[first], least[first]
        self._ends = np.column_stack([owner[first], second])

    def slack(self, labels: Int32s) -> Int64s:
        """By node, for its label in `labels`. An inner edge counts at its first end."""
        slack: Int64s = self._unary[np.arange(len(labels)), labels]
        for rows in paced(self._messages.layout.stop, len(self._arcs)):
            costs = self._messages.edge_costs(self._arcs[rows], *labels[self._ends[rows]].T)
            np.add.at(slack, self._ends[rows, 0], costs - self._least[rows])
        return slack

    def hopeful(self, labels: Int32s) -> NDArray[np.bool_]:
        """By node and label: those of `labels`, and all that could be in a better labelling."""
        keep: NDArray[np.bool_] = self._floor < self._component_slack(labels)[:, np.newaxis]
        keep[np.arange(len(labels)), labels] = True
        return keep

    def likely(self, labels: Int32s, count: int) -> NDArray[np.bool_]:
        """Those of `labels`, and so many others of each node's that imply the least slack."""
        keep = np.zeros(self._floor.shape, np.bool_)
        for rows in paced(self._messages.layout.stop, *keep.shape):
            least = np.argsort(self._floor[rows], kind="stable")[:, :count]
            np.put_along_axis(keep[rows], np.column_stack([labels[rows], least]), True, axis=1)
        return keep

    def better(self, first: Int32s, second: Int32s) -> Int32s:
        """On each component, the labelling with less slack."""
        return np.where(self._component_slack(second) < self._component_slack(first), second, first)

    def _component_slack(self, labels: Int32s) -> Int64s:
        """By node: that of its whole component."""
        sums = np.zeros(self._component.max() + 1, np.int64)
        np.add.at(sums, self._component, self.slack(labels))
        return sums[self._component]

    def entries(self, keep: NDArray[np.bool_]) -> int:
        return int(keep.sum(axis=1)[self._ends].prod(axis=1).sum())

    def stated_problem(self, given: NDArray[Any]) -> native.Problem:
        """As a proof has it: with every label, and with these unary costs in full."""
        messages, forbidden = self._messages, given == np.int64(INFINITY)
        lowered = np.where(forbidden, 0, messages.layout.lowered(self.nodes, given))
        unary = np.where(forbidden, INFINITY, self._unary + lowered * messages.scale)
        return self._problem(unary, np.ones(unary.shape, np.bool_), 0).numbered(self.nodes)

    def problem(self, keep: NDArray[np.bool_], offset: int) -> native.Problem:
        """On the kept labels, in order. With its constant, it sums the slacks and `offset`."""
        return self._problem(self._unary, keep, offset)

    def _problem(self, unary: Int64s, keep: NDArray[np.bool_], offset: int) -> native.Problem:
        sizes, kept = keep.sum(axis=1), np.nonzero(keep)[1]
        first_label, shapes = starts(sizes), sizes[self._ends]
        cost_start = starts(np.concatenate([[1], sizes, shapes.prod(axis=1)]))
        costs = np.empty(cost_start[-1], np.int64)
        costs[0], costs[1 : 1 + len(kept)] = offset, unary[keep]
        table_start = cost_start[1 + len(sizes) :]
        for rows in paced(self._messages.layout.stop, len(shapes), int(sizes.max()) ** 2 // 4 + 1):
            entries = np.arange(table_start[rows.start], table_start[rows.stop])
            edge = np.repeat(np.arange(rows.start, rows.stop), shapes[rows].prod(axis=1))
            steps = np.divmod(entries - table_start[edge], shapes[edge, 1])
            pair = (kept[first_label[self._ends[edge, end]] + steps[end]] for end in (0, 1))
            costs[entries] = self._messages.edge_costs(self._arcs[edge], *pair) - self._least[edge]
        terms = len(cost_start) - 1
        return native.from_network(
            sizes.astype(np.int32),
            cost_start,
            costs,
            np.arange(terms, dtype=np.int32),
            np.ones(terms, np.int64),
            starts(np.repeat([0, 1, 2], [1, len(sizes), len(shapes)])),
            np.concatenate([np.arange(len(sizes)), self._ends.reshape(-1)], dtype=np.int32),
            True,
        )
