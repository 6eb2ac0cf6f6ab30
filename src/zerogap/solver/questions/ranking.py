"""The best solutions in order, by Lawler's partition into regions.

The region of the least optimum is shrunk by the steps that lose no solution. A depth-first search
then lists it. Where that stalls, one value of its optimum splits it: the side without the value
goes to the whole solver, and the side with it is shrunk and listed again.
"""

import heapq
import itertools
import logging
import math

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import starts
from zerogap.solver.ascend import ascend
from zerogap.solver.core import Core, Form
from zerogap.solver.options import Technique
from zerogap.solver.questions.copies import at_form, below
from zerogap.solver.questions.pool import Pool, PoolBounds
from zerogap.solver.shrink import shrink
from zerogap.solver.strategy import minimise

_LOSSLESS = Technique.ASCENT | Technique.SUBSTITUTION
_LISTING_TURNS = 2  # a search may use this many first turns without a new solution


class _Narrowed:
    """The lift for a problem in which one variable has lost values."""

    def __init__(self, x: int, kept: NDArray[np.intp]) -> None:
        self._x, self._kept = x, kept

    def up(self, values: Int32s, /) -> Int32s:
        values = values.copy()
        values[self._x] = self._kept[values[self._x]]
        return values

    def down(self, values: Int32s, /) -> Int32s:
        values = values.copy()
        values[self._x] = np.argmax(self._kept == values[self._x])
        return values


class Ranking:
    def __init__(self, root: Core, pool: Pool) -> None:
        self._root, self._pool, self._run = root, pool, root.run
        self._step = root.bounds.step
        self._regions: list[tuple[int, int, Form, Int32s]] = []  # with an optimum of each
        self._order = itertools.count()
        self._held = 0  # bytes in the regions

    def run(self, beyond: int | float) -> None:
        """Fill the pool, with totals that are less than `beyond` above the optimum."""
        pool, regions, stop = self._pool, self._regions, self._run.stop
        self._solve(at_form(self._root, self._root.form, below(self._step, pool.cutoff)))
        if regions:
            pool.ceiling = min(pool.ceiling, regions[0][0] + beyond)
        while regions and regions[0][0] < pool.cutoff and not stop.reached:
            pool.floor, _, form, best = heapq.heappop(regions)
            self._held -= _bytes(form)
            self._exhaust(form, best)
        if not stop.reached:
            pool.floor = math.inf

    def _solve(self, core: Core) -> None:
        form, bounds = core.form, core.bounds
        minimise(core)
        if bounds.best is not None:
            self._pool.add(bounds.best, int(bounds.cutoff))
            entry = int(bounds.cutoff), next(self._order), form, bounds.best
            heapq.heappush(self._regions, entry)
            self._held += _bytes(form)

    def _exhaust(self, form: Form, best: Int32s) -> None:
        core = at_form(self._root, form, PoolBounds(self._step, self._pool), _LOSSLESS)
        core.bounds.prove(int(self._pool.floor))
        self._offer_neighbours(core, form.down(best))
        shrink(core)
        if core.is_open and core.problem.factors and core.run.uses(Technique.ASCENT):
            ascend(core)
        while self._has_room():
            shrink(core)
            limit = core.limit
            if not core.is_open or not core.problem.variables or self._list(core):
                return
            if 2 * core.limit > limit:  # otherwise it is worth shrinking again first
                self._split(core, core.form.down(best))

    def _has_room(self) -> bool:
        if self._held + self._pool.bytes_held > self._run.options.memory:
            if not self._run.stop.reached:
                logging.getLogger("zerogap").warning("the list of solutions fills memory_limit")
            self._run.stop.request()
        return not self._run.stop.reached

    def _offer_neighbours(self, core: Core, values: Int32s) -> None:
        """The best changes of one value, which give a first cutoff."""
        if self._pool.count == math.inf or not len(values):
            return
        problem = core.problem
        rises, value_start = _rises(problem, values), starts(problem.domain)
        for at in np.argsort(rises)[: min(int(self._pool.count), 1000)].tolist():
            if rises[at] >= core.limit or not core.is_open:
                return
            x, changed = np.searchsorted(value_start, at, "right") - 1, values.copy()
            changed[x] = at - value_start[x]
            core.offer(changed)

    def _list(self, core: Core) -> bool:
        """Search for as long as that brings solutions. Returns whether the region is finished."""
        lister, pool = native.Lister(core.problem, core.limit), self._pool
        budget = _LISTING_TURNS * self._run.options.first_effort + 20 * core.problem.entries
        repeats = 0
        while core.is_open and repeats < 1000 and self._has_room():
            if (values := lister.next(core.limit, budget, core.run.stop)) is None:
                break
            before = pool.changes
            core.offer(values)
            repeats = 0 if pool.changes > before else repeats + 1
        self._run.nodes += lister.nodes
        return lister.is_complete or not core.is_open

    def _split(self, core: Core, best: Int32s) -> None:
        problem = core.problem
        degree = np.bincount(problem.arc_variable, minlength=problem.variables)
        x = int(np.argmax((degree + 1) * (problem.domain > 1)))
        is_best = np.arange(problem.domain[x]) == best[x]
        other = at_form(self._root, core.form, below(self._step, self._pool.cutoff))
        other.bounds.prove(int(self._pool.floor))
        _narrow(other, x, ~is_best)
        self._solve(other)
        core.bounds.refresh()
        _narrow(core, x, is_best)


def _bytes(form: Form) -> int:
    return 8 * len(form.problem.pool) + 100 * (form.problem.variables + form.problem.factors)


def _narrow(core: Core, x: int, kept: NDArray[np.bool_]) -> None:
    problem = core.problem
    keep, first = np.ones(len(problem.unary), bool), int(problem.domain[:x].sum())
    keep[first : first + len(kept)] = kept
    everything = np.arange(problem.variables, dtype=np.int32)
    narrowed = problem.conditioned(everything, np.zeros_like(everything), keep)
    core.replace(narrowed, _Narrowed(x, np.flatnonzero(kept)))


def _rises(problem: Problem, values: Int32s) -> NDArray[np.float64]:
    """For each value, roughly what changing to it alone adds to the total."""
    sizes, variable = problem.domain[problem.arc_variable], problem.arc_variable
    arity, value_start = np.diff(problem.arc_start), starts(problem.domain)
    factor, stride = np.repeat(np.arange(problem.factors), arity), np.ones(len(sizes), np.int64)
    for back in range(2, arity.max(initial=0) + 1):
        arcs = problem.arc_start[1:][arity >= back] - back
        stride[arcs] = stride[arcs + 1] * sizes[arcs + 1]
    entry = problem.table_start.astype(np.int64)
    np.add.at(entry, factor, stride * values[variable])
    arc = np.repeat(np.arange(len(sizes)), sizes)
    label: Int64s = np.arange(len(arc), dtype=np.int64) - starts(sizes)[arc]
    costs = problem.pool[entry[factor[arc]] + (label - values[variable[arc]]) * stride[arc]]
    paid = problem.unary + np.bincount(value_start[variable[arc]] + label, costs, value_start[-1])
    rises: NDArray[np.float64] = paid - np.repeat(paid[value_start[:-1] + values], problem.domain)
    rises[value_start[:-1] + values] = INFINITE
    return rises
