"""Recognising the form of a table, so that its messages take time linear in the labels."""

import numpy as np

from zerogap._native.grid import Form, Structure
from zerogap.model.costs import Int64s

DENSE = Structure(Form.dense, 0, 0, [], [])


def structure_of(tables: Int64s) -> Structure:
    """Of tables whose least cost is 0. Only a table that all edges share can have a form."""
    if len(tables) != 1 or tables.shape[1] < 2:
        return DENSE
    (table,) = tables
    if table.diagonal().any() or (table != table.T).any():
        return DENSE
    return _truncated(table) or _tree(table) or DENSE


def _truncated(table: Int64s) -> Structure | None:
    """min(slope * distance^power, cap). Potts is the linear form with a band of 0."""
    if (table[1:, 1:] != table[:-1, :-1]).any():
        return None
    row = table[0].tolist()
    slope, cap = row[1], max(row)
    for form, power in ((Form.linear, 1), (Form.quadratic, 2)):
        if all(cost == min(slope * distance**power, cap) for distance, cost in enumerate(row)):
            return Structure(form, slope, max(0, sum(cost < cap for cost in row) - 1), [], [])
    return None


def _tree(table: Int64s) -> Structure | None:
    """If the table holds the distances in a tree, a minimum spanning tree is such a tree."""
    parent, placed = np.zeros(len(table), np.int64), [0]
    waiting = np.arange(1, len(table))
    while len(waiting):
        nearest = int(np.argmin(table[waiting, parent[waiting]]))
        label, waiting = int(waiting[nearest]), np.delete(waiting, nearest)
        if (
            table[label, placed] != table[label, parent[label]] + table[parent[label], placed]
        ).any():
            return None
        placed.append(label)
        parent[waiting[table[waiting, label] < table[waiting, parent[waiting]]]] = label
    return Structure(Form.tree, 0, 0, placed[1:], parent.tolist())
