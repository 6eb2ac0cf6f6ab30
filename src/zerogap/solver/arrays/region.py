"""Some variables of a field as a problem of their own, whose minimum adds to the shifts' bound.

A term's slack is its shifted cost above its own minimum, so a total is the bound plus all slacks.
A region counts the slack of its nodes and inner edges. An edge that leaves it counts with the least
slack that any label of the outer end allows. No two regions share an edge, so their minima add up.
"""

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import starts
from zerogap.solver.arrays.messages import Messages, add_rows, arcs_of
from zerogap.solver.arrays.prepare import paced


class Region:
    """`nodes` are whole components of the flagged variables, numbered by `component` from 0."""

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
            slack = messages.pulled(arcs[own]) - messages.shifts[arcs[own], :labels]
            least[own] = slack.min(axis=1)
            slack -= least[own, np.newaxis]
            beliefs = messages.beliefs(nodes[rows])
            self._unary[rows] = self._floor[rows] = beliefs - beliefs.min(axis=1, keepdims=True)
            add_rows(self._floor, owner[own], slack)
            add_rows(self._unary, owner[own][~is_inner[own]], slack[~is_inner[own]])
        self.is_whole = bool(is_inner.all())  # no edge leaves it
        first = is_inner & (graph.end[arcs] & 1 == 0)
        order = np.argsort(nodes)
        second = order[np.searchsorted(nodes[order], graph.other[arcs[first]])]
        self._arcs, self._least = arcs[first], least[first]
        self._ends = np.column_stack([owner[first], second])

    def slack(self, labels: Int32s) -> Int64s:
        """By node, for its label in `labels`. An inner edge counts at its first end."""
        slack: Int64s = self._unary[np.arange(len(labels)), labels]
        inner = self._messages.edge_costs(self._arcs, *labels[self._ends].T) - self._least
        np.add.at(slack, self._ends[:, 0], inner)
        return slack

    def hopeful(self, labels: Int32s) -> NDArray[np.bool_]:
        """By node and label: those of `labels`, and all that could be in a better labelling."""
        sums = np.zeros(self._component.max() + 1, np.int64)
        np.add.at(sums, self._component, self.slack(labels))
        keep: NDArray[np.bool_] = self._floor < sums[self._component, np.newaxis]
        keep[np.arange(len(labels)), labels] = True
        return keep

    def entries(self, keep: NDArray[np.bool_]) -> int:
        return int(keep.sum(axis=1)[self._ends].prod(axis=1).sum())

    def problem(self, keep: NDArray[np.bool_], offset: int) -> native.Problem:
        """On the kept labels, in order. With its constant, it sums the slacks and `offset`."""
        sizes, kept = keep.sum(axis=1), np.nonzero(keep)[1]
        first_label, shapes = starts(sizes), sizes[self._ends]
        cost_start = starts(np.concatenate([[1], sizes, shapes.prod(axis=1)]))
        costs = np.empty(cost_start[-1], np.int64)
        costs[0], costs[1 : 1 + len(kept)] = offset, self._unary[keep]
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
