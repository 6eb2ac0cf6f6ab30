"""Penalties on sums and on counts of values."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from zerogap.model.keywords.diagram import add_sum
from zerogap.model.keywords.gap import Gap
from zerogap.model.keywords.pieces import STEP, Cost, Penalty, Pieces, Scope, times


class Weights(NamedTuple):
    """Value a weighs slope * a, plus what is listed for it."""

    slope: int
    listed: Mapping[int, int]

    @staticmethod
    def among(values: Iterable[int], weight: int = 1) -> "Weights":
        return Weights(0, dict.fromkeys(values, weight))

    def of(self, value: int) -> int:
        return self.slope * value + self.listed.get(value, 0)


class Linear(NamedTuple):
    weights: Sequence[Weights]
    gap: Gap

    def cost(self, values: Sequence[int]) -> Cost:
        return self.gap.cost(sum(map(Weights.of, self.weights, values)))

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        pieces.spend(sum(STEP + pieces.domains[x] for x in scope))
        pieces.spend(sum(len(weights.listed) for weights in self.weights))

        @cache
        def row(size: int, slope: int, *listed: tuple[int, int]) -> tuple[int, ...]:
            pieces.spend(STEP * size)
            return tuple(map(Weights(slope, dict(listed)).of, range(size)))

        rows = [
            (x, row(pieces.domains[x], weights.slope, *weights.listed.items()))
            for x, weights in zip(scope, self.weights, strict=True)
        ]
        add_sum(pieces, rows, self.gap)


def least_for_a_count(sizes: Sequence[int]) -> int:
    """About what it takes from the budget to count one value among domains of these sizes."""
    return sum(sizes) + 6 * STEP * len(sizes)


class Counts(NamedTuple):
    """A price on each value's count, in which a position counts with its sign."""

    signs: Sequence[int]
    listed: Sequence[tuple[int, Gap]] = ()
    every: Gap | None = None  # applies to all values, and is free at a count of 0

    def cost(self, values: Sequence[int]) -> Cost:
        counts = Counter[int]()
        for sign, value in zip(self.signs, values, strict=True):
            counts[value] += sign
        total = sum(gap.cost(counts[value]) for value, gap in self.listed)
        return total + (sum(map(self.every.cost, counts.values())) if self.every else 0)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        gaps = list(self.listed)
        if self.every:
            sizes = [pieces.domains[x] for x in scope]
            pieces.require(max(sizes, default=0) * least_for_a_count(sizes))
            gaps += [(value, self.every) for value in range(max(sizes, default=0))]
        for value, gap in gaps:
            Linear([Weights(0, {value: sign}) for sign in self.signs], gap).decompose(scope, pieces)


class WorseCount(NamedTuple):
    """`weight` times the larger of the total shortfall and the total surplus of the counts."""

    bounds: Sequence[tuple[int, Gap]]
    weight: Cost

    def cost(self, values: Sequence[int]) -> Cost:
        counts = Counter(values)
        shortfall = sum(max(0, gap.low - counts[value]) for value, gap in self.bounds)
        surplus = sum(max(0, counts[value] - gap.high) for value, gap in self.bounds)
        return times(self.weight, max(shortfall, surplus))

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        # max(shortfall, surplus) = surplus + max(0, shortfall - surplus)
        counts, balances = range(len(scope) + 1), []
        for value, gap in self.bounds:
            count = pieces.variable(len(counts))
            counting = [*[Weights.among([value])] * len(scope), Weights(-1, {})]
            Linear(counting, Gap(0, 0)).decompose([*scope, count], pieces)
            surplus = [max(0, n - gap.high) for n in counts]
            pieces.add([count], {(n,): times(self.weight, surplus[n]) for n in counts})
            balances.append((count, [max(0, gap.low - n) - surplus[n] for n in counts]))
        add_sum(pieces, balances, Gap.comparing("<=", 0, self.weight, power=1))


class Overlap(NamedTuple):
    """A price on the number of positions at which the two halves are equal and not 0."""

    gap: Gap

    def cost(self, values: Sequence[int]) -> Cost:
        pairs = zip(values, values[len(values) // 2 :], strict=False)
        return self.gap.cost(sum(a == b != 0 for a, b in pairs))

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        flags = []
        for x, y in zip(scope, scope[len(scope) // 2 :], strict=False):
            rows, columns = pieces.domains[x], pieces.domains[y]
            pieces.require(STEP * rows * columns)
            flags.append(pieces.variable(2))
            allowed = ((a, b, int(a == b != 0)) for a in range(rows) for b in range(columns))
            pieces.add([x, y, flags[-1]], dict.fromkeys(allowed, 0), math.inf)
        add_sum(pieces, [(flag, [0, 1]) for flag in flags], self.gap)


class Together(NamedTuple):
    """The sum of penalties, each on some positions of the scope."""

    parts: Sequence[tuple[Sequence[int], Penalty]]

    def cost(self, values: Sequence[int]) -> Cost:
        return sum(part.cost([values[i] for i in positions]) for positions, part in self.parts)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        for positions, part in self.parts:
            part.decompose([scope[i] for i in positions], pieces)
