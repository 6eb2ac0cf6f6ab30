"""Values that variables may not share, and the largest of their costs."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from itertools import combinations
from typing import NamedTuple

import numpy as np

from zerogap.model.costs import INFINITY
from zerogap.model.keywords.gap import Gap
from zerogap.model.keywords.pieces import STEP, Cost, Pieces, Scope, times
from zerogap.model.keywords.sums import Linear, Weights, price_of_count

_MOST_SELECTOR_ENTRIES = 2**16  # beyond it, a chain of Booleans has the same LP and is smaller
_MOST_PAIRWISE = 40  # variables of a hard all-different that get a table for each pair


class Clique(NamedTuple):
    """At most one variable takes a value from its own set."""

    sets: Sequence[Set[int]]
    exactly: bool = False

    def cost(self, values: Sequence[int]) -> Cost:
        taken = sum(value in own for value, own in zip(values, self.sets, strict=True))
        return 0 if self.exactly <= taken <= 1 else math.inf

    def price(self, sizes: Sequence[int]) -> int:
        entries = len(sizes) * sum(sizes)
        return price_of_count(sizes) + (entries if entries <= _MOST_SELECTOR_ENTRIES else 0) // 8

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        entries = len(scope) * sum(pieces.domains[x] for x in scope)
        if pieces.keeps_rows or entries > _MOST_SELECTOR_ENTRIES:
            weights = [Weights.among(own) for own in self.sets]
            Linear(weights, Gap(int(self.exactly), 1)).decompose(scope, pieces)
            return
        # The selector names the variable that does; a last value stands for none.
        choices = len(scope) + (not self.exactly)
        selector = pieces.variable(choices)
        for i, (x, own) in enumerate(zip(scope, self.sets, strict=True)):
            inside = np.zeros(pieces.domains[x], bool)
            inside[[value for value in own if 0 <= value < len(inside)]] = True
            agree = (np.arange(choices) == i)[:, np.newaxis] == inside
            pieces.use([selector, x], pieces.dense(np.where(agree, 0, INFINITY)))


class AllDifferent(NamedTuple):
    """`weight` for each pair of variables that share a value which is not excepted."""

    weight: Cost = math.inf
    excepted: Set[int] = frozenset()

    def cost(self, values: Sequence[int]) -> Cost:
        counts = Counter(value for value in values if value not in self.excepted)
        return times(self.weight, sum(n * (n - 1) // 2 for n in counts.values()))

    def price(self, sizes: Sequence[int]) -> int:
        largest = max(sizes, default=0)
        is_scarce = self.weight == math.inf and largest - len(self.excepted) <= 2 * len(sizes)
        if is_scarce:
            return largest * price_of_count(sizes)
        return STEP * (math.comb(len(sizes), 2) + largest * (1 + len(set(sizes)) ** 2))

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        largest = max((pieces.domains[x] for x in scope), default=0)
        pieces.spend(STEP * largest)
        values = [value for value in range(largest) if value not in self.excepted]
        hard, scarce = self.weight == math.inf, len(values) <= 2 * len(scope)
        as_rows = hard and pieces.keeps_rows
        if not (as_rows or (hard and scarce and len(scope) > _MOST_PAIRWISE)):
            self._pairs(scope, values, pieces)
        if as_rows or (hard and scarce and len(scope) > 2):
            # Pairs miss the pigeonhole principle. A clique for each value gives the matching LP.
            all_taken = len(values) == largest <= len(scope)
            for value in values:
                members = [x for x in scope if value < pieces.domains[x]]
                Clique([{value}] * len(members), all_taken).decompose(members, pieces)

    def _pairs(self, scope: Scope, values: list[int], pieces: Pieces) -> None:
        pieces.require(STEP * math.comb(len(scope), 2))
        functions: dict[tuple[int, int], int] = {}
        for x, y in combinations(scope, 2):
            shape = pieces.domains[x], pieces.domains[y]
            if shape not in functions:
                equal = [(value, value) for value in values if value < min(shape)]
                functions[shape] = pieces.listed(shape, dict.fromkeys(equal, self.weight))
            pieces.use([x, y], functions[shape])


class Largest(NamedTuple):
    """The largest of the costs of the values taken."""

    listed: Sequence[Mapping[int, Cost]]
    default: Cost

    def cost(self, values: Sequence[int]) -> Cost:
        costs = (own.get(a, self.default) for own, a in zip(self.listed, values, strict=True))
        return max(costs, default=0)

    def price(self, sizes: Sequence[int]) -> int:
        levels = len({self.default, *(cost for own in self.listed for cost in own.values())})
        return 4 * STEP * len(sizes) + levels * sum(sizes)

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        if not scope:
            return
        levels = sorted({self.default, *(cost for own in self.listed for cost in own.values())})
        rank = {cost: i for i, cost in enumerate(levels)}
        ceiling = pieces.variable(len(levels))
        pieces.add([ceiling], {(i,): cost for cost, i in rank.items()})
        for x, own in zip(scope, self.listed, strict=True):
            needed = np.full(pieces.domains[x], rank[self.default])
            listed = [a for a in own if 0 <= a < len(needed)]
            needed[listed] = [rank[own[a]] for a in listed]
            covers = np.arange(len(levels))[:, np.newaxis] >= needed
            pieces.use([ceiling, x], pieces.dense(np.where(covers, 0, INFINITY)))
