"""From a model's network to the kernels' form, and from floating-point shifts to exact bounds."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.solver import Problem
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import Network, exact_sum, starts

FINEST = 2**24
"""Shifts are never rounded more finely than this fraction of a cost."""


def to_problem(dense: Network, *, merge_scopes: bool = True) -> Problem:
    """The kernels' form of a network without sparse functions. It leaves out the offset."""
    functions, terms = dense.functions, dense.terms
    return native.from_network(
        dense.domains,
        functions.cost_start,
        functions.costs,
        terms.function,
        terms.weight,
        terms.scope_start,
        terms.scopes,
        merge_scopes,
    )


def power_of_two_below(limit: float) -> int:
    return 1 << max(0, math.floor(math.log2(max(limit, 1))))


class Dual(NamedTuple):
    """Whole shifts on costs multiplied by `factor`, which show that totals reach gain / factor."""

    factor: int
    shifts: Int64s
    gain: int


def exact_dual(problem: Problem, shifts: NDArray[np.float64]) -> Dual | None:
    """Round shifts and evaluate them exactly. None if they are too large to evaluate."""
    reach = max(problem.largest, shifts.max(initial=0), -shifts.min(initial=0), 1)
    # Rounding can lose a unit for each arc, so the grid gets finer with the number of arcs.
    wanted = min(FINEST, 64 * len(problem.arc_variable))
    for factor in (power_of_two_below(min(wanted, 2.0**50 / reach * 16)), 1):
        whole = native.round_shifts(shifts, factor)
        minima = problem.shifted_minima(whole, factor)
        if minima is not None:
            return Dual(factor, whole, exact_sum(minima))
    return None


def slot_values(problem: Problem) -> Int64s:
    """By slot: its value's place among all the values."""
    sizes = problem.domain[problem.arc_variable]
    slot_start = starts(sizes)
    offsets = starts(problem.domain)[problem.arc_variable] - slot_start[:-1]
    return np.repeat(offsets, sizes) + np.arange(slot_start[-1])


def heaviest_values(problem: Problem, weights: NDArray[np.float64]) -> Int32s:
    first = starts(problem.domain)[:-1]
    best = np.repeat(np.maximum.reduceat(weights, first), problem.domain)
    chosen = np.maximum.reduceat(np.where(weights >= best, np.arange(len(weights)), 0), first)
    values: Int32s = np.maximum(chosen - first, 0).astype(np.int32)
    return values
