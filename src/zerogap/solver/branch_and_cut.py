"""Branch and bound on the compact LP, for packing and covering problems.

HiGHS only guides it: a node is closed, or a value removed, by duals evaluated in integers. It
writes no proof steps.
"""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.solver import INFINITE
from zerogap.model.network import starts
from zerogap.relax.problem import heaviest_values
from zerogap.solver.compact import IMPORT_ROUNDS, MOST_ENTRIES, CompactLP, Prices, find_constraints
from zerogap.solver.core import Core
from zerogap.solver.method import Memory, Resumable

_FRACTIONAL = 1e-6


class _Branch(NamedTuple):
    value: int
    is_taken: bool
    moved: float  # how far that moves the value's weight


class _Node(NamedTuple):
    bound: int
    order: int
    allowed: NDArray[np.bool_]  # by value
    branch: _Branch | None


class BranchAndCut(Resumable):
    least_share = 1 / 6

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.head_start = IMPORT_ROUNDS * core.run.options.first_effort
        self.is_spent = not core.problem.hard or core.problem.entries > MOST_ENTRIES
        self._has_root = False

    def share(self, leading: float, limit: int) -> float:
        return super().share(leading, limit) if self._has_root else 1.0

    def work(self) -> Iterator[int]:
        core, draft = self.core, self.core.draft()
        constraints = find_constraints(draft.problem, core.run.stop)
        yield 50 * core.problem.entries
        if constraints is None:
            return
        draft.shift(constraints.shifts, spare=1e3 * draft.problem.span)
        if not draft.is_open or not draft.problem.variables:
            return
        tree = _Tree(draft, CompactLP(draft.problem, constraints, core.run.stop))
        for effort in tree.explore():
            self._has_root = draft.run.nodes > 1 or self._has_root
            core.run.nodes += draft.run.nodes - tree.counted
            tree.counted = draft.run.nodes
            bound = (draft.form.base + tree.bound) / draft.form.scale
            self.bound = bound * core.form.scale - core.form.base
            yield effort


class _Tree:
    """It dives into the more promising child, and then takes the open node of least bound."""

    def __init__(self, core: Core, compact: CompactLP) -> None:
        self._core, self._compact, problem = core, compact, core.problem
        self._value_start = starts(problem.domain)
        self._owner = np.repeat(np.arange(problem.variables), problem.domain)
        self._order = itertools.count(0, -1)
        self._open: list[_Node] = []
        self._most_open = Memory.of(core).cut_nodes // (400 + len(problem.unary))
        finite = np.where(problem.unary < INFINITE, problem.unary, 0)
        self._guessed_gain = 0.1 * np.maximum.reduceat(finite, self._value_start[:-1])[self._owner]
        self._gains, self._trials = np.zeros((2, 2, len(finite)))  # by side and value
        self.bound = self.counted = 0

    def explore(self) -> Iterator[int]:
        core = self._core
        stack = [_Node(0, next(self._order), core.problem.unary < INFINITE, None)]
        while stack or self._open:
            self.bound = min(node.bound for node in stack + self._open[:1])
            core.prove(self.bound)
            node = stack.pop() if stack else heapq.heappop(self._open)
            if node.bound >= core.limit:
                continue
            core.run.nodes += 1
            children = yield from self._expand(node)
            if not core.is_open:
                return
            if children and len(self._open) < self._most_open:
                heapq.heappush(self._open, children.pop(0))
            stack += children
        core.prove(core.limit)

    def _expand(self, node: _Node) -> Generator[int, None, list[_Node]]:
        """Returns the children, with the more promising one last."""
        core, compact = self._core, self._compact
        compact.lp.restrict(node.allowed)
        bound, allowed = node.bound, node.allowed
        # The duals of a solve that stops early can fall just short.
        for enough in (core.limit + 0.01 * core.step + 1e-6 * core.problem.largest, math.inf):
            yield from compact.optimise(enough)
            yield 300_000 + 20 * len(allowed)
            prices = self._prices(allowed)
            if compact.value != enough or (prices and prices.bound >= core.limit * prices.factor):
                break
        if prices is not None:
            bound = max(bound, -(-prices.bound // prices.factor))
            room = (core.limit - 1) * prices.factor - prices.bound
            allowed = allowed & (prices.margins <= max(-1, min(room, INFINITE)))
        if node.branch is not None:
            at = int(node.branch.is_taken), node.branch.value
            self._gains[at] += (min(bound, core.limit) - node.bound) / node.branch.moved
            self._trials[at] += 1
        if bound >= core.limit:
            return []
        weights = np.zeros(len(allowed))
        if compact.value is not None and compact.value < math.inf:
            weights = np.nan_to_num(compact.lp.marginals()).clip(0, 1)
            compact.drop_idle_cuts(weights)
        values = heaviest_values(core.problem, np.where(allowed, weights, -1))
        core.offer(values)
        if core.run.nodes % 8 == 1:
            core.offer(native.anneal(core.problem, values, 1, 1, 0, 0, core.run.stop))
        choices = np.add.reduceat(allowed, self._value_start[:-1], dtype=np.int64)
        if bound >= core.limit or choices.max() == 1:
            return []
        value = self._pick(weights, allowed & (choices > 1)[self._owner])
        sides = (False, True) if weights[value] >= 0.5 else (True, False)
        return [self._child(bound, allowed, value, side, weights[value]) for side in sides]

    def _prices(self, allowed: NDArray[np.bool_]) -> Prices | None:
        compact = self._compact
        if compact.value is None:
            return None
        if compact.value < math.inf:
            return compact.exact(*compact.lp.duals(), allowed)
        if (ray := compact.lp.ray()) is None:
            return None
        for length in (10.0, 1e4):
            scale = length * self._core.limit
            prices = compact.exact(ray[0] * scale, ray[1] * scale, allowed)
            if prices is not None and prices.bound >= self._core.limit * prices.factor:
                return prices
        return None

    def _pick(self, weights: NDArray[np.float64], candidates: NDArray[np.bool_]) -> int:
        """The value whose two branches have gained most so far (pseudo-costs)."""
        gains = np.where(self._trials, self._gains / self._trials.clip(1), self._guessed_gain)
        moved = np.stack([weights, 1 - weights])
        score = np.maximum(gains * moved, 1e-3 * self._core.step).prod(axis=0)
        score = np.where(moved.min(axis=0) > _FRACTIONAL, score, 1e-9 * weights)
        return int(np.where(candidates, score, -1).argmax())

    def _child(
        self, bound: int, allowed: NDArray[np.bool_], value: int, is_taken: bool, weight: float
    ) -> _Node:
        allowed, x = allowed.copy(), self._owner[value]
        if is_taken:
            allowed[self._value_start[x] : self._value_start[x + 1]] = False
        allowed[value] = is_taken
        branch = _Branch(value, is_taken, max(abs(is_taken - weight), 0.01))
        return _Node(bound, next(self._order), allowed, branch)
