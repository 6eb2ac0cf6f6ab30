"""A price on a sum, as linear constraints. Hidden variables buy the room that a violation needs."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from zerogap.model.keywords.gap import Gap
from zerogap.model.keywords.pieces import STEP, Addends, Cost, Pieces, Row, stored

_RADIX = 16


def extremes(weights: Mapping[int, int], size: int) -> tuple[int, int]:
    """The least and the greatest weight of a variable's values."""
    taken = [*weights.values(), 0] if len(weights) < size else weights.values()
    return min(taken), max(taken)


def rows_of(pieces: Pieces, addends: Addends, gap: Gap) -> Iterator[Row]:
    """Rows that some assignment could break. The costs of their hidden variables join `pieces`."""
    ranges = [extremes(weights, pieces.domains[x]) for x, weights in addends]
    least, most = sum(low for low, _ in ranges), sum(high for _, high in ranges)
    negated: Addends = [(x, {a: -w for a, w in weights.items()}) for x, weights in addends]
    if gap.inside:
        assert not gap.below and not gap.above
        side = _priced(pieces, [0, 0, gap.inside])  # below the interval, above it, or anywhere
        for choice, (signed, top, edge) in enumerate(
            [(addends, most, gap.low - 1), (negated, -least, -gap.high - 1)]
        ):
            if top > edge:
                yield Row([*signed, (side, {choice: top - edge})], top)
        return
    for signed, top, edge, weight in (
        (addends, most, gap.high, gap.above),
        (negated, -least, -gap.low, gap.below),
    ):
        if weight and top > edge:
            yield Row(signed + _slack(pieces, top - edge, weight, gap.power), edge)


def _slack(pieces: Pieces, reach: int, weight: Cost, power: int) -> Addends:
    """Variables that take up to `reach` off a sum, at `weight` times the amount to `power`."""
    if weight == math.inf:
        return []
    if power == 0:
        return [(_priced(pieces, [0, weight]), {1: -reach})]
    radix, unit = _RADIX if power == 1 else reach + 1, 1
    digits: Addends = []
    while unit <= reach:
        pieces.spend(STEP * (size := min(radix, reach // unit + 1)))
        amounts = range(0, size * unit, unit)
        digit = _priced(pieces, [weight * n**power for n in amounts])
        digits.append((digit, {a: -n for a, n in enumerate(amounts) if n}))
        unit *= radix
    return digits


def _priced(pieces: Pieces, costs: list[Cost]) -> int:
    x = pieces.variable(len(costs))
    pieces.use([x], pieces.dense(np.array([stored(cost) for cost in costs], np.int64)))
    return x
