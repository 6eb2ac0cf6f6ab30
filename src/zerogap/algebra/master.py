"""The master LP: mix the known maps so that the worst violation of the chosen rows is least."""

from fractions import Fraction
from typing import Any

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.operations import Labels
from zerogap.algebra.system import System
from zerogap.errors import LimitError
from zerogap.relax.exact import solve_exactly
from zerogap.relax.program import Program
from zerogap.relax.rationals import Integers, Rationals, Reals


class Master:
    """Column 0 is the violation, and row 0 makes the shares sum to 1."""

    def __init__(self, system: System, deadline: Deadline) -> None:
        import highspy

        self._system, self._deadline = system, deadline
        self.rows = np.zeros(0, np.intp)
        self.maps = np.zeros((0, system.variables), np.intp)
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call,unused-ignore]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", 0)
        self._highs.addCol(1, 0, np.inf, 0, [], [])
        self._highs.addRow(1, 1, 0, [], [])

    def add_map(self, labels: Labels) -> bool:
        """Returns whether it is new."""
        if (self.maps == labels).all(axis=1).any():
            return False
        self.maps = np.vstack([self.maps, labels])
        entries = np.append(1, self._system.select(self.rows).relative_excess(labels))
        at = np.flatnonzero(entries)
        self._highs.addCol(0, 0, np.inf, len(at), at, entries[at])
        return True

    def add_rows(self, rows: Labels) -> None:
        self.rows = np.append(self.rows, rows)
        entries = self._system.select(rows).relative_excess(self.maps).T
        entries = np.column_stack([np.full(len(rows), -1.0), entries])
        row, column = np.nonzero(entries)
        first = np.searchsorted(row, np.arange(len(rows)))
        low, high = np.full(len(rows), -np.inf), np.zeros(len(rows))
        self._highs.addRows(len(rows), low, high, len(row), first, column, entries[row, column])

    def solve(self) -> tuple[float, Reals, Reals]:
        """The violation, each map's share, and each chosen row's multiplier."""
        self._highs.setOptionValue(
            "time_limit", self._highs.getRunTime() + self._deadline.remaining
        )
        self._highs.run()
        self._deadline.check()
        if self._highs.getModelStatus().name != "kOptimal":  # exact arithmetic takes over
            return 0, np.ones(len(self.maps)) / len(self.maps), np.zeros(len(self.rows))
        found = self._highs.getSolution()
        primal, dual = np.array(found.col_value), -np.array(found.row_dual[1:])
        return primal[0], np.where(primal > 1e-11, primal, 0)[1:], np.where(dual > 1e-11, dual, 0)


def solve_master_exactly(
    rows: System, maps: Labels, deadline: Deadline
) -> tuple[Fraction, Rationals, Integers]:
    """The same three in exact arithmetic, with multipliers that are absolute and whole."""
    count, excess = len(rows), rows.excess(maps).T
    row, column = np.nonzero(excess)
    each, shares = np.arange(count), np.arange(len(maps))
    program = Program(  # the columns: shares, the violation, a slack for each row
        np.repeat([0, 1, 0], [len(maps), 1, count]),
        np.repeat([0, 1], [count, 1]),
        np.concatenate([row, each, each, np.full(len(maps), count)]),
        np.concatenate([column, np.full(count, len(maps)), len(maps) + 1 + each, shares]),
        np.concatenate([excess[row, column], np.repeat([-1, 1, 1], [count, count, len(maps)])]),
    )
    solution = solve_exactly(program, deadline.stop())
    if solution.status != "optimal":
        raise LimitError("the time limit was reached")
    multipliers = -solution.dual.numerators[:count]
    multipliers //= np.gcd.reduce(multipliers, initial=0) or 1
    primal = solution.primal
    return solution.value, Rationals(primal.numerators[shares], primal.denominator), multipliers
