"""The hidden variables and tables into which keyword functions are decomposed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import INFINITY, TOTAL_LIMIT, Int64s
from zerogap.model.network import Functions, starts

Cost = int | float  # a numerator, or math.inf
Scope = Sequence[int]
Addends = list[tuple[int, Mapping[int, int]]]  # variables and weights; unlisted values weigh 0

STEP = 16  # the budget counts table entries; one step of a Python loop is worth this many
_LARGEST_DENSE = 2**16


class Penalty(Protocol):
    def cost(self, values: Sequence[int]) -> Cost:
        """The definition."""

    def price(self, sizes: Sequence[int]) -> int:
        """About what `decompose` takes from the budget, on domains of these sizes."""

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


class Row(NamedTuple):
    """The weights of the values taken sum to at most `most`."""

    addends: Addends
    most: int


class Tables:
    """The functions of all of a model's decompositions, each stored once, and their budget."""

    def __init__(self, budget: int) -> None:
        self._known: dict[tuple[tuple[int, ...], bytes, bytes | None], int] = {}
        self._budget = budget
        self.left = budget
        self.arcs = 0  # of the wide decision diagrams that have been built
        self.reused: dict[object, Any] = {}  # work that later decompositions may share

    def require(self, entries: int) -> None:
        if entries > self.left:
            needed = self._budget - self.left + entries
            raise LimitError(
                f"decomposing it brings the model to about {needed} table entries, which is over "
                f"the limit expansion={self._budget}; raise it with zerogap.Limits or --limit"
            )

    def spend(self, entries: int) -> None:
        self.require(entries)
        self.left -= entries

    def store(self, shape: tuple[int, ...], costs: bytes, rows: bytes | None) -> int:
        key = (shape, costs, rows)
        if key not in self._known:
            self.spend(len(costs) // 8)
        return self._known.setdefault(key, len(self._known))

    def functions(self) -> Functions:
        tables = self._known
        return Functions(
            starts([len(shape) for shape, _, _ in tables]),
            np.array([size for shape, _, _ in tables for size in shape], np.int32),
            starts([len(costs) // 8 for _, costs, _ in tables]),
            np.frombuffer(bytearray().join(costs for _, costs, _ in tables), np.int64),
            starts([len(rows or b"") // 4 for _, _, rows in tables]),
            np.frombuffer(bytearray().join(rows or b"" for _, _, rows in tables), np.int32),
            np.array([rows is not None for _, _, rows in tables], np.bool_),
        )


class Pieces:
    """One penalty's decomposition. Its variables are the places of the scope, then hidden ones.

    With `keeps_rows`, sums stay linear constraints, and do not become tables.
    """

    def __init__(self, sizes: Sequence[int], tables: Tables, keeps_rows: bool) -> None:
        self.domains = list(sizes)
        self.tables, self.keeps_rows = tables, keeps_rows
        self.require, self.spend = tables.require, tables.spend
        self.scopes: list[Scope] = []
        self.functions: list[int] = []
        self.rows: list[Row] = []

    def variable(self, size: int) -> int:
        self.domains.append(size)
        return len(self.domains) - 1

    def add(self, scope: Scope, entries: Mapping[tuple[int, ...], Cost], default: Cost = 0) -> None:
        self.use(scope, self.listed([self.domains[x] for x in scope], entries, default))

    def use(self, scope: Scope, function: int) -> None:
        self.spend(STEP)
        self.scopes.append(scope)
        self.functions.append(function)

    def listed(
        self, shape: Sequence[int], entries: Mapping[tuple[int, ...], Cost], default: Cost = 0
    ) -> int:
        """The function that has these entries, and `default` elsewhere."""
        self.spend(STEP * len(entries))
        costs = np.array([stored(default), *map(stored, entries.values())], np.int64)
        rows = np.array(list(entries), np.int32).reshape(len(entries), len(shape))
        if math.prod(shape) > max(_LARGEST_DENSE, 8 * len(entries)):
            return self.tables.store(tuple(shape), costs.tobytes(), rows.tobytes())
        table = np.full(shape, costs[0])
        if entries:
            table[tuple(rows.T)] = costs[1:] if shape else costs[1]
        return self.dense(table)

    def dense(self, table: Int64s) -> int:
        return self.tables.store(table.shape, table.tobytes(), None)
