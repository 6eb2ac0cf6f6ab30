"""Branch and bound on the compact LP, for packing and covering problems.

HiGHS only guides it: a node is closed, or a value removed, by duals evaluated in integers. It
writes no proof steps.
"""

import heapq
import itertools
import math
import threading
import time
from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.solver import INFINITE
from zerogap.model.costs import Int32s
from zerogap.model.network import starts
from zerogap.relax.problem import heaviest_values
from zerogap.solver.compact import IMPORT_ROUNDS, MOST_ENTRIES, CompactLP, Prices, find_constraints
from zerogap.solver.core import Core
from zerogap.solver.method import Memory, Method
from zerogap.solver.run import in_threads

_FRACTIONAL = 1e-6
_LEAST_GAIN = 0.2  # of a node's gap: after a round of cuts that gains less, branching is quicker
_WAIT = 500_000  # effort, and nanoseconds


class _Branch(NamedTuple):
    value: int
    is_taken: bool
    moved: float  # how far that moves the value's weight


class _Node(NamedTuple):
    bound: int
    order: int
    allowed: NDArray[np.bool_]  # by value
    branch: _Branch | None


class BranchAndCut(Method):
    least_share = 1 / 6

    def __init__(self, core: Core) -> None:
        self._core = core
        self.head_start = IMPORT_ROUNDS * core.run.options.first_effort
        self.is_spent = not core.problem.hard or core.problem.entries > MOST_ENTRIES
        self._divers: list[Diver] = []

    def share(self, leading: float, limit: int) -> float:
        return super().share(leading, limit) if self.uses_threads else 1.0

    def advance(self, effort: int) -> None:
        core, divers = self._core, self._divers
        if not divers:
            if (first := self._first_diver()) is None:
                self.is_spent = True
                return
            divers.append(first)
        tree = divers[0].tree
        while len(divers) < self.threads:
            divers.append(type(divers[0])(tree, divers[0].compact.copy()))
        # Every diver gets its turn, since each may hold nodes.
        if self.threads < len(divers):
            for diver in divers:
                diver.work_for(effort // len(divers), core)
        else:
            in_threads([partial(diver.work_for, effort, core) for diver in divers])
        draft = tree.core
        core.run.nodes += draft.run.nodes - tree.counted
        tree.counted = draft.run.nodes
        self.uses_threads = tree.counted > 1  # once the root is done
        bound = (draft.form.base + tree.bound) / draft.form.scale
        self.bound = bound * core.form.scale - core.form.base

    def _first_diver(self) -> "Diver | None":
        draft = self._core.draft()
        self.overdraft += 50 * draft.problem.entries
        if (constraints := find_constraints(draft.problem, draft.run.stop)) is None:
            return None
        draft.shift(constraints.shifts, spare=1e3 * draft.problem.span)
        if not draft.is_open or not draft.problem.variables:
            return None
        return Diver(Tree(draft), CompactLP(draft.problem, constraints, draft.run.stop))


class Tree:
    """What the divers share: the open nodes, and what branching on each value has gained."""

    def __init__(self, core: Core) -> None:
        self.core, problem = core, core.problem
        self.value_start = starts(problem.domain)
        self.owner = np.repeat(np.arange(problem.variables), problem.domain)
        finite = np.where(problem.unary < INFINITE, problem.unary, 0)
        self.guessed_gain = 0.1 * np.maximum.reduceat(finite, self.value_start[:-1])[self.owner]
        self.gains, self.trials = np.zeros((2, 2, len(finite)))  # by side and value
        self.order = itertools.count(0, -1)
        self.bound = self.counted = 0
        self.root_prices: Prices | None = None
        self._most_open = Memory.of(core).cut_nodes // (400 + len(problem.unary))
        self._open = [_Node(0, next(self.order), problem.unary < INFINITE, None)]
        self._dives: dict[Diver, list[_Node]] = {}  # the last of each is being expanded
        self._lock = threading.Lock()

    def next_node(self, diver: "Diver", children: list[_Node]) -> _Node | None:
        """Replace the diver's node by its children. It goes on with the last, or the best open."""
        with self._lock:
            dive = self._dives.setdefault(diver, [])
            del dive[-1:]
            if children and len(self._open) < self._most_open:
                heapq.heappush(self._open, children.pop(0))
            dive += children
            if not dive and self._open:
                dive.append(heapq.heappop(self._open))
            left = itertools.chain(self._open[:1], *self._dives.values())
            self.bound = min((node.bound for node in left), default=self.core.limit)
            self.core.prove(self.bound)
            self.core.run.nodes += bool(dive)
            return dive[-1] if dive else None


class Diver:
    """One thread's part in the search, with an LP of its own."""

    def __init__(self, tree: Tree, compact: CompactLP) -> None:
        self.tree, self.compact, self._core = tree, compact, tree.core
        self._pieces, self._credit = self._explore(), 0

    def work_for(self, effort: int, racing: Core) -> None:
        self._credit += effort
        while self._credit > 0 and racing.is_open:
            self._credit -= next(self._pieces)

    def _explore(self) -> Iterator[int]:
        """Yields the effort of each piece of work."""
        children: list[_Node] = []
        while True:
            node, children = self.tree.next_node(self, children), []
            if node is None:  # other divers hold every node
                time.sleep(_WAIT / 1e9)
                yield _WAIT
            elif node.bound < self._core.limit:
                children = yield from self._expand(node)

    def _expand(self, node: _Node) -> Generator[int, None, list[_Node]]:
        """Returns the children, with the more promising one last."""
        core, compact = self._core, self.compact
        compact.lp.restrict(node.allowed)
        bound, allowed = node.bound, node.allowed
        # The duals of a solve that stops early can fall just short.
        for enough in (core.limit + 0.01 * core.step + 1e-6 * core.problem.largest, math.inf):
            yield from compact.optimise(
                enough, _LEAST_GAIN if node.branch and enough < math.inf else -math.inf
            )
            yield 300_000 + 20 * len(allowed)
            prices = self._prices(allowed)
            if compact.value != enough or (prices and prices.bound >= core.limit * prices.factor):
                break
        if prices is not None:
            bound = max(bound, -(-prices.bound // prices.factor))
            allowed = allowed & prices.afford(core.limit)
        if node.branch is None:
            self.tree.root_prices = prices
        else:
            at = int(node.branch.is_taken), node.branch.value
            self.tree.gains[at] += (min(bound, core.limit) - node.bound) / node.branch.moved
            self.tree.trials[at] += 1
        if bound >= core.limit:
            return []
        weights = np.zeros(len(allowed))
        if compact.value is not None and compact.value < math.inf:
            weights = np.nan_to_num(compact.lp.marginals()).clip(0, 1)
            compact.drop_idle_cuts(weights)
        values = heaviest_values(core.problem, np.where(allowed, weights, -1))
        yield from self._offer(values, prices)
        choices = np.add.reduceat(allowed, self.tree.value_start[:-1], dtype=np.int64)
        if bound >= core.limit or choices.max() == 1:
            return []
        value = self._pick(weights, allowed & (choices > 1)[self.tree.owner])
        sides = (False, True) if weights[value] >= 0.5 else (True, False)
        return [self._child(bound, allowed, value, side, weights[value]) for side in sides]

    def _offer(self, values: Int32s, prices: Prices | None) -> Iterator[int]:
        """Try the rounded solution of a node."""
        core = self._core
        core.offer(values)
        if core.run.nodes % 8 == 1:
            core.offer(native.anneal(core.problem, values, 1, 1, 0, 0, core.run.stop))
        yield 0

    def _prices(self, allowed: NDArray[np.bool_]) -> Prices | None:
        compact = self.compact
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
        gains = np.where(
            self.tree.trials, self.tree.gains / self.tree.trials.clip(1), self.tree.guessed_gain
        )
        moved = np.stack([weights, 1 - weights])
        score = np.maximum(gains * moved, 1e-3 * self._core.step).prod(axis=0)
        score = np.where(moved.min(axis=0) > _FRACTIONAL, score, 1e-9 * weights)
        return int(np.where(candidates, score, -1).argmax())

    def _child(
        self, bound: int, allowed: NDArray[np.bool_], value: int, is_taken: bool, weight: float
    ) -> _Node:
        allowed, x = allowed.copy(), self.tree.owner[value]
        if is_taken:
            allowed[self.tree.value_start[x] : self.tree.value_start[x + 1]] = False
        allowed[value] = is_taken
        branch = _Branch(value, is_taken, max(abs(is_taken - weight), 0.01))
        return _Node(bound, next(self.tree.order), allowed, branch)
