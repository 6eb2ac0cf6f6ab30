"""The one form that every relaxation takes: parents that agree with their children.

A child is a distribution on values: a variable's, or a pair's. A parent is a distribution on the
entries of a table. A link says that a parent's marginal equals a child. A slot is a link together
with a value of its child, and is a row of the LP. A shift is a slot's dual: it moves cost from the
parent's entries to the value. Whatever the shifts, the least costs of all regions sum to a bound.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap._native.relax import Kernel
from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int64s
from zerogap.model.network import starts
from zerogap.relax.program import Program


def owners(start: Int64s) -> Int64s:
    """The segment that each item lies in."""
    return np.repeat(np.arange(len(start) - 1), start[1:] - start[:-1])


def ranges(first: Int64s, lengths: Int64s) -> Int64s:
    """Runs of consecutive numbers, one after another."""
    start = starts(lengths)
    return np.repeat(first - start[:-1], lengths) + np.arange(start[-1])


class Columns(NamedTuple):
    """Some columns of the LP: values, and entries of parents. Both are in increasing order."""

    values: Int64s
    parent: Int64s
    entry: Int64s


class Incidence(NamedTuple):
    """The slots of some entries: entry i has `slots[start[i]:start[i + 1]]`."""

    start: Int64s
    slots: Int64s


@dataclass(frozen=True, eq=False)
class Regions:
    """Costs are not negative, or INFINITE. Every parent has links, which determine its entry."""

    value_start: Int64s  # by child
    unary: Int64s  # by value
    link_start: Int64s  # by parent
    table_start: Int64s  # by parent, into pool
    table_size: Int64s  # by parent
    pool: Int64s
    # By link: an entry's value is entry // outer % (size // width) * width + entry // inner % width
    child: Int64s
    outer: Int64s
    inner: Int64s
    width: Int64s

    @staticmethod
    def basic(problem: Problem) -> "Regions":
        """The variables are the children, and the factors are the parents."""
        link_start, child = problem.arc_start.astype(np.int64), problem.arc_variable
        sizes = problem.domain.astype(np.int64)[child]
        stride, ones = np.ones((2, len(child)), np.int64)
        first, link = link_start[:-1], link_start[1:] - 1
        while len(link):
            stride[link - 1] = stride[link] * sizes[link]
            more = link - 1 > first
            first, link = first[more], link[more] - 1
        return Regions(
            starts(problem.domain),
            problem.unary,
            link_start,
            problem.table_start.astype(np.int64),
            (stride * sizes)[link_start[:-1]],
            problem.pool,
            child.astype(np.int64),
            stride,
            ones,
            ones,
        )

    def narrowed(self, kept: NDArray[np.bool_]) -> "Regions":
        """The same regions, in which all other values are forbidden."""
        return replace(self, unary=np.where(kept, self.unary, INFINITE))

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel([getattr(self, field.name) for field in fields(self)])

    @cached_property
    def sizes(self) -> Int64s:
        return self.value_start[1:] - self.value_start[:-1]

    @cached_property
    def degrees(self) -> Int64s:
        """The number of links of each parent."""
        return self.link_start[1:] - self.link_start[:-1]

    @cached_property
    def value_child(self) -> Int64s:
        return owners(self.value_start)

    @cached_property
    def slot_start(self) -> Int64s:
        return starts(self.sizes[self.child])

    @cached_property
    def slot_value(self) -> Int64s:
        return ranges(self.value_start[self.child], self.sizes[self.child])

    @cached_property
    def entry_start(self) -> Int64s:
        return starts(self.table_size)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The LP's rows, columns and nonzeros, forbidden tuples included."""
        slots, values = int(self.slot_start[-1]), len(self.unary)
        nonzeros = slots + values + int(self.table_size @ self.degrees)
        return slots + len(self.sizes), values + int(self.entry_start[-1]), nonzeros

    def costs(self, columns: Columns) -> Int64s:
        """Of the entries."""
        return np.asarray(self.pool[self.table_start[columns.parent] + columns.entry])

    def incidence(self, parent: Int64s, entry: Int64s) -> Incidence:
        slots = self.kernel.slots_of(np.ascontiguousarray(parent), np.ascontiguousarray(entry))
        return Incidence(starts(self.degrees[parent]), slots)

    def finite_columns(self, alive: NDArray[np.bool_]) -> Columns:
        """All that are not forbidden, and use only these values."""
        parent = owners(self.entry_start)
        entry = np.arange(len(parent)) - self.entry_start[parent]
        start, slots = self.incidence(parent, entry)
        kept = self.pool[self.table_start[parent] + entry] < INFINITE
        kept &= np.logical_and.reduceat(alive[self.slot_value[slots]], start[:-1])
        return Columns(np.flatnonzero(alive & (self.unary < INFINITE)), parent[kept], entry[kept])

    def program(self, columns: Columns, slots: Int64s, children: Int64s) -> Program:
        """The LP on these columns, whose rows are these slots and then these children."""
        values = len(columns.values)
        row_of = np.full(self.slot_start[-1], -1)
        row_of[slots] = np.arange(len(slots))
        column_of = np.full(len(self.unary), -1)
        column_of[columns.values] = np.arange(values)
        start, used = self.incidence(columns.parent, columns.entry)
        totals = len(slots) + np.searchsorted(children, self.value_child[columns.values])
        row = np.concatenate([np.arange(len(slots)), totals, row_of[used]])
        column = [column_of[self.slot_value[slots]], np.arange(values), values + owners(start)]
        flat = np.concatenate(column)
        kept = np.flatnonzero((row >= 0) & (flat >= 0))
        return Program(
            np.concatenate([self.unary[columns.values], self.costs(columns)]),
            np.repeat([0, 1], [len(slots), len(children)]),
            row[kept],
            flat[kept],
            np.where(kept < len(slots), -1, 1),
        )


class Support(NamedTuple):
    """What arc consistency leaves. No solution of the LP has weight on any other value."""

    alive: NDArray[np.bool_]
    removed: Int64s  # in order: rows of a value and the link without support for it, or -1

    @staticmethod
    def of(regions: Regions, stop: Stop) -> "Support":
        is_hard = max(regions.pool.max(initial=0), regions.unary.max(initial=0)) >= INFINITE
        removed = (regions.kernel.prune(stop) if is_hard else np.zeros(0, np.int64)).reshape(-1, 2)
        alive = np.ones(len(regions.unary), np.bool_)
        alive[removed[:, 0]] = False
        return Support(alive, removed)
