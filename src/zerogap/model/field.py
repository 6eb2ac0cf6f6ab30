"""A pairwise model with one domain size, kept as a few arrays until its terms are asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.model.freeze import Batch, Pool, freeze
from zerogap.model.network import Functions, Network, Terms


def chunks(count: int, width: int = 1) -> Iterator[slice]:
    """Slices of so few rows of that width that the work on them stays in the cache."""
    length = 1 + 2**16 // width
    return (slice(first, min(count, first + length)) for first in range(0, count, length))


def unrepeated(array: NDArray[Any]) -> NDArray[Any]:
    """The first item alone, if the array only repeats it."""
    return array if array.strides[0] else array[:1]


def repeated(value: ArrayLike, count: int, dtype: type = np.int64) -> NDArray[Any]:
    """`count` items, or one that is repeated without taking room."""
    return np.broadcast_to(np.asarray(value, dtype), count)


@dataclass(frozen=True, eq=False)
class Field:
    """Variable x costs `unary[x, a]`. Edge e costs `weights[e] * tables[which[e], a, b]`.

    Only unary costs can be INFINITY, and totals fit 64 bits. No array is ever changed.
    """

    unary: NDArray[Any]  # (variables, labels), of a signed integer type
    edges: Int32s  # (edges, 2)
    tables: Int64s  # (tables, labels, labels)
    which: Int32s
    weights: Int64s  # not negative

    @property
    def size(self) -> int:
        return len(self.unary)

    @property
    def labels(self) -> int:
        return int(self.unary.shape[1])

    @cached_property
    def is_hard(self) -> bool:
        return self.unary.itemsize == 8 and self.unary.max(initial=0) == INFINITY

    def edge_costs(
        self, chosen: slice | NDArray[Any], first: NDArray[Any], second: NDArray[Any]
    ) -> Int64s:
        """Of the chosen edges, when their ends take the given labels."""
        entry = np.multiply(first, self.labels, dtype=np.int64) + second
        if len(self.tables) > 1:
            entry += self.which[chosen] * np.int64(self.labels**2)
        costs: Int64s = self.tables.take(entry) * self.weights[chosen]
        return costs

    def total(self, values: NDArray[Any]) -> int:
        """INFINITY if a value is forbidden."""
        total = 0
        for rows in chunks(self.size):
            first = np.arange(rows.start * self.labels, rows.stop * self.labels, self.labels)
            costs = self.unary.take(first + values[rows])
            if self.is_hard and costs.max() == INFINITY:
                return INFINITY
            total += int(costs.sum(dtype=np.int64))
        narrow = values.astype(np.min_scalar_type(self.labels))
        for rows in chunks(len(self.edges), 4):
            total += int(self.edge_costs(rows, *narrow.take(self.edges[rows]).T).sum())
        return total

    def step(self) -> int:
        """The greatest number that divides every weighted cost, or 1 if all are 0."""
        divisors = np.gcd.reduce(self.tables.reshape(-1, self.labels**2), axis=1)
        step = 0
        for rows in chunks(len(self.edges)):
            weights, which = unrepeated(self.weights[rows]), unrepeated(self.which[rows])
            step = int(np.gcd.reduce(weights * divisors[which], initial=step))
            if step == 1:
                return 1
        for rows in chunks(self.size, self.labels):
            costs = self.unary[rows].astype(np.int64)
            step = int(np.gcd.reduce(costs[costs != INFINITY], initial=step))
            if step == 1:
                return 1
        return step or 1

    def pieces(self, denominator: int, first_pool: int) -> tuple[list[Pool], list[Batch]]:
        """The terms in full: one for each variable, then one for each edge."""
        variables = np.arange(self.size, dtype=np.int32)
        unary = Pool(Functions.dense(self.unary.astype(np.int64, copy=False)), denominator)
        return [unary, Pool(Functions.dense(self.tables), denominator)], [
            Batch(first_pool, Terms.uniform(variables[:, np.newaxis], variables)),
            Batch(first_pool + 1, Terms.uniform(self.edges, self.which, self.weights)),
        ]

    def network(self) -> Network:
        domains = np.full(self.size, self.labels, np.int32)
        pools, batches = self.pieces(1, 0)
        return freeze(domains, pools, batches, constant=0, limit=None, maximise=False, precision=0)


@dataclass(frozen=True, eq=False)
class ScaledField:
    """A field whose costs are numerators, and what it took to round floats to them."""

    field: Field
    denominator: int
    grid: Fraction | None
    rounding_error: Fraction


class FieldNetwork(Network):
    """The network of a field. It writes out its functions and terms when they are first read."""

    field: Field | None = None  # None in a copy made by `dataclasses.replace`

    @staticmethod
    def of(scaled: ScaledField, domains: Int32s) -> "FieldNetwork":
        network = object.__new__(FieldNetwork)
        vars(network).update(vars(scaled), domains=domains)
        return network

    @cached_property
    def _written_out(self) -> Network:
        assert self.field is not None
        return self.field.network()

    @cached_property
    def functions(self) -> Functions:
        return self._written_out.functions

    @cached_property
    def terms(self) -> Terms:
        return self._written_out.terms


def field_of(network: Network) -> Field | None:
    return network.field if isinstance(network, FieldNetwork) else None
