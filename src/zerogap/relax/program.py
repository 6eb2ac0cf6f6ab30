"""A linear program with integer data, and the exact test of a solution."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from zerogap.errors import LimitError
from zerogap.model.costs import Int64s
from zerogap.relax.rationals import (
    Integers,
    Rationals,
    dot,
    integers,
    magnitude,
    sums,
    times,
    with_room,
)

DEFAULT_MEMORY = 2**32
_BYTES_PER_ITEM = 160  # for a row, a column or a nonzero, with HiGHS's copies


class Program(NamedTuple):
    """Minimise costs @ x subject to A x = sides and x >= 0. A lists each nonzero once."""

    costs: Integers
    sides: Integers
    row: Int64s
    column: Int64s
    coefficient: Integers

    @staticmethod
    def dense(
        costs: Sequence[int], matrix: Sequence[Sequence[int]], sides: Sequence[int]
    ) -> "Program":
        flat = integers(int(entry) for line in matrix for entry in line)
        row, column = np.nonzero(flat.reshape(len(sides), len(costs)))
        return Program(
            integers(map(int, costs)), integers(map(int, sides)), row, column, flat[flat != 0]
        )

    def residuals(self, primal: Rationals) -> Integers:
        """sides - A x, over the primal's denominator."""
        taken = sums(self._scaled(primal.numerators[self.column]), self.row, len(self.sides))
        return np.asarray(times(self.sides, primal.denominator) - taken)

    def reduced_costs(self, dual: Rationals) -> Integers:
        """costs - y A, over the dual's denominator."""
        taken = sums(self._scaled(dual.numerators[self.row]), self.column, len(self.costs))
        return np.asarray(times(self.costs, dual.denominator) - taken)

    def confirm(self, primal: Rationals, dual: Rationals) -> "Solution | None":
        """The optimum, if both vectors are feasible and their values are equal."""
        value = Fraction(dot(self.costs, primal.numerators), primal.denominator)
        if (
            value != Fraction(dot(self.sides, dual.numerators), dual.denominator)
            or (primal.numerators < 0).any()
            or (self.residuals(primal) != 0).any()
            or (self.reduced_costs(dual) < 0).any()
        ):
            return None
        return Solution("optimal", value, primal, dual)

    def with_artificials(self) -> "Program":
        """The program that minimises the violation of the rows. It always has an optimum."""
        rows, columns = len(self.sides), len(self.costs)
        both = np.arange(2 * rows)
        return Program(
            np.repeat([0, 1], [columns, 2 * rows]),
            self.sides,
            np.concatenate([self.row, both // 2]),
            np.concatenate([self.column, columns + both]),
            np.concatenate([self.coefficient, 1 - 2 * (both % 2)]),
        )

    def _scaled(self, values: Integers) -> Integers:
        reach = (magnitude(values) + 1) * (magnitude(self.coefficient) + 1)
        return np.asarray(with_room(values, reach) * with_room(self.coefficient, reach))


_EMPTY = Rationals(np.zeros(0, np.int64))


class Solution(NamedTuple):
    """Every status but `stopped` has been confirmed in exact arithmetic.

    optimal: `primal` and `dual` are feasible, and both have `value`.
    infeasible: `dual` is a y with y A <= 0 and y @ sides > 0.
    unbounded: the rows have a solution, and `primal` is an x >= 0 with A x = 0 and costs @ x < 0.
    """

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    value: Fraction = Fraction(0)
    primal: Rationals = _EMPTY
    dual: Rationals = _EMPTY


def bytes_needed(rows: int, columns: int, nonzeros: int, each: int = _BYTES_PER_ITEM) -> int:
    return each * (rows + columns + nonzeros)


def check_size(
    rows: int, columns: int, nonzeros: int, memory: int, each: int = _BYTES_PER_ITEM
) -> None:
    """Refuse a program before it is built."""
    if (needed := bytes_needed(rows, columns, nonzeros, each)) > memory:
        raise too_large(rows, columns, nonzeros, needed, memory)


def too_large(rows: int, columns: int, nonzeros: int, needed: int, memory: int) -> LimitError:
    return LimitError(
        f"the LP has {_count(rows)} rows, {_count(columns)} columns and {_count(nonzeros)} "
        f"nonzeros, and needs about {size_text(needed)}; the memory limit is {size_text(memory)}"
    )


def size_text(size: int) -> str:
    return f"{_count(size >> 20)} MiB" if size >> 22 else f"{size:,} bytes"


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**18 else f"over 2^{number.bit_length() - 1}"
