"""A field whose tables are submodular on the chain of labels, as a minimum cut (Ishikawa).

Variable x has a node for each level i from 1 on, which is on the source's side if x >= i. A table
is a sum of links between two levels, plus a cost for the label at each of its ends.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop, grid
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.field import Field, unrepeated
from zerogap.model.network import exact_sum
from zerogap.solver.arrays.prepare import check, edge_sum, paced


def coupling(tables: Int64s) -> Int64s:
    """By table and pair of levels. A table is submodular if none of its numbers is negative."""
    return -np.diff(np.diff(tables, axis=1), axis=2)


def bytes_needed(field: Field) -> int | None:
    """None if a cut cannot solve the field, or if its graph has too many arcs to number."""
    strength = coupling(field.tables)
    nodes = field.size * (field.labels - 1)
    arcs = 2 * len(field.edges) * int(strength.any(axis=0).sum()) + 2 * (nodes - field.size)
    return None if strength.min() < 0 or max(nodes, arcs) >= 2**31 - 1 else 16 * arcs + 32 * nodes


def is_sparse(field: Field) -> bool:
    """Whether an edge has only a few links for each level. If not, sweeps are quicker."""
    return int(coupling(field.tables).any(axis=0).sum()) <= 3 * field.labels


def roof_bytes(field: Field) -> float:
    arcs = 4 * len(field.edges)
    return 28 * arcs + 96 * field.size if max(arcs, 2 * field.size) < 2**31 - 1 else np.inf


class _Links(NamedTuple):
    """Link l costs `room[f, l, 0]` if only its first end reaches its level, and conversely."""

    levels: Int32s  # by link and end, counted from 0
    room: Int64s  # by table, link and end
    rest: Int64s  # by table, end and label: what the links leave of the table, less its corner

    @staticmethod
    def of(tables: Int64s) -> "_Links":
        strength = coupling(tables)
        # This split leaves nothing of a convex function of a - b, so little flow has to move.
        forward = np.tril(strength, -1)
        steps = np.arange(strength.shape[1])
        rise = tables[:, steps + 1, steps] - tables[:, steps, steps]
        forward[:, steps, steps] = np.clip(rise, 0, strength[:, steps, steps])
        backward = strength - forward
        rest = np.stack([tables[:, :, 0], tables[:, 0]], axis=1) - tables[:, :1, :1]
        rest[:, 0, 1:] -= forward.sum(axis=2).cumsum(axis=1)
        rest[:, 1, 1:] -= backward.sum(axis=1).cumsum(axis=1)
        used = strength.any(axis=0)
        room = np.stack([forward[:, used], backward[:, used]], axis=2)
        return _Links(np.argwhere(used).astype(np.int32), room, rest)


class Cut:
    """Takes a finite field without loops. Its bound and shifts also hold if the flow is stopped."""

    scale = 1

    def __init__(self, field: Field, stop: Stop) -> None:
        self._field, self._links, self._stop = field, _Links.of(field.tables), stop
        levels, unary = field.labels - 1, self._unary()
        # More than the room of all other arcs at one variable, so that no cut takes such an arc.
        barrier = self._most_at_a_variable(unary) + 1
        amount = np.int32 if barrier < 2**30 else np.int64
        excess: NDArray[Any] = np.empty((field.size, levels), amount)
        for rows in paced(stop, field.size, levels):
            np.subtract(unary[rows, :-1], unary[rows, 1:], out=excess[rows], dtype=amount)
        ends, self._room = self._arcs(amount, barrier)
        side = np.zeros((field.size, levels), np.uint8)
        zeros = int(field.unary[:, 0].sum(dtype=np.int64)) + edge_sum(field, field.tables[:, 0, 0])
        self.is_minimal = grid.max_flow(ends.reshape(-1), self._room, excess, side, stop)
        reached = side[:, 0] if levels == 1 else side.sum(axis=1)  # a sum of one is slow
        self.values: Int32s = reached.astype(np.int32)
        # The source's unused room is all that a cut can save on the labelling by zeros.
        unused = np.maximum(excess, 0, out=excess)
        self.bound = zeros - (exact_sum(unused) if amount is np.int64 else int(unused.sum()))

    def _unary(self) -> NDArray[Any]:
        field, rest = self._field, self._links.rest
        if not rest.any():
            return field.unary
        unary = field.unary.astype(np.int64)
        for rows in paced(self._stop, len(field.edges), 2 * field.labels):
            entries = field.edges[rows, :, np.newaxis] * np.int64(field.labels)
            entries = entries + np.arange(field.labels)
            np.add.at(unary.reshape(-1), entries.reshape(-1), self._rest(rows).reshape(-1))
        return unary

    def _rest(self, rows: slice) -> Int64s:
        field = self._field
        return self._links.rest[field.which[rows]] * field.weights[rows, np.newaxis, np.newaxis]

    def _most_at_a_variable(self, unary: NDArray[Any]) -> int:
        field = self._field
        link = int(self._links.room.sum(axis=(1, 2)).max()) * int(unrepeated(field.weights).max())
        degree = 1 if field.labels == 2 else int(np.bincount(field.edges.reshape(-1)).max())
        spread = max(int(unary.max()), 0) - min(int(unary.min()), 0)
        # No minimum cut costs as much as 2^61 more than the least that all terms could cost.
        return min(link * degree + spread, 2**62)

    def _arcs(self, amount: type, barrier: int) -> tuple[Int32s, NDArray[Any]]:
        field, links = self._field, self._links
        levels, shape = field.labels - 1, (len(field.edges), len(links.levels), 2)
        count = shape[0] * shape[1]
        room: NDArray[Any] = np.empty((count + field.size * (levels - 1), 2), amount)
        by_edge = room[:count].reshape(shape)
        for rows in paced(self._stop, shape[0], 2 * shape[1] + 1):
            weights, which = unrepeated(field.weights[rows]), unrepeated(field.which[rows])
            for end in (0, 1):
                by_edge[rows, :, end] = links.room[which, :, end] * weights[:, np.newaxis]
        if levels == 1:
            return field.edges[:count], room
        ends = np.empty(room.shape, np.int32)
        linked = ends[:count].reshape(shape)
        for rows in paced(self._stop, shape[0], 2 * shape[1] + 1):
            np.add(field.edges[rows, np.newaxis] * levels, links.levels, out=linked[rows])
        # Whatever reaches a level reaches the one below.
        for rows in paced(self._stop, len(ends) - count):
            steps = np.arange(rows.start, rows.stop)
            lower = steps + steps // (levels - 1)
            ends[count:][rows] = np.column_stack([lower + 1, lower])
            room[count:][rows] = barrier, 0
        return ends, room

    def by_edge(self) -> Int64s:
        """The flow, as costs moved from edges to their variables."""
        field, links = self._field, self._links
        count = len(field.edges)
        left = self._room[: count * len(links.levels), 0].reshape(count, len(links.levels))
        shifts = np.zeros((count, 2, field.labels), np.int64)
        for link, (first, second) in enumerate(links.levels.tolist()):
            flow = links.room[field.which, link, 0] * field.weights - left[:, link]
            shifts[:, 0, first + 1] += flow
            shifts[:, 1, second + 1] -= flow
        return np.cumsum(shifts, axis=2, out=shifts) + self._rest(slice(None))


class Roof:
    """Roof duality for any two-label field: a cut on each variable and its negation.

    If the cut is minimal, giving the `decided` variables their `values` never raises a total.
    """

    scale = 2

    def __init__(self, field: Field, stop: Stop) -> None:
        size, count = field.size, len(field.edges)
        is_crossed = coupling(field.tables)[:, :, :1] < 0
        tables = np.where(is_crossed, field.tables[:, :, ::-1], field.tables)
        self._crossed = is_crossed.reshape(-1)[field.which]
        edges, which = np.empty((2, count, 2), np.int32), np.empty((2, count), np.int32)
        weights = np.empty((2, count), np.int64)
        for rows in paced(stop, count):
            edges[:, rows], weights[:, rows] = field.edges[rows], field.weights[rows]
            edges[1, rows, 0] += size
            edges[:, rows, 1] += np.stack([self._crossed[rows], ~self._crossed[rows]]) * size
            which[:, rows] = field.which[rows], field.which[rows] + len(tables)
        both = Field(
            np.concatenate([field.unary, field.unary[:, ::-1]]),
            edges.reshape(-1, 2),
            np.concatenate([tables, tables[:, ::-1, ::-1]]),
            which.reshape(-1),
            weights.reshape(-1),
        )
        check(stop)
        self._cut = cut = Cut(both, stop)
        self.is_minimal, self.twice_bound = cut.is_minimal, cut.bound
        self.values = cut.values[:size]
        self.decided: NDArray[np.bool_] = (self.values != cut.values[size:]) & cut.is_minimal

    def by_edge(self) -> Int64s:
        plain, negated = np.split(self._cut.by_edge(), 2)
        shifts: Int64s = plain + negated[:, :, ::-1]
        shifts[self._crossed, 1] = shifts[self._crossed, 1, ::-1]
        return shifts
