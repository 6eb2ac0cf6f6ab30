"""The core of a relaxation that has linear constraints beside its tables."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native.solver import INFINITE, Problem
from zerogap.model import Model
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import starts
from zerogap.relax.rows import Rows
from zerogap.solver.core import Core, Form


class Relaxed(Core):
    """Its totals are only lower bounds, so it takes those of solutions from the model."""

    def __init__(self, root: Core, model: Model, rows: Rows, problem: Problem) -> None:
        self._model, self.rows = model, rows
        self._value_start = value_start = starts(problem.domain)
        has_no_hidden = rows.by_row(np.maximum, rows.values) < value_start[model.num_variables]
        self._checks = rows.select(has_no_hidden)  # quicker than the definitions
        super().__init__(root.run.aside(), root.bounds, problem)

    def offer(self, values: Int32s, form: Form | None = None) -> int:
        cost, model = self.problem.total(values), self._model
        if cost >= self.limit and len(self._value_start) == model.num_variables + 1:
            return cost
        for lift in reversed(self.form.lifts):
            values = lift.up(values)
        is_taken = np.zeros(self._value_start[-1], bool)
        is_taken[self._value_start[:-1] + values] = True
        if (self._checks.loads(is_taken) <= self._checks.most).all():
            own, network = values[: model.num_variables], model._network()
            if (total := model._total(own)) is not None:
                # Hidden values may be wrong: the other methods take this only as a hint.
                padded = np.pad(own, (0, len(network.domains) - len(own)))
                self.bounds.offer(padded, total - network.offset)
        return cost

    def narrow(self, keep: NDArray[np.bool_], choices: Int64s) -> None:
        """Drop the other values, and the variables that this leaves without a choice."""
        problem, stays = self.problem, keep & np.repeat(choices > 1, self.problem.domain)
        zeros, free = np.zeros(problem.variables, np.int32), np.flatnonzero(choices > 1)
        narrowed = problem.conditioned(np.arange(len(zeros), dtype=np.int32), zeros, keep)
        if narrowed.constant >= INFINITE:
            self.bounds.close()
            return
        self.rows = self.rows.narrowed(np.where(stays, stays.cumsum() - 1, -1), keep & ~stays)
        kept = np.flatnonzero(keep) - np.repeat(starts(problem.domain)[:-1], choices)
        lift = _Narrowing(free, starts(choices)[:-1], kept.astype(np.int32))
        smaller = narrowed.conditioned(free.astype(np.int32), zeros, None)
        self.replace(smaller, lift, extra=narrowed.constant)
        if not smaller.variables:  # the one assignment left has been offered
            self.bounds.close()


class _Narrowing(NamedTuple):
    free: Int64s  # the variables that stay
    first: Int64s  # by variable, into `kept`
    kept: Int32s  # the earlier number of each value

    def up(self, values: Int32s, /) -> Int32s:
        places = self.first.copy()
        places[self.free] += values
        return self.kept.take(places)

    def down(self, values: Int32s, /) -> Int32s:
        raise NotImplementedError("no method starts from a solution on this form")
