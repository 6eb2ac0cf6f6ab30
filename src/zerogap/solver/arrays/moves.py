"""Fusion and expansion moves: each variable keeps its label or takes a proposed one."""

import numpy as np

from zerogap.model.costs import Int32s
from zerogap.model.field import Field, repeated
from zerogap.solver.arrays.cut import Cut, Roof, coupling
from zerogap.solver.arrays.messages import Layout, arcs_of
from zerogap.solver.arrays.prepare import check, paced

_MOST_AT_ONCE = 2**16  # variables of one move; a larger one is made in turns


def fused(layout: Layout, values: Int32s, proposal: Int32s) -> Int32s:
    """A mixture of the two that is no worse than `values`."""
    free = np.flatnonzero(values != proposal).astype(np.int32)
    values = values.copy()
    _move(layout, values, free, proposal[free])
    return values


def expanded(layout: Layout, values: Int32s, nodes: Int32s) -> Int32s:
    """Offer each label in turn to the listed variables."""
    values, nodes = values.copy(), np.sort(nodes)
    for label in range(layout.field.labels):
        free = nodes[(values[nodes] != label) & layout.is_plausible(nodes, label)]
        _move(layout, values, free, repeated(label, len(free), np.int32))
    return values


def _move(layout: Layout, values: Int32s, free: Int32s, proposed: Int32s) -> None:
    for first in range(0, len(free), _MOST_AT_ONCE):
        turn = slice(first, first + _MOST_AT_ONCE)
        nodes, labels = free[turn], proposed[turn]
        taken = _choose(layout, values, nodes, np.column_stack([values[nodes], labels]))
        values[nodes[taken]] = labels[taken]


def _choose(layout: Layout, values: Int32s, nodes: Int32s, options: Int32s) -> Int32s:
    """The positions of the nodes that should take their second option."""
    field, graph = layout.field, layout.graph
    unary = field.unary[nodes[:, np.newaxis], options].astype(np.int64)
    place = np.full(field.size, -1, np.int32)
    place[nodes] = np.arange(len(nodes))
    arcs, owner = arcs_of(graph, nodes)
    other, end = graph.other[arcs], graph.end[arcs]

    border = np.flatnonzero(place[other] < 0)
    for rows in paced(layout.stop, len(border)):
        at = border[rows]
        is_second, theirs = end[at] & 1 == 1, values[other[at]]
        for option in (0, 1):
            mine = options[owner[at], option]
            pair = np.where(is_second, theirs, mine), np.where(is_second, mine, theirs)
            np.add.at(unary[:, option], owner[at], field.edge_costs(end[at] >> 1, *pair))

    inner = np.flatnonzero((place[other] >= 0) & (end & 1 == 0))
    edges = np.column_stack([owner[inner], place[other[inner]]])
    if not len(edges):
        return np.flatnonzero(unary[:, 1] < unary[:, 0]).astype(np.int32)
    tables = np.empty((len(edges), 2, 2), np.int64)
    first, second, chosen = options[edges[:, 0]], options[edges[:, 1]], end[inner] >> 1
    for a, b in np.ndindex(2, 2):
        tables[:, a, b] = field.edge_costs(chosen, first[:, a], second[:, b])
    which = np.arange(len(edges), dtype=np.int32)
    choice = Field(unary, edges, tables, which, repeated(1, len(edges)))
    if coupling(tables).min() >= 0:
        taken = Cut(choice, layout.stop).values == 1
    else:
        roof = Roof(choice, layout.stop)
        taken = roof.decided & (roof.values == 1)
    check(layout.stop)
    return np.flatnonzero(taken).astype(np.int32)
