"""Checking a search: that its nodes cover every assignment, and the bound of each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap.model.costs import Int64s
from zerogap.proof.stacks import Stacks, Total, require
from zerogap.proof.steps import Step


class Node(NamedTuple):
    dead: NDArray[np.bool_]  # by value: it is outside this node
    shifts: Int64s
    known: Total  # a bound already shown for a node that contains this one


class Tree:
    """Each assignment lies in a node of `stack` or `waiting`, or else costs at least `floor`."""

    def __init__(self, problem: Stacks, room: int) -> None:
        self.problem, self.room = problem, room
        self.floor: Total = math.inf
        self.stack: list[Node] = []
        self.waiting = {0: (np.packbits(np.zeros(len(problem.unary), bool)), problem.constant)}

    def bound(self) -> Total:
        open_bounds = [node.known for node in self.stack] + [k for _, k in self.waiting.values()]
        return min([self.floor, *open_bounds])

    def apply(self, step: Step, words: Int64s) -> None:
        problem = self.problem
        values = len(problem.unary)
        held = (len(self.stack) + 2) * (problem.slots + values + 32)
        held += len(self.waiting) * (values // 64 + 32)
        require(held <= self.room, "the open nodes do not fit the memory limit")
        if step is Step.RESUME:
            require(len(words) == 1 and int(words[0]) in self.waiting, "no such node is waiting")
            packed, known = self.waiting.pop(int(words[0]))
            dead = np.unpackbits(packed, count=values).astype(bool)
            self.stack.append(Node(dead, np.zeros(problem.slots, np.int64), known))
            return
        require(self.stack, "no node is open")
        dead, shifts, known = self.stack.pop()
        if step is Step.MOVE:
            slots, amounts = words[: len(words) // 2], words[len(words) // 2 :]
            require(len(slots) == len(amounts), "expected an amount for each slot")
            require(((slots >= 0) & (slots < problem.slots)).all(), "there is no such slot")
            shifts[slots] = amounts
            self.stack.append(Node(dead, shifts, known))
            return
        bound, excess = problem.bound(1, shifts, dead)
        known = max(known, bound)
        if step is Step.PRUNE:
            require(
                len(words) and ((words >= 0) & (words < values)).all(), "there is no such value"
            )
            if bound < math.inf:
                gained = bound - problem.constant + int(excess[words].min())
                self.floor = min(self.floor, max(known, problem.above_constant(1, gained)))
            dead[words] = True
            self.stack.append(Node(dead, shifts, known))
        elif step is Step.BRANCH:
            require(
                len(words) == 3 and 0 <= words[0] < len(problem.ids), "there is no such variable"
            )
            x, low, high = words.tolist()
            own = slice(problem.value_start[x], problem.value_start[x + 1])
            labels = np.arange(problem.sizes[x])
            inside, second = (low <= labels) & (labels <= high), dead.copy()
            second[own] |= inside
            dead[own] |= ~inside
            self.stack += [Node(second, shifts.copy(), known), Node(dead, shifts, known)]
        elif step is Step.DEFER:
            require(len(words) == 1 and int(words[0]) not in self.waiting, "the number is in use")
            self.waiting[int(words[0])] = np.packbits(dead), known
        else:
            self.floor = min(self.floor, known)
