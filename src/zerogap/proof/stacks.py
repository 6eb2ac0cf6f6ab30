"""The checker's problem in bulk: tables of one shape stacked, for steps that touch all of them.

Every stored cost lies in [0, CAP] or is INF. Replacing a cost by a smaller one can only weaken a
lower bound, so capping a finite cost, or computing with INF as a mere large number, is sound.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap.errors import ProofError
from zerogap.model.costs import INFINITY, Int64s
from zerogap.model.network import Network, exact_sum, starts

CAP = 2**60
INF = 2**61
WIDE = 2**62  # a search's shifts stay within this
_CHUNK = 2**17  # entries worked on at once

Total = int | float  # the only float is infinity


def require(condition: object, message: str) -> None:
    if not condition:
        raise ProofError(message)


def add_up(values: NDArray[Any]) -> int:
    return int(values.sum()) if values.dtype == object else exact_sum(values)


class Stack(NamedTuple):
    """Function i is `weight[i] * tables[..., which[i]]`, on the increasing scope `scopes[i]`."""

    scopes: Int64s
    tables: Int64s
    which: Int64s | None = None  # None: each function has its own table, with weight 1
    weight: Int64s | None = None

    def take(self, chosen: Int64s) -> Int64s:
        """The weighted tables of some functions, along the last axis."""
        if self.which is None or self.weight is None:
            return self.tables.take(chosen, -1)
        tables = self.tables.take(self.which[chosen], -1)
        return np.where(tables == INF, INF, tables * self.weight[chosen])


class Stacks:
    """A constant, unary costs for the variables `ids`, and functions of two or more variables.

    Slots are numbered by arity, then scope, then place in the scope, then value.
    """

    def __init__(
        self, constant: Total, ids: Int64s, sizes: Int64s, unary: Int64s, stacks: list[Stack]
    ) -> None:
        self.constant, self.ids, self.sizes, self.unary = constant, ids, sizes, unary
        self.stacks, self.value_start = stacks, starts(sizes)
        self.entries = len(unary) + sum(s.tables[..., 0].size * len(s.scopes) for s in stacks)
        self.has_repeats, self.slots = False, 0
        self._first_slot: dict[int, Int64s] = {}
        for arity in sorted({s.scopes.shape[1] for s in stacks}):
            group = [i for i, s in enumerate(stacks) if s.scopes.shape[1] == arity]
            scopes = np.concatenate([stacks[i].scopes for i in group])
            order = np.lexsort(scopes.T[::-1])
            self.has_repeats |= not np.diff(scopes[order], axis=0).any(axis=1).all()
            begin = self.slots + starts(sizes[np.searchsorted(ids, scopes[order])].sum(axis=1))
            first = np.empty(len(order), np.int64)
            first[order], self.slots = begin[:-1], int(begin[-1])
            ends = np.cumsum([len(stacks[i].scopes) for i in group])
            self._first_slot.update(zip(group, np.split(first, ends[:-1]), strict=True))
        self._first_value = [self.value_start[np.searchsorted(ids, s.scopes)] for s in stacks]
        highs = [np.maximum.reduceat(np.where(unary == INF, 0, unary), self.value_start[:-1])]
        for s in stacks:
            high = np.where(s.tables == INF, 0, s.tables).max(axis=tuple(range(s.tables.ndim - 1)))
            highs.append(high if s.weight is None else high[s.which] * s.weight)
        self._span, self._largest = sum(map(add_up, highs)), max(h.max(initial=0) for h in highs)
        places = np.concatenate([np.zeros(1, np.int64), *(v.ravel() for v in self._first_value)])
        self._most_summed = max([np.bincount(places).max()] + [s.scopes.shape[1] for s in stacks])

    @staticmethod
    def of(network: Network) -> "Stacks":
        """The terms of a dense network, each read on its distinct variables in increasing order."""
        functions, terms, sizes = network.functions, network.terms, network.domains.astype(np.int64)
        constant: Total = 0
        value_start, arities, stacks = starts(sizes), np.diff(terms.scope_start), []
        unary, forbidden = np.zeros(value_start[-1], np.int64), np.zeros(value_start[-1], bool)
        for arity in np.unique(arities).tolist():
            chosen = np.flatnonzero(arities == arity)
            scopes = terms.scopes[terms.scope_start[chosen, None] + np.arange(arity)].astype(
                np.int64
            )
            ranks = np.zeros_like(scopes)  # the count of smaller variables; equal on a repeat
            for column in scopes.T:
                ranks += column[:, None] < scopes
            keys = np.column_stack([np.zeros(len(chosen), np.int64), sizes[scopes], ranks])
            order = np.lexsort(keys.T)
            for rows in np.split(
                order, 1 + np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1))
            ):
                shape, weight = sizes[scopes[rows[0]]].tolist(), terms.weight[chosen[rows]]
                used, which = np.unique(terms.function[chosen[rows]], return_inverse=True)
                tables = functions.costs[
                    np.arange(math.prod(shape))[:, None] + functions.cost_start[used]
                ]
                axes, columns = np.unique(ranks[rows[0]], return_index=True)
                tables = np.einsum(
                    tables.reshape(*shape, -1),
                    [*ranks[rows[0]].tolist(), arity],
                    [*axes.tolist(), arity],
                )
                least = tables.min(axis=tuple(range(len(axes))))
                constant += math.inf if least.max() == INFINITY else add_up(least[which] * weight)
                tables = np.ascontiguousarray(np.where(tables == INFINITY, INF, tables - least))
                if len(axes) > 1:
                    stacks.append(Stack(scopes[rows][:, columns], tables, which, weight))
                elif len(axes) == 1:
                    at = (value_start[scopes[rows, 0]] + np.arange(shape[0])[:, None]).ravel()
                    np.add.at(
                        unary, at, (np.where(tables == INF, 0, tables)[:, which] * weight).ravel()
                    )
                    forbidden[at[(tables == INF)[:, which].ravel()]] = True
        gained, unary = _normal_unary(unary, forbidden, value_start)
        return Stacks(constant + gained, np.arange(len(sizes)), sizes, unary, stacks)

    def _shift(
        self, factor: int, shifts: Int64s, unary: list[NDArray[Any]], room: int
    ) -> Iterator[tuple[Int64s, NDArray[Any], NDArray[np.bool_]]]:
        """Yield scopes, shifted costs and where they are forbidden. Append the unary costs."""
        require(factor > 0 and len(shifts) == self.slots, f"expected {self.slots} shifts")
        reach = max(int(shifts.max(initial=0)), -int(shifts.min(initial=0))) * int(
            self._most_summed
        )
        # Python's integers take over wherever 64 bits might not hold a sum.
        kind = np.int64 if max(int(self._largest), 1) * factor + reach < INF else object
        boxed = self.slots + max((s.tables[..., 0].size for s in self.stacks), default=0)
        require(kind is np.int64 or 16 * boxed <= room, "such large numbers do not fit in memory")
        amounts = shifts.astype(kind, copy=False)
        unary.append(self.unary.astype(kind) * factor)
        for i, s in enumerate(self.stacks):
            shape = s.tables.shape[:-1]
            length = 1 + _CHUNK // math.prod(shape)
            for part in (slice(at, at + length) for at in range(0, len(s.scopes), length)):
                tables = (
                    s.tables[..., part] if s.which is None else s.tables.take(s.which[part], -1)
                )
                forbidden, costs = tables == INF, tables.astype(kind)
                if s.weight is not None or factor > 1:
                    costs *= factor if s.weight is None else s.weight[part].astype(kind) * factor
                slot = self._first_slot[i][part]
                for axis, size in enumerate(shape):
                    steps, along = (
                        np.arange(size)[:, None],
                        (size, *[1] * (len(shape) - axis - 1), -1),
                    )
                    moved, values = amounts[slot + steps], self._first_value[i][part, axis] + steps
                    costs -= moved.reshape(along)
                    np.add.at(unary[0], values.ravel(), moved.ravel())
                    slot = slot + size
                yield s.scopes[part], costs, forbidden

    def bound(self, factor: int, shifts: Int64s, room: int) -> Total:
        """`factor` times the bound that the shifts show."""
        total, received = 0, list[NDArray[Any]]()
        for _, costs, forbidden in self._shift(factor, shifts, received, room):
            np.putmask(costs, forbidden, INF)
            total += add_up(costs.reshape(-1, costs.shape[-1]).min(axis=0))
        gained, _ = _normal_unary(received[0], self.unary == INF, self.value_start)
        return self.above_constant(factor, total + gained)

    def slot_values(self) -> Int64s:
        """For each slot, the number of its value among those of all variables."""
        values = np.empty(self.slots, np.int64)
        for i, s in enumerate(self.stacks):
            slot = self._first_slot[i]
            for axis, size in enumerate(s.tables.shape[:-1]):
                steps = np.arange(size)[:, None]
                values[slot + steps], slot = self._first_value[i][:, axis] + steps, slot + size
        return values

    def summed_minima(self, rows: Int64s) -> list[int]:
        """For each row of shifts within WIDE, at most the sum of the functions' least costs.

        A function is read again only where its shifts differ from those in the row before.
        """
        count, flat = len(rows), rows.reshape(-1)
        differs = np.ones(rows.shape, bool)
        np.not_equal(rows[1:], rows[:-1], out=differs[1:])
        differs = np.ascontiguousarray(differs.T)
        high, low = np.zeros(count, np.int64), np.zeros(count, np.int64)
        for i, s in enumerate(self.stacks):
            shape, first = s.tables.shape[:-1], self._first_slot[i]
            changed = np.flatnonzero(differs[first + np.arange(sum(shape))[:, None]].any(axis=0))
            minima, length = [], 1 + _CHUNK // math.prod(shape)
            for at in range(0, len(changed), length):
                function, row = np.divmod(changed[at : at + length], count)
                costs, slot = s.take(function), row * self.slots + first[function]
                for size in shape:
                    moved = flat.take(slot + np.arange(size)[:, None])
                    costs -= moved.reshape(size, *[1] * (costs.ndim - 2), -1)
                    costs, slot = np.minimum(costs.min(axis=0), INF), slot + size
                    require(costs.min() > -WIDE, "the shifts are too large")
                minima.append(costs)
            least = np.repeat(np.concatenate(minima), np.diff(changed, append=len(first) * count))
            high += (least >> 32).reshape(-1, count).sum(axis=0)
            low += (least & (2**32 - 1)).reshape(-1, count).sum(axis=0)
        return [(h << 32) + rest for h, rest in zip(high.tolist(), low.tolist(), strict=True)]

    def above_constant(self, factor: int, gained: Total) -> Total:
        """No assignment costs more than all the largest finite costs together."""
        return math.inf if gained > self._span * factor else self.constant * factor + gained

    def shifted(self, factor: int, shifts: Int64s, room: int) -> "Stacks":
        constant, received, stacks = self.constant * factor, list[NDArray[Any]](), []
        for scopes, costs, forbidden in self._shift(factor, shifts, received, room):
            least = np.where(forbidden, INF, costs).reshape(-1, len(scopes)).min(axis=0)
            constant += add_up(least)
            tables = np.where(forbidden, INF, np.minimum(costs - least, CAP)).astype(np.int64)
            stacks.append(Stack(scopes, tables))
        gained, unary = _normal_unary(received[0], self.unary == INF, self.value_start)
        return Stacks(constant + gained, self.ids, self.sizes, unary, stacks)


def _normal_unary(
    costs: NDArray[Any], forbidden: NDArray[np.bool_], value_start: Int64s
) -> tuple[Total, Int64s]:
    least = np.minimum.reduceat(np.where(forbidden, INF, costs), value_start[:-1])
    costs = np.minimum(costs - np.repeat(least, np.diff(value_start)), CAP)
    is_empty = np.logical_and.reduceat(forbidden, value_start[:-1]).any()
    return math.inf if is_empty else add_up(least), np.where(forbidden, INF, costs).astype(np.int64)
