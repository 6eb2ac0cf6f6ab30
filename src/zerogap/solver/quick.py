"""A bounded attempt to improve a small problem, for heuristics. It proves nothing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap._native import solver as native
from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int32s
from zerogap.model.network import starts

_QUICK_ENTRIES = 200_000


class Attempt(NamedTuple):
    values: Int32s | None  # of a total below the limit
    is_complete: bool
    work: int


def attempt(problem: Problem, limit: int, step: int, effort: int, stop: Stop) -> Attempt:
    limit = min(limit, int(problem.span * 1.0001) + 2)
    work = 40_000 + 40 * problem.entries + 3000 * problem.factors
    if problem.constant >= INFINITE or limit <= 0:
        return Attempt(None, True, work)
    presolved = native.presolve(problem, limit, True, True, 2**10, 16, native.Log(False), stop)
    if presolved is None:
        return Attempt(None, False, work)
    small, lift = presolved
    limit -= small.constant
    if limit <= 0 or not small.variables:
        return Attempt(lift.up(np.zeros(0, np.int32)) if limit > 0 else None, True, work)
    ordering = native.min_fill(small, 0, 24, effort // 4, stop)
    if ordering is not None and 4 * ordering.entries <= min(effort, 2**24):
        buckets = native.Buckets(small, ordering, ordering.entries)
        found = buckets.build(1, stop) and buckets.bound < limit
        return Attempt(lift.up(buckets.decode()) if found else None, True, work + int(buckets.work))
    tree = native.Tree(small, limit, step, 2**24, False)
    spent = native.Searcher(tree).run(effort // 3, stop)
    values = tree.take_solution()
    return Attempt(
        None if values is None else lift.up(values), spent < effort // 3, work + 3 * spent
    )


def completed(problem: Problem, own: Int32s, stop: Stop) -> Int32s:
    """Values for the model's own variables, followed by good ones for the hidden variables."""
    values = np.pad(own, (0, problem.variables - len(own)))
    if len(hidden := np.arange(len(own), len(values), dtype=np.int32)):
        part = problem.conditioned(hidden, values, None)
        if part.entries < _QUICK_ENTRIES:  # a run that stops at once still keeps the user's start
            stop = Stop(np.inf)
        if (found := attempt(part, INFINITE, 1, 10**7, stop).values) is not None:
            values[hidden] = found
    return values


def choose_among(
    problem: Problem, values: Int32s, keep: NDArray[np.bool_], step: int, effort: int, stop: Stop
) -> Int32s:
    """The best assignment found among `values` and the flagged values. It is never worse."""
    value_start = starts(problem.domain)
    keep[value_start[:-1] + values] = True
    rank = starts(keep)
    free = np.flatnonzero(np.diff(rank[value_start]) > 1).astype(np.int32)
    part = problem.conditioned(free, values, keep)
    if not part.variables:
        return values
    first = rank[value_start[free]]
    now = part.total((rank[value_start[free] + values[free]] - first).astype(np.int32))
    better = attempt(part, now - step + 1, step, effort, stop).values
    if better is not None:
        values = values.copy()
        values[free] = np.flatnonzero(keep)[first + better] - value_start[free]
    return values
