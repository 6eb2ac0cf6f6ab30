"""The exact value of shifts, which bounds the LP from below, and of points, from above."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap.model.costs import Int64s
from zerogap.relax.rationals import (
    Integers,
    Rationals,
    Reals,
    dot,
    magnitude,
    segment_sums,
    sums,
    times,
    to_reals,
)
from zerogap.relax.regions import Columns, Regions

_LARGEST_REAL = 2**200


class Prices(NamedTuple):
    """Columns and their costs after the shifts, all over the shifts' denominator."""

    shifts: Rationals
    columns: Columns
    of_values: Integers
    of_entries: Integers
    child_minima: Integers
    parent_minima: Integers

    @property
    def total(self) -> Fraction:
        """A bound on the LP, if the columns include a cheapest one of each region."""
        total = sum(self.child_minima.tolist()) + sum(self.parent_minima.tolist())
        return Fraction(total, self.shifts.denominator)


def price(regions: Regions, shifts: Rationals, columns: Columns) -> Prices:
    """Every region needs a column."""
    moved, scale = shifts
    values, parent, entry = columns
    received = sums(moved, regions.slot_value, len(regions.unary))[values]
    of_values = times(regions.unary[values], scale) + received
    start, slots = regions.incidence(parent, entry)
    of_entries = times(regions.costs(columns), scale) - segment_sums(moved[slots], start)
    child_minima = _minima(of_values, regions.value_child[values], len(regions.sizes))
    parent_minima = _minima(of_entries, parent, len(regions.degrees))
    return Prices(shifts, columns, of_values, of_entries, child_minima, parent_minima)


def _minima(costs: Integers, region: Int64s, count: int) -> Integers:
    first = np.flatnonzero(np.diff(region, prepend=-1))
    assert len(first) == count, "a region has no column"
    return np.minimum.reduceat(costs, first)


def cheapest(
    regions: Regions, alive: NDArray[np.bool_], shifts: Rationals, most: int, stop: Stop
) -> Prices | None:
    """Prices of all values, and of entries among which each parent's cheapest is sure to be.

    None if there are over `most` such entries, or the run stops.
    """
    if magnitude(shifts.numerators) < _LARGEST_REAL * shifts.denominator:
        found = regions.kernel.cheap(reals(shifts), 0.0, most, stop)
    else:
        found = regions.kernel.cheap(np.zeros(len(shifts.numerators)), math.inf, most, stop)
    if found is None:
        return None
    return price(regions, shifts, Columns(np.flatnonzero(alive), found[::2], found[1::2]))


def reals(shifts: Rationals) -> Reals:
    return to_reals(shifts.numerators, shifts.denominator, _LARGEST_REAL)


class Point(NamedTuple):
    """A solution of the LP: its columns that are not 0, and their weights, values first."""

    columns: Columns
    weights: Rationals

    def value(self, regions: Regions) -> Fraction:
        """Checks every row of the LP, so that no step that led here has to be trusted."""
        (values, parent, entry), (weights, one) = self
        mu = sums(weights[: len(values)], values, len(regions.unary))
        start, slots = regions.incidence(parent, entry)
        spread = np.repeat(weights[len(values) :], np.diff(start))
        if (
            (weights < 0).any()
            or (segment_sums(mu, regions.value_start) != one).any()
            or (sums(spread, slots, len(regions.slot_value)) != mu[regions.slot_value]).any()
        ):
            raise AssertionError("the point does not satisfy the LP")
        costs = np.concatenate([regions.unary[values], regions.costs(self.columns)])
        return Fraction(dot(costs, weights), one)
