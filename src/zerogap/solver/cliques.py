"""Clique inequalities over forbidden pairs, priced by a compact LP.

A table that only forbids tuples needs no columns in the LP: rows on its values can say the same.
What is left is small enough for many rounds of cuts. The duals then become ordinary shifts.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import starts
from zerogap.relax.finish import BasicLP
from zerogap.solver.core import Core
from zerogap.solver.race import Method

_Item = TypeVar("_Item", bound=np.generic)

_MOST_ENTRIES = 1_000_000
_LARGEST_TABLE = 1024
_MOST_TUPLE_ROWS = 8  # for one table on three or more variables
_IMPORT_ROUNDS = 60  # loading HiGHS takes as long as this many first turns


class _Constraints(NamedTuple):
    """The tables whose finite costs are a sum of unary costs."""

    is_one: NDArray[np.bool_]  # by factor
    shifts: NDArray[np.float64]  # that empty them
    forbidden: list[Int64s]  # the slots of each forbidden tuple of three or more values


class _ExtraVariables:
    """The lift for a problem that has gained a variable for each clique."""

    def __init__(self, own: Problem, cliques: list[list[int]]) -> None:
        self._value_start = starts(own.domain)
        self._cliques = cliques

    def up(self, values: Int32s, /) -> Int32s:
        return values[: len(values) - len(self._cliques)]

    def down(self, values: Int32s, /) -> Int32s:
        owner = np.repeat(np.arange(len(values)), np.diff(self._value_start))
        taken, extra = set((self._value_start[:-1] + values).tolist()), []
        for clique in self._cliques:
            members = sorted(set(owner[clique].tolist()))
            found = taken.intersection(clique)
            extra.append(members.index(owner[min(found)]) if found else len(members))
        return np.concatenate([values, np.array(extra, np.int32)])


class Cliques(Method):
    def __init__(self, core: Core) -> None:
        self._core = core
        self.head_start = _IMPORT_ROUNDS * core.run.options.first_effort
        self.is_spent = not core.problem.hard or core.problem.entries > _MOST_ENTRIES
        self._draft = core.draft()
        self._turns = self._work()
        self._credit = 0

    def share(self, leading: float, limit: int) -> float:
        return 0.5

    def advance(self, effort: int) -> None:
        self._credit += effort
        while self._credit > 0 and self._core.is_open and not self.is_spent:
            used = next(self._turns, None)
            self.is_spent = used is None
            self._credit -= used or 0

    def rewrite(self, leading: float) -> None:
        if self.is_spent and self.bound > max(0.1 * self._core.limit, 0.8 * leading):
            self._core.adopt(self._draft)

    def _work(self) -> Iterator[int]:
        """Yields the effort of each piece of work, and leaves the result in the draft."""
        draft = self._draft
        constraints = _find_constraints(draft.problem)
        if 2 * constraints.is_one.sum() < draft.problem.factors:
            return
        draft.shift(constraints.shifts)
        if draft.form is self._core.form or not draft.is_open:
            return
        problem = draft.problem
        lp = BasicLP(problem.with_factors(~constraints.is_one), draft.run.stop)
        slot_value = _slot_values(problem)
        rows = [slot_value[slots].tolist() for slots in constraints.forbidden]
        lp.add_cuts(rows, [len(row) - 1 for row in rows])
        cliques: list[list[int]] = []
        while True:
            before = lp.iterations
            value = lp.solve(2000)
            yield 50 * problem.entries + (lp.iterations - before) * lp.iteration_effort
            if value is None and not lp.has_failed:
                continue
            if value is None or value == np.inf:
                return
            found = native.violated_cliques(problem, lp.marginals(), draft.run.stop)
            if not found or len(cliques) > 20 * len(problem.unary):
                break
            lp.add_cuts(found, [1] * len(found))
            cliques += found
        self._apply(lp, constraints, cliques)
        self.bound = (
            draft.form.base * self._core.form.scale / draft.form.scale - self._core.form.base
        )

    def _apply(self, lp: BasicLP, constraints: _Constraints, cliques: list[list[int]]) -> None:
        draft, old = self._draft, self._draft.problem
        tuple_prices, prices = np.split(lp.prices(), [len(constraints.forbidden)])
        shifts = np.zeros(len(constraints.shifts))
        shifts[~_by_slot(old, constraints.is_one)] = lp.shifts()
        for slots, price in zip(constraints.forbidden, tuple_prices, strict=True):
            shifts[slots] += price
        binding = [clique for clique, price in zip(cliques, prices, strict=True) if price > 0]
        log = native.Log(draft.run.proof.enabled)
        new = native.with_cliques(old, binding, log)
        draft.run.proof.extend(log.take())
        draft.replace(new, _ExtraVariables(old, binding))
        draft.shift(_priced(new, old.variables, shifts, binding, prices[prices > 0]))
        draft.trace("%d cliques of %d bind", len(binding), len(cliques))


def _by_slot(problem: Problem, by_factor: NDArray[_Item]) -> NDArray[_Item]:
    by_arc = np.repeat(by_factor, np.diff(problem.arc_start))
    return np.repeat(by_arc, problem.domain[problem.arc_variable])


def _slot_values(problem: Problem) -> Int64s:
    sizes = problem.domain[problem.arc_variable]
    slot_start = starts(sizes)
    offsets = starts(problem.domain)[problem.arc_variable] - slot_start[:-1]
    return np.repeat(offsets, sizes) + np.arange(slot_start[-1])


def _find_constraints(problem: Problem) -> _Constraints:
    sizes = problem.domain[problem.arc_variable]
    slot_start, arc_start = starts(sizes), problem.arc_start.tolist()
    found = _Constraints(np.zeros(problem.factors, bool), np.zeros(slot_start[-1]), [])
    shapes, pool = defaultdict(list), problem.pool
    for f, first in enumerate(problem.table_start.tolist()):
        shape = tuple(sizes[arc_start[f] : arc_start[f + 1]].tolist())
        if (size := int(np.prod(shape))) <= _LARGEST_TABLE:
            shapes[shape, (pool[first : first + size] < INFINITE).tobytes()].append(f)
    for (shape, pattern), members in shapes.items():
        finite, factors = np.frombuffer(pattern, bool), np.array(members)
        if finite.all() or (len(shape) > 2 and (~finite).sum() > _MOST_TUPLE_ROWS):
            continue
        tuple_slots = np.indices(shape).reshape(len(shape), -1).T + starts(shape)[:-1]
        design = np.eye(sum(shape))[tuple_slots[finite]].sum(axis=1)
        entries = problem.table_start[factors].astype(np.int64) + np.flatnonzero(finite)[:, None]
        costs = pool[entries].astype(float)
        unary = np.linalg.lstsq(design, costs)[0]
        fits = np.abs(design @ unary - costs).max(axis=0) <= 1e-9 * costs.max(axis=0) + 1e-6
        first_slot = slot_start[problem.arc_start[factors[fits]]]
        found.is_one[factors[fits]] = True
        found.shifts[first_slot + np.arange(sum(shape))[:, None]] = unary[:, fits]
        if len(shape) > 2:
            found.forbidden.extend(
                at + slots for at in first_slot for slots in tuple_slots[~finite]
            )
    return found


def _priced(
    problem: Problem,
    own: int,
    own_shifts: NDArray[np.float64],
    cliques: list[list[int]],
    prices: NDArray[np.float64],
) -> NDArray[np.float64]:
    """Shifts by which each clique's members pay its price, and its variable repays that once."""
    last = problem.arc_variable[problem.arc_start[1:] - 1]
    clique_of, slot_value = _by_slot(problem, last - own), _slot_values(problem)
    shifts = np.zeros(len(slot_value))
    shifts[clique_of < 0] = own_shifts
    value_start = starts(problem.domain)
    for i, (clique, price) in enumerate(zip(cliques, prices, strict=True)):
        slots = np.flatnonzero(clique_of == i)
        values = slot_value[slots]
        shifts[slots[np.isin(values, clique)]] = price
        # Each tie repays only for its own member, which is its variable's value of the same rank.
        states = slots[values >= value_start[own]].reshape(-1, problem.domain[own + i])
        shifts[states.diagonal()] = -price
    return shifts
