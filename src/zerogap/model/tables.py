"""Cost functions that a user can share between terms."""

import operator
from collections.abc import Mapping, Sequence

import numpy as np

from zerogap.errors import ModelError
from zerogap.model.costs import Number, as_costs
from zerogap.model.network import Functions, starts


class Table:
    """A cost for every tuple, as an array with one axis for each variable of a scope.

    Entries are integers, fractions, decimals, strings such as "1/3", floats, or inf (forbidden).
    """

    def __init__(self, costs: object) -> None:
        self._costs = as_costs(costs, "costs")
        self.shape: tuple[int, ...] = self._costs.values.shape
        if 0 in self.shape:
            raise ModelError(f"costs: a table of shape {self.shape} is empty")
        self._functions = Functions.dense(self._costs.values[np.newaxis])


class SparseTable:
    """Costs for the listed tuples of value indices, and `default` for all others."""

    def __init__(
        self, shape: Sequence[int], entries: Mapping[tuple[int, ...], Number], default: Number = 0
    ) -> None:
        try:
            self.shape: tuple[int, ...] = tuple(map(operator.index, shape))
            rows = [tuple(map(operator.index, row)) for row in entries]
            costs = [default, *entries.values()]
        except (TypeError, AttributeError):
            raise ModelError("entries: expected a mapping from index tuples to costs") from None
        if not all(0 < size < 2**31 for size in self.shape):
            raise ModelError(f"shape: {self.shape} has an empty or oversized domain")
        for row in rows:
            inside = (0 <= a < size for a, size in zip(row, self.shape, strict=True))
            if len(row) != len(self.shape) or not all(inside):
                raise ModelError(f"entries: tuple {row} is outside the shape {self.shape}")
        self._costs = as_costs(costs, "entries")
        if self._costs.values.ndim != 1:
            raise ModelError("entries: each cost must be one number")
        tuples = np.array(rows, np.int32).reshape(-1)
        self._functions = Functions(
            starts([len(self.shape)]),
            np.array(self.shape, np.int32),
            starts([len(costs)]),
            self._costs.values,
            starts([len(tuples)]),
            tuples,
            np.ones(1, np.bool_),
        )
