"""Clique inequalities as variables, with the compact LP's duals as shifts: a form for proofs."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.solver import Problem
from zerogap.model.costs import Int32s
from zerogap.model.network import starts
from zerogap.relax.problem import slot_values
from zerogap.solver.compact import (
    IMPORT_ROUNDS,
    MOST_ENTRIES,
    CompactLP,
    Constraints,
    find_constraints,
)
from zerogap.solver.core import Core
from zerogap.solver.method import Method

_Item = TypeVar("_Item", bound=np.generic)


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
        self._core, self._pieces, self._credit = core, self._work(), 0
        self.head_start = IMPORT_ROUNDS * core.run.options.first_effort
        self.is_spent = (
            not core.problem.hard
            or core.problem.entries > MOST_ENTRIES
            or any(isinstance(lift, _ExtraVariables) for lift in core.form.lifts)
        )
        self._draft = core.draft()

    def share(self, leading: float, limit: int) -> float:
        return 0.5

    def proposal(self, leading: float) -> Core | None:
        has_paid = self.is_spent and self.bound > max(0.1 * self._core.limit, 0.8 * leading)
        return self._draft if has_paid else None

    def advance(self, effort: int) -> None:
        self._credit += effort
        while self._credit > 0 and self._core.is_open and not self.is_spent:
            used = next(self._pieces, None)
            self.is_spent = used is None
            self._credit -= used or 0

    def _work(self) -> Iterator[int]:
        """Yields the effort of each piece of work, and leaves the result in the draft."""
        draft, form = self._draft, self._core.form
        constraints = find_constraints(draft.problem, draft.run.stop)
        yield 50 * draft.problem.entries
        if constraints is None:
            return
        draft.shift(constraints.shifts)
        if draft.form is form or not draft.is_open:
            return
        compact = CompactLP(draft.problem, constraints, draft.run.stop)
        yield from compact.optimise(np.inf)
        if compact.value is not None and compact.value < np.inf:
            self._apply(compact, constraints)
            self.bound = draft.form.base * form.scale / draft.form.scale - form.base

    def _apply(self, compact: CompactLP, constraints: Constraints) -> None:
        draft, old = self._draft, self._draft.problem
        own_shifts, all_prices = compact.lp.duals()
        tuple_prices, prices = np.split(np.maximum(all_prices, 0), [compact.lasting_cuts])
        shifts = np.zeros(len(constraints.shifts))
        shifts[~_by_slot(old, constraints.is_one)] = own_shifts
        for slots, price in zip(constraints.forbidden, tuple_prices, strict=True):
            shifts[slots] += price
        cliques = compact.cliques()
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


def _priced(
    problem: Problem,
    own: int,
    own_shifts: NDArray[np.float64],
    cliques: list[list[int]],
    prices: NDArray[np.float64],
) -> NDArray[np.float64]:
    """Shifts by which each clique's members pay its price, and its variable repays that once."""
    last = problem.arc_variable[problem.arc_start[1:] - 1]
    clique_of, slot_value = _by_slot(problem, last - own), slot_values(problem)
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
