"""Penalties on sums and on counts of values."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from zerogap.model.costs import INFINITY
from zerogap.model.keywords.adders import add_circuit
from zerogap.model.keywords.diagram import add_chain
from zerogap.model.keywords.gap import Gap
from zerogap.model.keywords.pieces import STEP, Addends, Cost, Penalty, Pieces, Scope, times
from zerogap.model.keywords.rows import rows_of


class Weights(NamedTuple):
    """Value a weighs slope * a, plus what is listed for it."""

    slope: int
    listed: Mapping[int, int]

    @staticmethod
    def among(values: Iterable[int], weight: int = 1) -> "Weights":
        return Weights(0, dict.fromkeys(values, weight))

    @staticmethod
    def by_value(weights: Iterable[int]) -> "Weights":
        return Weights(0, dict(enumerate(weights)))

    def within(self, size: int) -> dict[int, int]:
        """The weights other than 0, in a domain of this size."""
        values = range(size) if self.slope else self.listed
        return {a: weight for a in values if 0 <= a < size and (weight := self.of(a))}

    def of(self, value: int) -> int:
        return self.slope * value + self.listed.get(value, 0)


class Linear(NamedTuple):
    weights: Sequence[Weights]
    gap: Gap

    def cost(self, values: Sequence[int]) -> Cost:
        return self.gap.cost(sum(map(Weights.of, self.weights, values)))

    def price(self, sizes: Sequence[int]) -> int:
        pairs = zip(sizes, self.weights, strict=True)
        return sum(price_of_addend(size, size if w.slope else len(w.listed)) for size, w in pairs)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        pieces.spend(sum(STEP + len(weights.listed) for weights in self.weights))
        if not pieces.keeps_rows and self._as_chain(scope, pieces):
            return
        pairs = list(zip(scope, self.weights, strict=True))
        pieces.spend(STEP * sum(pieces.domains[x] for x, weights in pairs if weights.slope))
        addends: Addends = [(x, weights.within(pieces.domains[x])) for x, weights in pairs]
        for row in rows_of(pieces, addends, self.gap):
            if pieces.keeps_rows:
                pieces.rows.append(row)
            else:
                add_circuit(pieces, row)

    def _as_chain(self, scope: Scope, pieces: Pieces) -> bool:
        pieces.spend(sum(pieces.domains[x] for x in scope))

        @cache
        def row(size: int, slope: int, *listed: tuple[int, int]) -> tuple[int, ...]:
            pieces.spend(STEP * size)
            return tuple(map(Weights(slope, dict(listed)).of, range(size)))

        rows = [
            (x, row(pieces.domains[x], weights.slope, *weights.listed.items()))
            for x, weights in zip(scope, self.weights, strict=True)
        ]
        return add_chain(pieces, rows, self.gap)


def price_of_addend(size: int, weighted: int) -> int:
    """For a domain of this size, in which so many values have a weight."""
    return 12 * STEP + size + 3 * STEP * weighted * weighted.bit_length()


def price_of_count(sizes: Sequence[int]) -> int:
    return sum(price_of_addend(size, 1) for size in sizes)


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

    def price(self, sizes: Sequence[int]) -> int:
        values = len(self.listed) + (max(sizes, default=0) if self.every else 0)
        return values * price_of_count(sizes)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        gaps = list(self.listed)
        if self.every:
            largest = max((pieces.domains[x] for x in scope), default=0)
            gaps += [(value, self.every) for value in range(largest)]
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

    def price(self, sizes: Sequence[int]) -> int:
        counter = price_of_addend(len(sizes) + 1, len(sizes) + 1)
        return len(self.bounds) * (price_of_count(sizes) + 2 * counter)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        # max(shortfall, surplus) = surplus + max(0, shortfall - surplus)
        counts, counters, balances = range(len(scope) + 1), [], []
        for value, gap in self.bounds:
            count = pieces.variable(len(counts))
            counting = [*[Weights.among([value])] * len(scope), Weights(-1, {})]
            Linear(counting, Gap(0, 0)).decompose([*scope, count], pieces)
            surplus = [max(0, n - gap.high) for n in counts]
            pieces.add([count], {(n,): times(self.weight, surplus[n]) for n in counts})
            counters.append(count)
            balances.append(Weights.by_value(max(0, gap.low - n) - surplus[n] for n in counts))
        Linear(balances, Gap.comparing("<=", 0, self.weight, power=1)).decompose(counters, pieces)


class Overlap(NamedTuple):
    """A price on the number of positions at which the two halves are equal and not 0."""

    gap: Gap

    def cost(self, values: Sequence[int]) -> Cost:
        pairs = zip(values, values[len(values) // 2 :], strict=False)
        return self.gap.cost(sum(a == b != 0 for a, b in pairs))

    def price(self, sizes: Sequence[int]) -> int:
        pairs = zip(sizes, sizes[len(sizes) // 2 :], strict=False)
        return sum(2 * rows * columns + price_of_addend(2, 1) for rows, columns in pairs)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        flags = []
        for x, y in zip(scope, scope[len(scope) // 2 :], strict=False):
            rows, columns = pieces.domains[x], pieces.domains[y]
            flags.append(pieces.variable(2))
            overlaps = np.eye(rows, columns, dtype=np.int8)
            overlaps[0, 0] = 0
            agrees = np.equal.outer(overlaps, (0, 1))
            pieces.use([x, y, flags[-1]], pieces.dense(np.where(agrees, 0, INFINITY)))
        Linear([Weights.among([1])] * len(flags), self.gap).decompose(flags, pieces)


class Together(NamedTuple):
    """The sum of penalties, each on some positions of the scope."""

    parts: Sequence[tuple[Sequence[int], Penalty]]

    def cost(self, values: Sequence[int]) -> Cost:
        return sum(part.cost([values[i] for i in positions]) for positions, part in self.parts)

    def price(self, sizes: Sequence[int]) -> int:
        return sum(part.price([sizes[i] for i in positions]) for positions, part in self.parts)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        for positions, part in self.parts:
            part.decompose([scope[i] for i in positions], pieces)
