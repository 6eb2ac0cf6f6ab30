"""Getting a field into the form that the kernels take, in pieces short enough to stop between."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.model.field import Field, chunks, repeated, unrepeated


class Stopped(Exception):
    """The run's stop was reached. Whatever had been offered or proved until then stands."""


def check(stop: Stop) -> None:
    if stop.reached:
        raise Stopped


def paced(stop: Stop, count: int, width: int = 1) -> Iterator[slice]:
    for rows in chunks(count, width):
        check(stop)
        yield rows


def simplified(field: Field) -> Field:
    """Edges of weight 0 go, and an edge from a variable to itself becomes a unary cost."""
    is_loop, unary = field.edges[:, 0] == field.edges[:, 1], field.unary
    if is_loop.any():
        diagonals = field.tables.diagonal(axis1=1, axis2=2)[field.which[is_loop]]
        added = np.zeros(unary.shape, np.int64)
        np.add.at(added, field.edges[is_loop, 0], diagonals * field.weights[is_loop, np.newaxis])
        unary = np.where(unary == np.int64(INFINITY), INFINITY, unary + added)
    elif unrepeated(field.weights).all():
        return field
    kept = ~is_loop & (field.weights > 0)
    return Field(unary, field.edges[kept], field.tables, field.which[kept], field.weights[kept])


def softened(field: Field, step: int, stop: Stop) -> Field | None:
    """Forbidden labels get a finite cost that no optimum pays. None if there is no solution."""
    if not field.is_hard:
        return field
    least = row_minima(field.unary, stop)
    if least.max() == INFINITY:
        return None
    ceiling, unary = least + influence(field, stop) + step, np.empty_like(field.unary)
    for rows in paced(stop, *unary.shape):
        np.minimum(field.unary[rows], ceiling[rows, np.newaxis], out=unary[rows])
    return replace(field, unary=unary)


def conditioned(field: Field, free: Int32s, values: Int32s) -> Field:
    """The terms on the free variables, when all others have their values."""
    place = np.full(field.size, -1, np.int32)
    place[free] = np.arange(len(free))
    ends, unary = place[field.edges], field.unary[free].astype(np.int64)
    forbidden = unary == INFINITY
    unary[forbidden] = 0
    for end, tables in enumerate((field.tables.transpose(0, 2, 1), field.tables)):
        at = np.flatnonzero((ends[:, end] >= 0) & (ends[:, 1 - end] < 0))
        costs = tables[field.which[at], values[field.edges[at, 1 - end]]]
        np.add.at(unary, ends[at, end], costs * field.weights[at, np.newaxis])
    unary[forbidden] = INFINITY
    inner = (ends[:, 0] >= 0) & (ends[:, 1] >= 0)
    return Field(unary, ends[inner], field.tables, field.which[inner], field.weights[inner])


def edge_ranges(field: Field) -> Int64s:
    """How much each edge's cost can vary."""
    ranges = np.ptp(field.tables, axis=(1, 2))
    return repeated(ranges[unrepeated(field.which)] * unrepeated(field.weights), len(field.edges))


def influence(field: Field, stop: Stop) -> Int64s:
    """How much the edges of each variable can vary in all.

    A label whose unary cost exceeds another's by more than this is in no optimum.
    """
    ranges, sums = edge_ranges(field), np.zeros(field.size, np.int64)
    for rows in paced(stop, len(ranges)):
        np.add.at(sums, field.edges[rows].reshape(-1), np.repeat(ranges[rows], 2))
    return sums


def row_minima(rows: NDArray[Any], stop: Stop) -> Int64s:
    least = np.empty(len(rows), np.int64)
    for part in paced(stop, *rows.shape):  # NumPy is slow to reduce along a short axis
        least[part] = np.ascontiguousarray(rows[part].T).min(axis=0)
    return least


def edge_sum(field: Field, by_table: Int64s) -> int:
    """The weighted sum over the edges of a number that belongs to their table."""
    terms = by_table[unrepeated(field.which)] * unrepeated(field.weights)
    return int(terms.sum()) * (len(field.edges) if len(terms) == 1 else 1)
