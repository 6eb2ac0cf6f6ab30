"""The hidden variables and tables into which keyword functions are decomposed."""

import math
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import INFINITY, TOTAL_LIMIT, Int64s
from zerogap.model.network import Functions, Terms, starts

Cost = int | float  # a numerator, or math.inf
Scope = Sequence[int]

STEP = 16  # the budget counts table entries; one step of a Python loop is worth this many
_LARGEST_DENSE = 2**16


class Penalty(Protocol):
    def cost(self, values: Sequence[int]) -> Cost:
        """The definition."""

    def decompose(self, scope: Scope, pieces: "Pieces") -> None:
        """Add pieces whose least sum over the new hidden variables is `cost`."""


def times(weight: Cost, amount: int) -> Cost:
    """A product in which no violation costs nothing, even at an infinite weight."""
    return weight * amount if amount else 0


def stored(cost: Cost) -> int:
    if cost == math.inf:
        return INFINITY
    if abs(cost) >= TOTAL_LIMIT:
        raise ModelError("totals could overflow: a cost reaches 2^60; use inf to forbid")
    return int(cost)


class Pieces:
    def __init__(self, domains: list[int], budget: int) -> None:
        self.domains = domains  # the model's own, then the hidden ones
        self.scopes: list[Scope] = []
        self._functions: list[int] = []
        self._tables: dict[tuple[tuple[int, ...], bytes, bytes | None], int] = {}
        self._budget = budget
        self.left = budget

    def require(self, entries: int) -> None:
        if entries > self.left:
            needed = self._budget - self.left + entries
            raise LimitError(
                f"decomposing it brings the model to {needed} table entries, which is over the "
                f"limit expansion={self._budget}; raise it with zerogap.Limits or --limit"
            )

    def spend(self, entries: int) -> None:
        self.require(entries)
        self.left -= entries

    def variable(self, size: int) -> int:
        self.domains.append(size)
        return len(self.domains) - 1

    def add(self, scope: Scope, entries: Mapping[tuple[int, ...], Cost], default: Cost = 0) -> None:
        self.use(scope, self.listed([self.domains[x] for x in scope], entries, default))

    def use(self, scope: Scope, function: int) -> None:
        self.spend(STEP)
        self.scopes.append(scope)
        self._functions.append(function)

    def listed(
        self, shape: Sequence[int], entries: Mapping[tuple[int, ...], Cost], default: Cost = 0
    ) -> int:
        """The function that has these entries, and `default` elsewhere."""
        self.spend(STEP * len(entries))
        costs = np.array([stored(default), *map(stored, entries.values())], np.int64)
        rows = np.array(list(entries), np.int32).reshape(len(entries), len(shape))
        if math.prod(shape) > max(_LARGEST_DENSE, 8 * len(entries)):
            return self._store(tuple(shape), costs.tobytes(), rows.tobytes())
        table = np.full(shape, costs[0])
        if entries:
            table[tuple(rows.T)] = costs[1:] if shape else costs[1]
        return self.dense(table)

    def dense(self, table: Int64s) -> int:
        return self._store(table.shape, table.tobytes(), None)

    def _store(self, shape: tuple[int, ...], costs: bytes, rows: bytes | None) -> int:
        key = (shape, costs, rows)
        if key not in self._tables:
            self.spend(len(costs) // 8)
        return self._tables.setdefault(key, len(self._tables))

    def functions(self) -> Functions:
        tables = self._tables
        return Functions(
            starts([len(shape) for shape, _, _ in tables]),
            np.array([size for shape, _, _ in tables for size in shape], np.int32),
            starts([len(costs) // 8 for _, costs, _ in tables]),
            np.frombuffer(bytearray().join(costs for _, costs, _ in tables), np.int64),
            starts([len(rows or b"") // 4 for _, _, rows in tables]),
            np.frombuffer(bytearray().join(rows or b"" for _, _, rows in tables), np.int32),
            np.array([rows is not None for _, _, rows in tables], np.bool_),
        )

    def terms(self, weights: Int64s) -> Terms:
        return Terms(
            np.array(self._functions, np.int32),
            weights,
            starts([len(scope) for scope in self.scopes]),
            np.array([x for scope in self.scopes for x in scope], np.int32),
        )
