"""Sequential tree-reweighted message passing on a field, in the narrowest words that hold it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Isa, Stop
from zerogap._native.grid import Form, Graph, Structure, Sweeper, Visit
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.field import Field, unrepeated
from zerogap.model.network import exact_sum
from zerogap.relax.problem import power_of_two_below
from zerogap.solver.arrays.prepare import check, edge_ranges, edge_sum, influence, paced, row_minima
from zerogap.solver.arrays.structure import structure_of
from zerogap.solver.run import in_threads

_COARSEST, _FINEST = 16, 2**16  # scales: below the first, rounding stalls the bound early
_WORDS_FOR_A_THREAD = 2**17


class Word(NamedTuple):
    bytes: int
    scale: int  # costs are multiplied by this, so that shifts can be finer than they are


class Schedule(NamedTuple):
    """Nodes in the order of a sweep. No edge joins two of the `apart` lists."""

    apart: list[Int32s]
    last: Int32s

    def nodes(self) -> Int32s:
        return np.concatenate([*self.apart, self.last])


class Layout:
    """A field without loops, less each term's minimum, and the range of its messages.

    Unary costs that are too high for an optimum are lowered as far as that stays so. This keeps
    the optima and every bound valid, and lets forbidden labels fit a word.
    """

    def __init__(
        self, field: Field, step: int, threads: int, stop: Stop, headroom: int = 1
    ) -> None:
        threads = max(1, min(threads, field.size * field.labels // _WORDS_FOR_A_THREAD))
        self.field, self.threads, self.stop = field, threads, stop
        self.graph = Graph(field.size, field.edges.reshape(-1), threads, stop)
        check(stop)
        lowest = field.tables.min(axis=(1, 2))
        self.tables = field.tables - lowest[:, np.newaxis, np.newaxis]
        self.structure = structure_of(self.tables)
        self._least, self._ceiling = row_minima(field.unary, stop), influence(field, stop) + step
        self.base = int(self._least.sum()) + edge_sum(field, lowest)
        # This is B + 2C of native/grid/messages.hpp. The ceiling bounds the unary costs.
        widest = int(unrepeated(edge_ranges(field)).max(initial=0))
        ceiling = int(self._ceiling.max())
        highest = min(ceiling, int(field.unary.max()) - int(self._least.min()))
        self.reach = max(
            highest + headroom * ceiling + 2 * widest,
            int(self.tables.max()),
            int(unrepeated(field.weights).max(initial=0)),
        )
        self._degree = int(np.diff(self.graph.start).max())
        self._span = 4 * float(self._ceiling.sum(dtype=np.float64))

    def unary(self, rows: slice | Int32s) -> Int64s:
        costs: Int64s = self.field.unary[rows].astype(np.int64)
        least = self._least[rows, np.newaxis]
        np.minimum(costs, least + self._ceiling[rows, np.newaxis], out=costs)
        costs -= least
        return costs

    def lowered(self, nodes: Int32s, given: NDArray[Any]) -> Int64s:
        """By how much `unary` has lowered these nodes' given costs."""
        return np.asarray(given - self._least[nodes, np.newaxis] - self.unary(nodes), np.int64)

    def is_plausible(self, nodes: Int32s, label: int) -> NDArray[np.bool_]:
        """False where the unary cost alone keeps the label out of every optimum."""
        ceiling: Int64s = self._least[nodes] + self._ceiling[nodes]
        return np.asarray(ceiling > self.field.unary[nodes, label], np.bool_)

    def words(self) -> list[Word]:
        """Those that are proven to hold the messages, narrowest first, each finer than the last."""
        # Sums over a node's edges, and the totals of a part of the field, must fit 64 bits.
        finest = min(2**59 // (self.reach * (self._degree + 1)), 2**59 / self._span, _FINEST)
        words: list[Word] = []
        for size in (2, 4, 8):
            room = min((2 ** (8 * size - 1) - 1) // self.reach, finest)
            scale = power_of_two_below(room)
            if room >= (words[-1].scale * 16 if words else max(1, min(_COARSEST, finest))):
                words.append(Word(size, scale))
        return words

    def words_within(self, memory: int) -> list[Word]:
        """Each word's messages must fit beside those of the word before, which they start from."""
        words = self.words()
        needs = [0, *map(self.bytes_needed, words)]
        return [word for i, word in enumerate(words) if needs[i] + needs[i + 1] <= memory]

    def stride(self, word: Word) -> int:
        size = self.field.labels * word.bytes
        return (16 if size <= 16 else 32 if size <= 32 else -(-size // 64) * 64) // word.bytes

    def bytes_needed(self, word: Word) -> int:
        arcs, field = len(self.graph.mate), self.field
        rows = field.size + arcs + 2 * len(field.tables) * field.labels
        return rows * self.stride(word) * word.bytes + arcs * (16 + word.bytes) + 48 * field.size

    def schedule(self, nodes: Int32s | None = None) -> Schedule:
        chosen = np.arange(self.field.size, dtype=np.int32) if nodes is None else np.sort(nodes)
        part = self.graph.part[chosen]
        is_last = part == self.threads
        rest = chosen[~is_last]
        if len(chosen) * self.field.labels < _WORDS_FOR_A_THREAD * 2:
            return Schedule([rest], chosen[is_last])
        borders = np.searchsorted(part[~is_last], np.arange(1, self.threads))
        return Schedule([a for a in np.split(rest, borders) if len(a)] or [rest], chosen[is_last])


class Measure(NamedTuple):
    gain: int  # `scale` times the amount by which the bound exceeds the layout's base
    slack: Int64s  # by node: what the labelling costs above the minima, there and on earlier edges

    @property
    def missed(self) -> Int32s:
        return np.flatnonzero(self.slack).astype(np.int32)


class Messages:
    """Shifts on all arcs of a layout. No method lowers their bound, even if it raises Stopped."""

    def __init__(
        self, layout: Layout, word: Word, isa: Isa, structure: Structure | None = None
    ) -> None:
        self.layout, self.word, self.scale = layout, word, word.scale
        field, graph, stride = layout.field, layout.graph, layout.stride(word)
        dtype, labels = np.dtype(f"i{word.bytes}"), field.labels
        structure = structure or layout.structure
        self.unary = _aligned((field.size, stride), dtype)
        for rows in paced(layout.stop, field.size, labels):
            self.unary[rows, :labels] = layout.unary(rows) * word.scale
        self.shifts = _aligned((len(graph.mate), stride), dtype)
        weights = (unrepeated(field.weights) * word.scale).astype(dtype)
        self.weight = (
            weights[graph.end >> 1] if len(weights) > 1 else weights.repeat(len(graph.end))
        )
        # Table 2f + end holds function f by the other end's label, then this end's.
        self.rows = _aligned((2 * len(field.tables), labels, stride), dtype)
        for rows in paced(layout.stop, len(field.tables), labels**2):
            self.rows[0::2][rows, :, :labels] = layout.tables[rows].transpose(0, 2, 1)
            self.rows[1::2][rows, :, :labels] = layout.tables[rows]
        table = self.tables_of(slice(None if structure.form is Form.dense else 0))
        ranges = self.rows.max(axis=(1, 2))
        self._sweeper = Sweeper(
            graph, structure, self.unary, self.shifts, self.weight, table, self.rows, ranges, isa
        )
        self._no_values, self._no_numbers = np.zeros(field.size, np.int32), np.zeros(0, np.int64)

    def tables_of(self, arcs: slice | Int32s) -> Int32s:
        ends = self.layout.graph.end[arcs]
        return np.asarray(2 * self.layout.field.which[ends >> 1] + (ends & 1), np.int32)

    def take_over(self, coarser: "Messages") -> None:
        labels, factor = self.layout.field.labels, self.scale // coarser.scale
        for rows in paced(self.layout.stop, len(self.shifts), labels):
            mine = self.shifts[rows, :labels]
            np.multiply(coarser.shifts[rows, :labels], factor, out=mine, dtype=mine.dtype)

    def _visit(self, visit: Visit, lists: Sequence[Int32s], values: Int32s) -> None:
        run, stop = self._sweeper.visit, self.layout.stop
        in_threads([partial(run, visit, nodes, values, self._no_numbers, stop) for nodes in lists])
        check(stop)

    def _in_order(self, visit: Visit, schedule: Schedule, values: Int32s) -> None:
        self._visit(visit, schedule.apart, values)
        self._visit(visit, [schedule.last], values)

    def sweep(self, schedule: Schedule, count: int) -> None:
        """Forwards and back. Nodes that have been spread must be gathered first."""
        for _ in range(count):
            self._in_order(Visit.forward, schedule, self._no_values)
            self._visit(Visit.backward, [schedule.last], self._no_values)
            self._visit(Visit.backward, schedule.apart, self._no_values)

    def spread(self, schedule: Schedule, count: int = 1) -> None:
        """Share each node's preference among all its edges."""
        for _ in range(count):
            self._in_order(Visit.spread, schedule, self._no_values)

    def gather(self, schedule: Schedule) -> None:
        self._in_order(Visit.gather, schedule, self._no_values)

    def decode(self, schedule: Schedule, values: Int32s) -> Int32s:
        """New labels for the scheduled nodes. Ties keep those of `values`."""
        values = values.copy()
        self._in_order(Visit.decode, schedule, values)
        self._in_order(Visit.polish, schedule, values)
        return values

    def measure(self, schedule: Schedule, values: Int32s) -> Measure:
        """The gain is that of the scheduled nodes and their earlier edges."""
        lists = [*schedule.apart[:-1], np.concatenate([schedule.apart[-1], schedule.last])]
        found, stop = [np.empty((len(nodes), 2), np.int64) for nodes in lists], self.layout.stop
        jobs = [
            partial(self._sweeper.visit, Visit.measure, nodes, values, numbers, stop)
            for nodes, numbers in zip(lists, found, strict=True)
        ]
        in_threads(jobs)
        check(stop)
        slack = np.zeros(len(values), np.int64)
        for nodes, numbers in zip(lists, found, strict=True):
            slack[nodes] = numbers[:, 1]
        return Measure(sum(exact_sum(numbers[:, 0]) for numbers in found), slack)

    def bound(self, gain: int) -> Fraction:
        return self.layout.base + Fraction(gain, self.scale)

    def pulled(self, arcs: Int32s) -> Int64s:
        """By arc and label: the least cost of the edge, with the shift of its other end only."""
        numbers = np.empty((len(arcs), self.layout.field.labels), np.int64)
        self._sweeper.visit(Visit.message, arcs, self._no_values, numbers, self.layout.stop)
        check(self.layout.stop)
        return numbers

    def edge_slacks(self, arcs: Int32s) -> tuple[Int64s, Int64s]:
        """With both shifts: each edge's least cost, and how much more each label here implies."""
        costs = self.pulled(arcs) - self.shifts[arcs, : self.layout.field.labels]
        least = costs.min(axis=1)
        return least, costs - least[:, np.newaxis]

    def edge_costs(self, arcs: Int32s, mine: NDArray[Any], theirs: NDArray[Any]) -> Int64s:
        """With both shifts, for a label of each arc's own node and one of the other."""
        costs: Int64s = self.rows[self.tables_of(arcs), theirs, mine].astype(np.int64)
        costs *= self.weight[arcs]
        costs -= self.shifts[arcs, mine]
        costs -= self.shifts[self.layout.graph.mate[arcs], theirs]
        return costs

    def beliefs(self, nodes: Int32s) -> Int64s:
        """By node and label: the unary cost with all shifts."""
        labels = self.layout.field.labels
        arcs, owner = arcs_of(self.layout.graph, nodes)
        costs: Int64s = self.unary[nodes, :labels].astype(np.int64)
        add_rows(costs, owner, self.shifts[arcs, :labels])
        return costs

    def by_edge(self) -> NDArray[Any]:
        """The shifts by edge, end and label."""
        labels = self.layout.field.labels
        shifts = np.empty((len(self.shifts), labels), self.shifts.dtype)
        shifts[self.layout.graph.end] = self.shifts[:, :labels]
        return shifts.reshape(-1, 2, labels)


def arcs_of(graph: Graph, nodes: Int32s) -> tuple[Int32s, Int32s]:
    """The nodes' arcs, and for each the position of its node in the list."""
    first = graph.start[nodes]
    degree = graph.start[nodes + 1] - first
    owner = np.repeat(np.arange(len(nodes), dtype=np.int32), degree)
    arcs = (first - np.cumsum(degree) + degree)[owner] + np.arange(len(owner))
    return arcs.astype(np.int32), owner


def add_rows(sums: NDArray[Any], owner: Int32s, rows: NDArray[Any]) -> None:
    """Add each row to its owner's sum. The owners are sorted."""
    first = np.flatnonzero(np.diff(owner, prepend=-1))
    sums[owner[first]] += np.add.reduceat(rows, first, dtype=sums.dtype)


def _aligned(shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Zeros whose rows do not straddle cache lines."""
    size = math.prod(shape) * dtype.itemsize
    raw = np.zeros(size + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)
