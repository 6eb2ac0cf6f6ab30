"""The basic LP, in which a Boolean variable that is in no table is one bounded column.

That saves its row, and lets one step of the dual simplex flip many such variables.
"""

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap._native.solver import INFINITE, Problem
from zerogap.relax.finish import BasicLP
from zerogap.relax.rows import Rows


class FoldedLP(BasicLP):
    """The column of a folded variable's value 0 is held at 0, and stands for 1 less the next."""

    def __init__(self, problem: Problem, stop: Stop) -> None:
        super().__init__(problem, stop, is_interruptible=False)
        first, unary = self._value_start[:-1], problem.unary
        is_folded = (problem.domain == 2) & (np.maximum.reduceat(unary, first) < INFINITE)
        is_folded[problem.arc_variable] = False
        self._zeros = zeros = first[is_folded]
        self._is_zero = np.zeros(len(unary), bool)
        self._is_zero[zeros] = True
        rows = (self._slots + np.flatnonzero(is_folded)).astype(np.int32)
        self._highs.deleteRows(len(rows), rows)
        self._first_cut -= len(rows)
        costs = (unary[zeros + 1] - unary[zeros]) / self._unit
        self._highs.changeColsCost(len(zeros), (zeros + 1).astype(np.int32), costs)
        self._highs.changeObjectiveOffset(float(unary[zeros].sum(dtype=float)) / self._unit)
        self.restrict(unary < INFINITE)

    def restrict(self, allowed: NDArray[np.bool_]) -> None:
        """Only the flagged values may have weight."""
        lower, upper, zeros = np.zeros(len(allowed)), np.where(allowed, np.inf, 0), self._zeros
        lower[zeros + 1], upper[zeros + 1], upper[zeros] = ~allowed[zeros], allowed[zeros + 1], 0
        columns = np.arange(len(allowed), dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def add_cuts(self, cuts: Rows) -> None:
        is_zero, count = self._is_zero[cuts.values], len(self._is_zero)
        row = np.repeat(np.arange(len(cuts.most)), cuts.sizes)
        places, place = np.unique(row * count + cuts.values + is_zero, return_inverse=True)
        weights = np.zeros_like(places)
        np.add.at(weights, place, np.where(is_zero, -cuts.weights, cuts.weights))
        most = cuts.most - cuts.loads(self._is_zero)
        super().add_cuts(Rows(np.bincount(places // count), places % count, weights, most))

    def marginals(self) -> NDArray[np.float64]:
        shares = super().marginals()
        shares[self._zeros] = 1 - shares[self._zeros + 1]
        return shares
