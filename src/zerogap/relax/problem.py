"""From a model's network to the kernels' form, and from floating-point shifts to exact bounds."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.solver import Problem
from zerogap.model.costs import Int64s
from zerogap.model.network import Network, exact_sum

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
