"""Comparisons and disjunctions of two variables, whose values are their indices."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zerogap.model.keywords.gap import Gap
from zerogap.model.keywords.pieces import STEP, Cost, Pieces, Scope, stored, times
from zerogap.model.keywords.sums import Linear, Weights, price_of_addend

_LARGEST_TABLE = 2**20


def _fits_a_table(scope: Scope, pieces: Pieces) -> bool:
    """A table propagates best. Once the budget runs low, sums do the same in little room."""
    size = math.prod(pieces.domains[x] for x in scope)
    return size <= _LARGEST_TABLE and size <= pieces.tables.left // 32


def _price(sizes: Sequence[int], sums: int) -> int:
    as_table = STEP * sum(sizes) + math.prod(sizes)
    as_sums = sums * sum(price_of_addend(size, size) for size in sizes)
    return min(as_table, as_sums // 4) if math.prod(sizes) <= _LARGEST_TABLE else as_sums


class Comparison(NamedTuple):
    """x - y against `offset`: `unit` for each step of violation, forbidden beyond `tolerance`."""

    comparator: str
    offset: int
    tolerance: int
    unit: int

    def cost(self, values: Sequence[int]) -> Cost:
        steps = Gap.comparing(self.comparator, self.offset, 1, power=1).cost(values[0] - values[1])
        return steps * self.unit if steps <= max(0, self.tolerance) else math.inf

    def price(self, sizes: Sequence[int]) -> int:
        return _price(sizes, 1 + (self.tolerance > 0))

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        rows, columns = (pieces.domains[x] for x in scope)
        if _fits_a_table(scope, pieces):
            pieces.spend(STEP * (rows + columns))
            costs = np.array([stored(self.cost([d, 0])) for d in range(1 - columns, rows)])
            differences = np.subtract.outer(np.arange(rows), np.arange(columns))
            pieces.use(scope, pieces.dense(costs[differences + columns - 1]))
            return
        difference, slack = [Weights(1, {}), Weights(-1, {})], max(0, self.tolerance)
        hard = Gap.comparing(self.comparator, self.offset)
        widened = Gap(hard.low - slack, hard.high + slack, hard.below, hard.above)
        Linear(difference, widened).decompose(scope, pieces)
        if slack:
            soft = Gap.comparing(self.comparator, self.offset, self.unit, power=1)
            Linear(difference, soft).decompose(scope, pieces)


class Task(NamedTuple):
    duration: int
    dropped: int | None = None  # the value that leaves the task out; later ones are forbidden
    weight: Cost = 0  # of leaving it out

    def cost(self, start: int) -> Cost:
        if self.dropped is None or start < self.dropped:
            return 0
        return self.weight if start == self.dropped else math.inf

    def runs(self, start: int) -> bool:
        return self.dropped is None or start < self.dropped


class Disjunction(NamedTuple):
    """`weight` if two tasks, which start at x and at y, overlap."""

    first: Task
    second: Task
    weight: Cost = math.inf

    def cost(self, values: Sequence[int]) -> Cost:
        (x, y), (first, second, weight) = values, self
        apart = x >= y + second.duration or y >= x + first.duration
        clash = first.runs(x) and second.runs(y) and not apart
        return first.cost(x) + second.cost(y) + times(weight, clash)

    def price(self, sizes: Sequence[int]) -> int:
        return _price(sizes, 2)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        far = sum(pieces.domains[x] for x in scope)
        pieces.spend(STEP * far)
        starts, ends = [], []
        for x, task in zip(scope, self[:2], strict=True):
            values = range(pieces.domains[x])
            if costs := {(a,): task.cost(a) for a in values if not task.runs(a)}:
                pieces.add([x], dict(costs.items()))
            # A task that is left out starts after every end.
            duration = max(-far, min(task.duration, far))
            starts.append([a if task.runs(a) else 2 * far for a in values])
            ends.append([a + duration if task.runs(a) else 0 for a in values])
        if _fits_a_table(scope, pieces):
            clash = np.less.outer(starts[0], ends[1]) & np.greater.outer(ends[0], starts[1])
            pieces.use(scope, pieces.dense(np.where(clash, stored(self.weight), 0)))
            return
        order = pieces.variable(3)  # which task is the later one, or neither
        pieces.use([order], pieces.dense(np.array([0, 0, stored(self.weight)])))
        for late in (0, 1):
            waived = [0 if choice == late else 2 * far for choice in range(3)]
            early = [-end for end in ends[1 - late]]
            weights = [Weights.by_value(row) for row in (starts[late], early, waived)]
            variables = [scope[late], scope[1 - late], order]
            Linear(weights, Gap.comparing(">=", 0)).decompose(variables, pieces)
