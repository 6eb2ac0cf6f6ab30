"""A price on a sum, as a chain of ternary tables over the states of a reduced decision diagram.

A chain is a tree, so the LP and arc consistency are exact on it.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from zerogap.model.keywords.gap import Gap
from zerogap.model.keywords.pieces import STEP, Cost, Pieces

_ALWAYS_DIRECT = 2**22  # entries of a chain that reads each variable once
_MOST_ENTRIES = 2**24  # of any chain
_NARROW = 16  # arcs in a layer
_MOST_ARCS = 2**18  # of all the wider diagrams of a model, which are slow to build

Arc = tuple[int, Cost]  # the state in the next layer, and the cost of going there
Layer = list[list[Arc]]  # for each state, an arc for each distinct weight
_DEAD: Arc = (0, math.inf)


class Addend(NamedTuple):
    variable: int
    weights: tuple[int, ...]  # by value; the least is 0
    distinct: tuple[int, ...]  # ascending

    @staticmethod
    def of(variable: int, weights: Sequence[int]) -> "Addend":
        low = min(weights)
        raised = tuple(w - low for w in weights) if low else tuple(weights)
        return Addend(variable, raised, tuple(sorted(set(raised))))


def add_chain(pieces: Pieces, weights: Sequence[tuple[int, Sequence[int]]], gap: Gap) -> bool:
    """Charge `gap` on the sum of the weights of the values taken, unless the chain is too large."""
    lows = [min(row) for _, row in weights]
    addends = [Addend.of(x, row) for x, row in weights]
    addends = sorted((a for a in addends if a.distinct[-1]), key=lambda a: -a.distinct[-1])
    entries, steps = _estimate(addends, sum(lows), gap)
    if entries > _ALWAYS_DIRECT and gap.power < 2:
        digits = _by_binary_digit(addends, pieces)
        if (estimate := _estimate(digits, sum(lows), gap))[0] < entries:
            addends, (entries, steps) = digits, estimate
    # The values of a cardinality constraint mostly have the same diagram.
    tables, key = pieces.tables, (sum(lows), gap, *(a.distinct for a in addends))
    if key not in tables.reused:
        arcs = tables.arcs + (steps if steps > _NARROW * len(addends) else 0)
        if entries > _MOST_ENTRIES or arcs > _MOST_ARCS:
            return False
        tables.arcs = arcs
        pieces.require(STEP * steps)
        layers, constant = _unroll(addends, sum(lows), gap, pieces)
        constant += _reduce(layers)
        tables.reused[key] = layers, constant
    layers, constant = tables.reused[key]
    if constant:
        pieces.add([], {}, constant)
    if constant != math.inf:
        _emit(addends, layers, pieces)
    return True


def _by_binary_digit(addends: list[Addend], pieces: Pieces) -> list[Addend]:
    """The same sum, highest digits first: a layer then has a few states for each variable."""
    bits = addends[0].distinct[-1].bit_length()
    pieces.spend(bits * sum(len(a.weights) for a in addends) * STEP // 4)
    digits = (
        Addend.of(a.variable, [w & (1 << bit) for w in a.weights])
        for bit in reversed(range(bits))
        for a in addends
    )
    return [digit for digit in digits if digit.distinct[-1]]


def _rests(addends: list[Addend]) -> list[int]:
    """The most that the addends from each position on can contribute."""
    return list(accumulate((a.distinct[-1] for a in reversed(addends)), initial=0))[::-1]


def _estimate(addends: list[Addend], base: int, gap: Gap) -> tuple[int, int]:
    """About how many entries the full tables have, and how many arcs the diagram."""
    rests, states, unit, entries, arcs = _rests(addends), 1, 0, 0, 0
    for addend, rest in zip(addends, rests[1:], strict=True):
        unit = math.gcd(unit, *addend.distinct)
        undecided = rests[0] - rest
        if gap.power < 2:
            undecided = min(undecided, rest * (1 + (gap.low < gap.high)))
            # Sums beyond these limits are settled, or merged into one.
            undecided = min(undecided, max(0, min(gap.high - base, base + rests[0] - gap.low)))
        following = min(states * len(addend.distinct), undecided // unit + 2)
        entries += states * len(addend.weights) * following
        arcs += states * len(addend.distinct)
        states = following
    return entries, arcs


def _unroll(addends: list[Addend], base: int, gap: Gap, pieces: Pieces) -> tuple[list[Layer], Cost]:
    rests = _rests(addends)
    first, constant = gap.settle(base, rests[0])
    sums, layers = {first: 0}, []
    for addend, rest in zip(addends, rests[1:], strict=True):
        pieces.spend(STEP * len(sums) * len(addend.distinct))
        following: dict[int | None, int] = {}
        layer: Layer = []
        for so_far in sums:
            layer.append([])
            for weight in addend.distinct:
                after, cost = (None, 0) if so_far is None else gap.settle(so_far + weight, rest)
                dead = cost == math.inf
                layer[-1].append(
                    _DEAD if dead else (following.setdefault(after, len(following)), cost)
                )
        layers.append(layer)
        sums = following
    return layers, constant


def _reduce(layers: list[Layer]) -> Cost:
    """Merge the states whose futures differ by a constant, and drop those that have none.

    Returns the constant that this moves out at the start.
    """
    merged: list[Arc] = [(0, 0)]
    for layer in reversed(layers):
        kept: dict[tuple[Arc, ...], int] = {}
        earlier = []
        for row in layer:
            arcs = [_DEAD if c == math.inf else (merged[s][0], merged[s][1] + c) for s, c in row]
            least = min(cost for _, cost in arcs)
            if least == math.inf:
                earlier.append(_DEAD)
            else:
                key = tuple((state, cost - least) for state, cost in arcs)
                earlier.append((kept.setdefault(key, len(kept)), least))
        layer[:] = map(list, kept)
        merged = earlier
    return merged[0][1]


def _emit(addends: list[Addend], layers: list[Layer], pieces: Pieces) -> None:
    """A layer with one state needs no variable."""
    states = [[pieces.variable(len(layer))] if len(layer) > 1 else [] for layer in layers] + [[]]
    tables = pieces.tables.reused  # the layers of counts are mostly alike
    for addend, layer, here, there in zip(addends, layers, states, states[1:], strict=False):
        if not here and not there and not any(cost for _, cost in layer[0]):
            continue
        scope = [*here, addend.variable, *there]
        shape = tuple(pieces.domains[x] for x in scope)
        key = (shape, bool(here), addend.weights, *map(tuple, layer))
        if key not in tables:
            pieces.require(STEP * len(layer) * len(addend.weights))
            axes = slice(0 if here else 1, 3 if there else 2)
            tables[key] = pieces.listed(shape, _entries(addend, layer, axes), math.inf)
        pieces.use(scope, tables[key])


def _entries(addend: Addend, layer: Layer, axes: slice) -> dict[tuple[int, ...], Cost]:
    column = {weight: i for i, weight in enumerate(addend.distinct)}
    entries: dict[tuple[int, ...], Cost] = {}
    for state, row in enumerate(layer):
        for value, weight in enumerate(addend.weights):
            following, cost = row[column[weight]]
            if cost != math.inf:
                key: tuple[int, ...] = (state, value, following)
                entries[key[axes]] = cost
    return entries
