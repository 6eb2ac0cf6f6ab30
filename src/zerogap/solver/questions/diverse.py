"""Diverse solutions: each is the best that is far enough from all earlier ones.

Distance is enforced by counters, which loosen the LP. So the next total is guessed first, and only
the variables that the guess does not fix get counters. The guess rises until it holds a solution.
"""

import math
from collections.abc import Iterator

import numpy as np

from zerogap._native.solver import INFINITE, Problem
from zerogap.errors import LimitError
from zerogap.model.costs import INFINITY, Int32s
from zerogap.model.network import Functions, Network, Terms, starts
from zerogap.relax.problem import to_problem
from zerogap.solver.ascend import ascend
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core, Form
from zerogap.solver.options import Technique
from zerogap.solver.questions.copies import at_form, below
from zerogap.solver.questions.pool import Pool
from zerogap.solver.questions.restrictions import extended, grouped
from zerogap.solver.shrink import shrink
from zerogap.solver.strategy import minimise

_MOST_SWEEPS = 200


class _Ceiling(Bounds):
    """A cutoff that no solution lowers."""

    def offer(self, values: Int32s, total: int) -> None:
        pass


class _Counters:
    """The lift for a problem that counts, after each of its first `own` variables and for each
    earlier solution, the differences so far, up to `distance`."""

    def __init__(self, problem: Problem, own: int, earlier: list[Int32s], distance: int) -> None:
        self._problem, self._own, self._distance = problem, own, distance
        self._earlier = np.array(earlier)[:, :own]

    def up(self, values: Int32s, /) -> Int32s:
        return values[: self._problem.variables]

    def down(self, values: Int32s, /) -> Int32s:
        counts = np.pad(np.cumsum(self._earlier != values[: self._own], axis=1), ((0, 0), (1, 0)))
        return np.append(values, np.minimum(counts, self._distance)).astype(np.int32)

    def problem(self, memory: int) -> Problem:
        sizes, distance = self._problem.domain[: self._own], self._distance
        if (needed := 16 * len(self._earlier) * int(sizes.sum()) * (distance + 1) ** 2) > memory:
            raise LimitError(f"distance: {distance} needs {needed} bytes, beyond memory_limit")
        states, groups, count = np.arange(distance + 1), [], self._own + 1
        for i, values in enumerate(self._earlier):
            counters = self._problem.variables + i * count + np.arange(count)
            groups.append((np.where(states == 0, 0, INFINITY), counters[:1, None]))
            groups.append((np.where(states == distance, 0, INFINITY), counters[-1:, None]))
            for (size, value), xs in grouped(sizes, values):
                after = np.minimum(states + (np.arange(size) != value)[:, None], distance)
                table = np.where(after[..., None] == states, 0, INFINITY)
                groups.append((table, np.stack([xs, counters[xs], counters[xs + 1]], 1)))
        hidden = [distance + 1] * (len(self._earlier) * count)
        return to_problem(extended(_as_network(self._problem), hidden, groups))


def diversify(root: Core, pool: Pool, distance: int, beyond: int | float) -> None:
    """Fill the pool, with totals that are less than `beyond` above the optimum."""
    step, stop, earlier = root.bounds.step, root.run.stop, list[Int32s]()
    core = at_form(root, root.form, below(step, pool.ceiling))
    minimise(core)
    bounds, base = core.bounds, None
    while bounds.best is not None:
        total = int(bounds.cutoff)
        pool.add(bounds.best, total)
        if not bounds.closed:
            return
        earlier.append(bounds.best)
        pool.floor, pool.ceiling = total, min(pool.ceiling, total + beyond)
        if len(earlier) == pool.count:
            break
        base = base or _shifted(root, total)
        bounds = below(step, pool.ceiling)
        for core in _guesses(root, base, total, pool.ceiling):
            own = int(np.searchsorted(core.problem.id, pool.own))
            if core.is_open and own >= distance:
                bounds = _solve_apart(root, core, own, earlier, distance, total)
            if bounds.best is not None or stop.reached:
                break
        if bounds.best is None and stop.reached:
            return
    pool.floor = math.inf


def _shifted(root: Core, optimum: int) -> Form:
    """A form with all solutions, whose costs show how far each value is from optimal."""
    step = root.bounds.step
    core = at_form(root, root.form, _Ceiling(step, None), Technique.ASCENT)
    shrink(core)
    # Ascent judges its progress by the gap, so it is left one.
    core.bounds = _Ceiling(step, optimum + step + core.problem.largest // 16)
    if core.is_open and core.problem.factors:
        ascend(core, _MOST_SWEEPS)
    return core.form


def _guesses(root: Core, base: Form, floor: int, ceiling: int | float) -> Iterator[Core]:
    """Problems that keep all solutions below a rising cutoff. The last one's is the ceiling."""
    step = root.bounds.step
    rise: int | float = step
    size, whole = 0, len(base.problem.unary)
    while not root.run.stop.reached:
        cutoff = min(floor + rise, ceiling)
        bounds = _Ceiling(step, None if cutoff == math.inf else int(cutoff))
        core = at_form(root, base, bounds, Technique(0))
        shrink(core)
        if cutoff == ceiling:
            yield core
            return
        if 2 * len(core.problem.unary) >= whole:  # the guess no longer helps
            rise = math.inf
            continue
        if len(core.problem.unary) > 2 * size:
            size = len(core.problem.unary)
            yield core
        rise = max(2 * rise, base.problem.largest // base.scale // 4096)


def _solve_apart(
    root: Core, guess: Core, own: int, earlier: list[Int32s], distance: int, floor: int
) -> Bounds:
    """The earlier solutions are below the guess, so they agree on every variable that it fixes."""
    core = at_form(root, guess.form, below(root.bounds.step, guess.bounds.cutoff))
    counters = _Counters(core.problem, own, [core.form.down(v) for v in earlier], distance)
    core.replace(counters.problem(root.run.options.memory), counters)
    core.bounds.prove(floor)
    minimise(core)
    return core.bounds


def _as_network(problem: Problem) -> Network:
    """Only as much of a network as `to_problem` reads: its functions have no shapes."""
    variables = np.arange(problem.variables, dtype=np.int32)
    first, example, function = np.unique(problem.table_start, True, True)
    arc_sizes = problem.domain[problem.arc_variable].astype(np.int64)
    sizes = np.multiply.reduceat(arc_sizes, problem.arc_start[:-1])[example]
    entries = np.repeat(first.astype(np.int64) - starts(sizes)[:-1], sizes) + np.arange(sizes.sum())
    costs = np.concatenate([problem.unary, problem.pool[entries]])
    functions = Functions.dense(np.zeros(len(variables) + len(sizes), np.int64))._replace(
        cost_start=starts(np.concatenate([problem.domain, sizes])),
        costs=np.where(costs >= INFINITE, INFINITY, costs),
    )
    factors = Terms(
        (len(variables) + function).astype(np.int32),
        np.ones(problem.factors, np.int64),
        problem.arc_start.astype(np.int64),
        problem.arc_variable,
    )
    unary = Terms.uniform(variables[:, np.newaxis], variables)
    return Network(problem.domain, functions, Terms.join([unary, factors]))
