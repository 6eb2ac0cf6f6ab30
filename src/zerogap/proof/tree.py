"""Checking a search: that its nodes cover every assignment, and the bound of each.

A node's bound is the sum of the least costs of all functions and variables, after its shifts and
without its dead values. No step depends on a bound, so the functions are read for many at once.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zerogap.model.costs import Int64s
from zerogap.model.network import exact_sum
from zerogap.proof.stacks import INF, WIDE, Stacks, Total, require
from zerogap.proof.steps import Step

_BATCH_WORDS = 2**22
_MOST_ROWS = 1024


@dataclass
class Known:
    """A bound on a node and on all inside it. It is filled in when its batch is read."""

    value: Total = -math.inf


@dataclass
class Node:
    dead: NDArray[np.bool_]  # by value: it is outside this node
    shifts: Int64s  # by slot, within WIDE
    received: Int64s  # by value: the sum of its slots' shifts
    known: Known


class Tree:
    """Each assignment lies in a node of `stack` or `waiting`, or else costs at least `floor`."""

    def __init__(self, problem: Stacks, room: int) -> None:
        self.problem, self.room, self.values = problem, room, len(problem.unary)
        self.floor: Total = math.inf
        self.stack: list[Node] = []
        self.waiting = {0: (np.packbits(np.zeros(self.values, bool)), Known(problem.constant))}
        self._value_of = problem.slot_values()
        self._variable_of = np.repeat(np.arange(len(problem.ids)), problem.sizes)
        rows = min(_MOST_ROWS, 1 + min(_BATCH_WORDS, max(room, 0) // 8) // (problem.slots + 1))
        self._rows = np.empty((rows, problem.slots), np.int64)
        self._pending: list[tuple[Known, Known, int, int | None]] = []

    def bound(self) -> Total:
        self._read_batch()
        still_open = [node.known for node in self.stack] + [k for _, k in self.waiting.values()]
        return min([self.floor, *(known.value for known in still_open)])

    def apply(self, step: Step, words: Int64s) -> None:
        held = (len(self.stack) + 2) * (self.problem.slots + 2 * self.values + 64)
        held += len(self.waiting) * (self.values // 64 + 32)
        require(held <= self.room, "the open nodes do not fit the memory limit")
        if step is Step.RESUME:
            require(len(words) == 1 and int(words[0]) in self.waiting, "no such node is waiting")
            packed, known = self.waiting.pop(int(words[0]))
            dead = np.unpackbits(packed, count=self.values).astype(bool)
            shifts, received = (np.zeros(n, np.int64) for n in (self.problem.slots, self.values))
            self.stack.append(Node(dead, shifts, received, known))
            return
        require(self.stack, "no node is open")
        node = self.stack[-1]
        if step is Step.MOVE:
            self._move(node, words[: len(words) // 2], words[len(words) // 2 :])
        elif step is Step.PRUNE:
            exist = len(words) and words.min() >= 0 and words.max() < self.values
            require(exist, "there is no such value")
            self._measure(node, words)
            node.dead[words] = True
        elif step is Step.BRANCH:
            self._branch(node, words)
        elif step is Step.DEFER:
            require(len(words) == 1 and int(words[0]) not in self.waiting, "the number is in use")
            self._measure(self.stack.pop())
            self.waiting[int(words[0])] = np.packbits(node.dead), node.known
        else:
            self._measure(self.stack.pop(), is_closed=True)

    def _move(self, node: Node, slots: Int64s, shifts: Int64s) -> None:
        require(0 < len(slots) == len(shifts), "expected a shift for each slot")
        is_listed = slots[0] >= 0 and slots[-1] < len(node.shifts)
        require(is_listed and (slots[:-1] < slots[1:]).all(), "expected slots, in increasing order")
        require(shifts.min() > -WIDE and shifts.max() < WIDE, "a shift is too large")
        values, change = self._value_of[slots], shifts - node.shifts[slots]
        # Floats only show that the sums below end far inside 64 bits, and so are exact.
        roughly = node.received + np.bincount(values, change, self.values)
        require(np.abs(roughly).max() < WIDE, "a value receives too much")
        np.add.at(node.received, values, change)
        node.shifts[slots] = shifts

    def _branch(self, node: Node, words: Int64s) -> None:
        require(len(words) == 3 and 0 <= words[0] < len(self.problem.ids), "no such variable")
        self._measure(node)
        first = Node(node.dead.copy(), node.shifts.copy(), node.received.copy(), node.known)
        x, low, high = words.tolist()
        own = slice(*self.problem.value_start[x : x + 2].tolist())
        labels = np.arange(own.stop - own.start)
        inside = (low <= labels) & (labels <= high)
        node.dead[own] |= inside
        first.dead[own] |= ~inside
        self.stack.append(first)

    def _measure(self, node: Node, pruned: Int64s | None = None, is_closed: bool = False) -> None:
        """Queue the node's bound, and how much more the assignments cost that the step discards."""
        unary = np.minimum(self.problem.unary + node.received, INF)
        unary[node.dead] = INF
        least = np.minimum.reduceat(unary, self.problem.value_start[:-1])
        excess = 0 if is_closed else None
        if pruned is not None:
            excess = int((unary[pruned] - least[self._variable_of[pruned]]).min())
        row = self._rows[len(self._pending)]
        row[:] = node.shifts
        np.putmask(row, node.dead.take(self._value_of), -WIDE)
        before, node.known = node.known, Known()
        self._pending.append((before, node.known, exact_sum(least), excess))
        if len(self._pending) == len(self._rows):
            self._read_batch()

    def _read_batch(self) -> None:
        pending, self._pending = self._pending, []
        minima = self.problem.summed_minima(self._rows[: len(pending)]) if pending else []
        for (before, known, unary, excess), functions in zip(pending, minima, strict=True):
            known.value = max(before.value, self.problem.above_constant(1, unary + functions))
            if excess is not None:
                discarded = self.problem.above_constant(1, unary + functions + excess)
                self.floor = min(self.floor, max(known.value, discarded))
