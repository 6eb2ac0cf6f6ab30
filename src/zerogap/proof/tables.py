"""The checker's problem function by function, for steps that rewrite a few of them.

There is one function for each increasing scope, and its least cost is 0. No rule raises the least
total, except those that discard assignments, which return a bound on what they discard.
"""

import itertools
import math
from collections import defaultdict

import numpy as np

from zerogap.model.costs import Int64s
from zerogap.proof.stacks import CAP, INF, Stack, Stacks, Total, require

Scope = tuple[int, ...]
_OVERHEAD = 64  # a function's bookkeeping, counted in entries


def _plus(a: Int64s, b: Int64s) -> Int64s:
    return np.where(np.maximum(a, b) == INF, INF, np.minimum(a + b, CAP))


class Tables:
    def __init__(self, constant: Total, room: int) -> None:
        self.constant, self.entries = constant, 0
        self.room = room  # the most entries that this may hold
        self.sizes: dict[int, int] = {}
        self.functions: dict[Scope, Int64s] = {}
        self.around: defaultdict[int, set[Scope]] = defaultdict(set)

    @staticmethod
    def of(source: Stacks, room: int) -> "Tables":
        result = Tables(source.constant, room)
        result.sizes = dict(zip(source.ids.tolist(), source.sizes.tolist(), strict=True))
        for x, costs in zip(
            result.sizes, np.split(source.unary, source.value_start[1:-1]), strict=False
        ):
            result.add((x,), costs.copy())
        for s in source.stacks:
            for i, scope in enumerate(map(tuple, s.scopes.tolist())):
                table = s.tables[..., i if s.which is None else s.which[i]]
                if s.weight is not None and s.weight[i] > 1:
                    table = np.where(table == INF, INF, table * s.weight[i])
                result.add(scope, table.copy())  # a view would keep the whole stack in memory
        return result

    def stacked(self) -> Stacks:
        ids, groups = sorted(self.sizes), defaultdict(list)
        for scope, table in self.functions.items():
            if len(scope) > 1:
                groups[table.shape].append(scope)
        stacks = [
            Stack(np.array(scopes), np.stack([self.functions[scope] for scope in scopes], axis=-1))
            for scopes in groups.values()
        ]
        unary = np.concatenate([np.zeros(0, np.int64), *(self.functions[x,] for x in ids)])
        sizes = np.array([self.sizes[x] for x in ids], np.int64)
        return Stacks(self.constant, np.array(ids, np.int64), sizes, unary, stacks)

    def shape(self, scope: Scope) -> Scope:
        require(all(x in self.sizes for x in scope), f"{scope} names an unknown variable")
        require(all(x < y for x, y in itertools.pairwise(scope)), f"{scope} is not increasing")
        shape = tuple(self.sizes[x] for x in scope)
        fits = len(shape) <= 40 and self.entries + 4 * math.prod(shape) <= self.room
        require(fits, "the tables do not fit the memory limit")
        return shape

    def add(self, scope: Scope, table: Int64s) -> None:
        """Add costs, which may be negative if the scope has no function yet."""
        if scope in self.functions:
            table = _plus(self.take(scope), table)
        if least := int(table.min()):
            self.constant += math.inf if least == INF else least
            table = np.where(table == INF, INF, np.minimum(table - least, CAP))
        if scope:
            self.functions[scope] = table
            self.entries += table.size + _OVERHEAD
            require(self.entries <= self.room, "the tables do not fit the memory limit")
            for x in scope:
                self.around[x].add(scope)

    def take(self, scope: Scope) -> Int64s:
        for x in scope:
            self.around[x].remove(scope)
        self.entries -= self.functions[scope].size + _OVERHEAD
        return self.functions.pop(scope)

    def take_around(self, x: int) -> list[tuple[Scope, Int64s]]:
        self.shape((x,))
        taken = [(scope, self.take(scope)) for scope in sorted(self.around[x])]
        del self.around[x]
        return taken

    def slices(self, x: int) -> list[Int64s]:
        """Each function of x, with a row for each value of x."""
        (size,) = self.shape((x,))
        return [self.functions[s].swapaxes(0, s.index(x)).reshape(size, -1) for s in self.around[x]]

    def spread(self, scope: Scope, table: Int64s, wider: Scope) -> Int64s:
        return table.reshape([self.sizes[x] if x in scope else 1 for x in wider])

    def check_values(self, x: int, values: Int64s) -> None:
        require(((values >= 0) & (values < self.shape((x,))[0])).all(), f"{x} has no such value")

    def forbid(self, slack: int) -> Total:
        require(slack > 0, "the slack must be positive")
        self.functions = {s: np.where(t >= slack, INF, t) for s, t in self.functions.items()}
        return self.constant + slack

    def narrow(self, x: int, removed: Int64s) -> None:
        keep = np.ones(self.sizes[x], bool)
        keep[removed] = False
        if not keep.any():
            self.constant = math.inf
            return
        taken, self.sizes[x] = self.take_around(x), int(keep.sum())
        for scope, table in taken:
            self.add(scope, table.compress(keep, scope.index(x)))

    def remove(self, x: int, values: Int64s) -> Total:
        self.check_values(x, values)
        floors = np.zeros(self.sizes[x], np.int64)
        for rows in self.slices(x):
            floors = _plus(floors, rows.min(axis=1))
        least = int(floors[values].min(initial=INF))
        discarded = math.inf if least == INF else self.constant + least
        self.narrow(x, values)
        return discarded

    def dominated(self, x: int, pairs: Int64s) -> None:
        """For each pair a, b in turn, b remains and can replace a at no cost."""
        self.check_values(x, pairs)
        require(0 < len(pairs) < 2 * self.sizes[x] and len(pairs) % 2 == 0, "expected pairs")
        gone, rivals = pairs[::2], pairs[1::2]
        turn = np.full(self.sizes[x], len(gone))
        np.minimum.at(turn, gone, np.arange(len(gone)))
        require(
            (turn[rivals] > np.arange(len(gone))).all(), "a value that replaces another is gone"
        )
        saved = np.zeros(len(gone), object)
        for rows in self.slices(x):
            before, after = rows[gone], rows[rivals]
            require(((before == INF) | (after < INF)).all(), "a replacement is forbidden")
            saved += np.where(before == INF, INF, before - after).min(axis=1).astype(object)
        require((saved >= 0).all(), "a replacement can cost more")
        self.narrow(x, gone)

    def fix(self, x: int) -> None:
        require(self.shape((x,)) == (1,), f"variable {x} has more than one value")
        for scope, table in self.take_around(x):
            self.add(tuple(y for y in scope if y != x), table.squeeze(scope.index(x)))
        del self.sizes[x]

    def eliminate(self, x: int) -> None:
        taken = self.take_around(x)
        wider = tuple(sorted({y for scope, _ in taken for y in scope}))
        self.shape(wider)
        joint = np.zeros((), np.int64)
        for scope, table in sorted(taken, key=lambda item: item[1].size):
            joint = _plus(joint, self.spread(scope, table, wider))
        self.add(tuple(y for y in wider if y != x), np.asarray(joint.min(axis=wider.index(x))))
        del self.sizes[x]

    def substitute(self, x: int, y: int) -> None:
        """The function on x and y allows at most one value of x for each value of y."""
        pair = self.functions.get((min(x, y), max(x, y)), np.zeros(0, np.int64))
        allowed = (pair if y < x else pair.T) < INF
        require(pair.size and allowed.sum(axis=1).max() <= 1, f"{x} is not a function of {y}")
        for scope, table in self.take_around(x):
            new = tuple(sorted({*scope, y} - {x}))
            index = dict(zip(new, np.indices(self.shape(new), sparse=True), strict=True))
            index[x] = allowed.argmax(axis=1)[index[y]]
            self.add(new, table[tuple(index[z] for z in scope)])
        del self.sizes[x]

    def transfer(self, scope: Scope, part: Scope, amounts: Int64s) -> None:
        """Move costs from a function to one on part of its scope. A missing function is zero."""
        require(self.shape(scope) and set(part) < set(scope), f"{part} is not a part of {scope}")
        require(len(amounts) == math.prod(self.shape(part)), "expected an amount for each tuple")
        require(-CAP < amounts.min() <= amounts.max() < CAP, "an amount is too large")
        for target, change in ((scope, -self.spread(part, amounts, scope)), (part, amounts)):
            shape = self.shape(target)
            table = self.take(target) if target in self.functions else np.zeros(shape, np.int64)
            total = table + (change if target == scope else change.reshape(shape))
            self.add(target, np.where(table == INF, INF, np.minimum(total, CAP)))

    def drop(self, scope: Scope) -> None:
        require(len(scope) > 1 and scope in self.functions, f"there is no function on {scope}")
        self.take(scope)

    def clique(self, z: int, members: dict[int, list[int]]) -> None:
        """No two variables can both take a listed value; the new variable z says which one does."""
        require(z > max(self.sizes, default=-1), f"the number {z} is not above all in use")
        for x, values in members.items():
            self.check_values(x, np.array(values))
        for x, y in itertools.combinations(sorted(members), 2):
            pair = self.functions.get((x, y))
            barred = pair is not None and (pair[members[x]][:, members[y]] == INF).all()
            require(barred, f"variables {x} and {y} can both take their values")
        self.sizes[z] = len(members) + 1
        self.add((z,), np.zeros(self.sizes[z], np.int64))
        for i, x in enumerate(sorted(members)):
            listed = np.isin(np.arange(self.shape((x, z))[0]), members[x])
            self.add((x, z), np.where(listed[:, None] == (np.arange(self.sizes[z]) == i), 0, INF))

    def part(self, variables: Scope, room: int) -> "Tables":
        """A copy of the functions on these variables, which no function joins to any other."""
        require(all(x in self.sizes for x in variables), "the part names an unknown variable")
        result = Tables(0, room)
        result.sizes = {x: self.sizes[x] for x in variables}
        for scope in {scope for x in variables for scope in self.around[x]}:
            require(all(x in result.sizes for x in scope), f"{scope} leads out of the part")
            result.add(scope, self.functions[scope])
        return result

    def exclude(self, x: int, values: Int64s) -> None:
        self.check_values(x, values)
        self.add((x,), np.where(np.isin(np.arange(self.sizes[x]), values), INF, 0))
