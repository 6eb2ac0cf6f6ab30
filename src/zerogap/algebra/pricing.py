"""Pricing: weights on the rows make an instance over the target, whose solutions are maps."""

import numpy as np

from zerogap._native import solver as native
from zerogap.algebra.budget import Deadline
from zerogap.algebra.operations import Labels
from zerogap.algebra.system import System
from zerogap.errors import LimitError
from zerogap.model.costs import INFINITY, TOTAL_LIMIT, Int64s
from zerogap.model.network import starts
from zerogap.relax.rationals import Integers, Reals, dot
from zerogap.solver.quick import attempt

_FIRST_EFFORT = 10**6
_LOCAL_ENTRIES = 2**21
_MOST_ENTRIES = 2**26


def whole_weights(system: System, shares: Reals) -> Int64s:
    """Integers in proportion to shares that are relative to each function's span."""
    span = system.span[system.function]
    total = min(int(span[shares > 0].max(initial=1)) << 24, TOTAL_LIMIT // 4)
    return np.asarray(np.rint(shares * (total / (shares.sum() or 1)) / span).astype(np.int64))


def map_within_bounds(system: System, weights: Integers, deadline: Deadline) -> Labels | None:
    """A cheap allowed map that meets the weighted sum of the rows. None if there is none."""
    problem, effort = _instance(system, weights), _FIRST_EFFORT
    limit = dot(weights, system.bound) + 1 - problem.constant
    while True:
        found = attempt(problem, max(limit, 0), 1, effort, deadline.stop())
        deadline.check()  # a search that was stopped proves nothing
        if found.values is not None:
            return found.values.astype(np.intp)
        if found.is_complete:
            return None
        effort *= 4


def improved_map(
    system: System, weights: Int64s, start: Labels, seed: int, deadline: Deadline
) -> Labels:
    """An allowed map that local search, on the heaviest rows, finds from the allowed `start`."""
    if (entries := _entries(system)).sum() > _LOCAL_ENTRIES:
        order = np.argsort(-weights * system.span[system.function])
        weights = weights.copy()
        weights[order[np.cumsum(entries[order]) > _LOCAL_ENTRIES]] = 0
    problem, values = _instance(system, weights), start.astype(np.int32)
    found = native.anneal(problem, values, 0.5, 0.05, 3 * problem.entries, seed, deadline.stop())
    return found.astype(np.intp) if problem.total(found) < problem.total(values) else start


def _entries(system: System) -> Int64s:
    return np.diff(system.cost_start)[system.function]


def _instance(system: System, weights: Integers) -> native.Problem:
    """A row without weight still forbids what its function forbids."""
    if dot(weights, system.span[system.function]) >= TOTAL_LIMIT:
        raise LimitError("the weighted costs are too large for the solver")
    used = np.flatnonzero((weights > 0) | system.is_hard[system.function])
    if _entries(system)[used].sum() > _MOST_ENTRIES:
        raise LimitError(f"pricing needs tables of more than {_MOST_ENTRIES:,} costs")
    function, scope, weight = system.function[used], system.scope[used], weights[used]
    crisp = np.where(system.costs == INFINITY, INFINITY, 0)
    return native.from_network(
        np.full(system.variables, system.labels, np.int32),
        np.concatenate([system.cost_start, system.cost_start[1:] + len(crisp)]),
        np.concatenate([system.costs, crisp]),
        (function + len(system.names) * (weight == 0)).astype(np.int32),
        np.maximum(weight, 1).astype(np.int64),
        starts(system.arity[function]),
        scope[scope >= 0].astype(np.int32),
        True,
    )
