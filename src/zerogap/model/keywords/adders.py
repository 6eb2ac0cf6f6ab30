"""A linear constraint as a circuit of adders, whose size is that of its weights in binary.

It bounds poorly, and serves where a decision diagram would be too large.
"""

import math
from collections import defaultdict, deque
from functools import cache

import numpy as np

from zerogap.model.costs import INFINITY
from zerogap.model.keywords.pieces import STEP, Pieces, Row
from zerogap.model.keywords.rows import extremes

_ADDER = 8 * STEP  # of the budget


def add_circuit(pieces: Pieces, row: Row) -> None:
    lows = [extremes(weights, pieces.domains[x])[0] for x, weights in row.addends]
    if (room := row.most - sum(lows)) < 0:
        pieces.add([], {}, math.inf)
        return

    @cache
    def adder(inputs: int, is_last: bool) -> int:
        """Inputs, their sum's low bit, and its carry. The last column may carry nothing."""
        *bits, low, carry = np.indices((2,) * (inputs + 2))
        table = np.where(sum(bits) == low + 2 * carry, 0, INFINITY)
        return pieces.dense(table[..., 0] if is_last else table)

    # With `filling` added, the row holds exactly if the sum still fits in `width` bits.
    width = room.bit_length()
    filling = 2**width - 1 - room
    columns = defaultdict[int, deque[int]](deque)  # Booleans, by the power of two that they weigh
    pieces.add([one := pieces.variable(2)], {(0,): math.inf})
    for bit in _bits(filling):
        columns[bit].append(one)
    for (x, weights), low in zip(row.addends, lows, strict=True):
        pieces.spend(STEP * pieces.domains[x])
        raised = [weights.get(a, 0) - low for a in range(pieces.domains[x])]
        for bit, flag in _digits(pieces, x, raised, room):
            columns[bit].append(flag)
    pieces.require(_ADDER * sum(len(column) - 1 for column in columns.values()) // 2)
    for bit in range(width):
        column, is_last = columns[bit], bit == width - 1
        while len(column) > 1:
            pieces.spend(_ADDER)
            inputs = [column.popleft() for _ in range(min(3, len(column)))]
            outputs = [pieces.variable(2) for _ in range(2 - is_last)]
            pieces.use(inputs + outputs, adder(len(inputs), is_last))
            column.append(outputs[0])
            columns[bit + 1].extend(outputs[1:])


def _bits(number: int) -> list[int]:
    return [bit for bit in range(number.bit_length()) if number >> bit & 1]


def _digits(pieces: Pieces, x: int, weights: list[int], room: int) -> list[tuple[int, int]]:
    """Each bit that the weight of x can have, with a Boolean that says whether it does."""
    if max(weights) > room:
        pieces.add([x], {(a,): math.inf for a, weight in enumerate(weights) if weight > room})
        weights = [weight if weight <= room else 0 for weight in weights]
    flags: dict[tuple[int, ...], int] = {(0, 1): x}
    digits = []
    pieces.spend(STEP * len(weights) * max(weights).bit_length() // 8)
    for bit in range(max(weights).bit_length()):
        if any(pattern := tuple(weight >> bit & 1 for weight in weights)):
            if pattern not in flags:
                flags[pattern] = pieces.variable(2)
                agrees = np.equal.outer(pattern, (0, 1))
                pieces.use([x, flags[pattern]], pieces.dense(np.where(agrees, 0, INFINITY)))
            digits.append((bit, flags[pattern]))
    return digits
