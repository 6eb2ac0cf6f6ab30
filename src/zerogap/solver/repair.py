"""Greedy changes that make a rounded LP solution keep its rows, and then use their room."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import starts
from zerogap.relax.rows import Rows

_MOST_MOVES = 200
_TINY = 1e-9


class Repair:
    def __init__(self, problem: Problem, rows: Rows) -> None:
        self._unary, self._rows, self._first = problem.unary, rows, starts(problem.domain)[:-1]
        self._owner = np.repeat(np.arange(problem.variables), problem.domain)
        self._row = np.repeat(np.arange(len(rows.most)), rows.sizes)
        unit = rows.by_row(np.maximum, np.abs(rows.weights))
        self._weights, self._most = rows.weights / unit[self._row], rows.most / unit
        # A member is a variable in a row.
        members = self._row * problem.variables + self._owner[rows.values]
        members, self._member = np.unique(members, return_inverse=True)
        self._member_row, self._member_variable = np.divmod(members, problem.variables)
        self._move_effort = 60_000 + 30 * (len(rows.values) + len(problem.unary))

    def repaired(self, values: Int32s, margins: Int64s) -> tuple[Int32s, int]:
        """`margins` are the LP's prices of the values. Also returns the effort."""
        chosen, is_dead = self._first + values, self._unary >= INFINITE
        prices, effort = margins.astype(float) + 1, 0
        for _ in range(_MOST_MOVES):
            effort += self._move_effort
            is_broken, change = self._changes(chosen)
            if is_broken:
                wanted, score = change < -_TINY, prices / np.maximum(-change, _TINY)
            else:
                is_cheaper = self._unary < self._unary[chosen][self._owner]
                wanted, score = is_cheaper & (change <= _TINY), prices
            if not (wanted := wanted & ~is_dead).any():
                break
            value = np.where(wanted, score, np.inf).argmin()
            chosen[self._owner[value]] = value
        return (chosen - self._first).astype(np.int32), effort

    def _changes(self, chosen: Int64s) -> tuple[bool, NDArray[Any]]:
        """Whether a row is broken, and how a move to each value changes the rows' total excess."""
        is_taken = np.zeros(len(self._unary), bool)
        is_taken[chosen] = True
        held = np.bincount(self._member, self._weights * is_taken[self._rows.values])
        excess = np.bincount(self._member_row, held) - self._most
        without = excess[self._member_row] - held
        leaving = np.maximum(without, 0) - np.maximum(excess, 0)[self._member_row]
        without = without[self._member]
        joining = np.maximum(without + self._weights, 0) - np.maximum(without, 0)
        change = np.bincount(self._member_variable, leaving, len(chosen))[self._owner]
        change = change + np.bincount(self._rows.values, joining, len(is_taken))
        return bool((excess > _TINY).any()), change
