"""Exact vectors: int64 where that cannot overflow, and Python's integers where it could."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[Any]  # of dtype int64 or object
Reals = NDArray[np.float64]

_ROOM = 2**62


def magnitude(values: Integers) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def with_room(values: Integers, reach: int) -> Integers:
    """The same numbers, in a type that holds results as large as `reach`."""
    return values.astype(np.int64 if reach < _ROOM else object, copy=False)


def integers(values: Iterable[int]) -> Integers:
    array = np.array(list(values), object)
    return with_room(array, magnitude(array))


def times(values: Integers, factor: int) -> Integers:
    """Two such products can still be added without overflow."""
    return with_room(values, (magnitude(values) + 1) * (abs(factor) + 1)) * factor


def dot(left: Integers, right: Integers) -> int:
    used = np.flatnonzero((left != 0) & (right != 0))
    return int(left[used].astype(object) @ right[used].astype(object))


def sums(values: Integers, index: NDArray[Any], size: int) -> Integers:
    """The sum of the values at each index."""
    values = with_room(values, magnitude(values) * max(1, int(np.bincount(index).max(initial=0))))
    result = np.zeros(size, values.dtype)
    np.add.at(result, index, values)
    return result


def segment_sums(values: Integers, start: NDArray[Any]) -> Integers:
    """The sum of each segment. None may be empty."""
    longest = int((start[1:] - start[:-1]).max(initial=1))
    return np.add.reduceat(with_room(values, magnitude(values) * longest), start[:-1])


def to_reals(values: Integers, unit: int, most: float) -> Reals:
    """values / unit, clipped to [-most, most]."""
    if values.dtype != object and unit < _ROOM:
        return np.asarray(np.clip(values / unit, -most, most))
    limit = unit * math.ceil(most)
    clipped = np.maximum(np.minimum(values.astype(object), limit), -limit)
    return np.asarray(clipped / unit, np.float64)


class Rationals(NamedTuple):
    numerators: Integers
    denominator: int = 1

    @staticmethod
    def of(values: Iterable[Any]) -> "Rationals":
        """From anything with a numerator and a denominator."""
        pairs = [(int(value.numerator), int(value.denominator)) for value in values]
        common = math.lcm(*{below for _, below in pairs})
        return Rationals(integers(above * (common // below) for above, below in pairs), common)

    def fractions(self) -> list[Fraction]:
        return [Fraction(above, self.denominator) for above in self.numerators.tolist()]

    def plus(self, other: "Rationals") -> "Rationals":
        common = math.lcm(self.denominator, other.denominator)
        left = times(self.numerators, common // self.denominator)
        return Rationals(left + times(other.numerators, common // other.denominator), common)


def recover(values: Reals) -> Rationals | None:
    """A guess at the fractions, over a small common denominator, that the floats stand for."""
    largest = float(np.abs(values).max(initial=1))
    noise = max(1e-9, 4e-15 * largest)
    common = 1
    while noise * common < 0.02:  # NaN fails this too
        scaled = values * common
        whole = np.rint(scaled)
        off = np.abs(scaled - whole)
        if off.max(initial=0) <= noise * common:
            return Rationals(whole.astype(np.int64), common)
        most = max(2, int(0.5 / math.sqrt(noise * common)))
        more = Fraction(float(off.max())).limit_denominator(most).denominator
        if more == 1:
            break
        common *= more
    return None
