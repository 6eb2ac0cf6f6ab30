"""Rewriting a network with dense tables only, as the solver and the proof checker both read it.

A large sparse function becomes hidden variables and small tables. The pieces form a tree, so the
basic LP has the same value as with the full table. Proofs name these pieces: a change to how they
are made needs a new version of the proof format.
"""

import math
from dataclasses import replace

import numpy as np

from zerogap.errors import LimitError
from zerogap.model.costs import INFINITY, Int64s
from zerogap.model.field import field_of
from zerogap.model.network import Functions, Network, Terms, starts

_SMALL_TABLE = 256
_MOST_AXES = 24
_MOST_ENTRIES = 2**28


def densified(network: Network) -> Network:
    """An equivalent network without sparse functions. Term i stays at i; new ones follow."""
    functions, terms = network.functions, network.terms
    if functions.sparse.any():
        pieces = _Pieces(network)
        network = pieces.network()
        functions, terms = network.functions, network.terms
    arity = np.diff(terms.scope_start)
    if arity.max(initial=0) <= _MOST_AXES:
        return network
    # Only variables of one value allow so many axes, and leaving them out keeps a table's layout.
    kept = (network.domains[terms.scopes] > 1) | np.repeat(arity <= _MOST_AXES, arity)
    scope_start = starts(kept)[terms.scope_start]
    return replace(
        network, terms=terms._replace(scope_start=scope_start, scopes=terms.scopes[kept])
    )


def cost_step(network: Network) -> int:
    """The greatest number that divides every weighted cost, and so every difference of totals."""
    if (field := field_of(network)) is not None:
        return field.step()
    costs, terms = network.functions.costs, network.terms
    if not terms.size:
        return 1
    for chosen in (slice(None, None, 1 + terms.size // 256), slice(None)):
        function, weight = terms.function[chosen], terms.weight[chosen]
        if chosen.step:  # a sample of entries nearly always shows that the answer is 1
            first, end = (network.functions.cost_start[function + i] for i in (0, 1))
            some = costs[first + (end - first) * np.arange(7)[:, np.newaxis] // 7]
            divisors = np.gcd.reduce(np.where(some == INFINITY, 0, some))
        else:
            finite = np.where(costs == INFINITY, 0, costs)
            divisors = np.gcd.reduceat(finite, network.functions.cost_start[:-1])[function]
        step = abs(int(np.gcd.reduce(divisors * weight)))
        if step == 1:
            break
    return step or 1


class _Pieces:
    def __init__(self, network: Network) -> None:
        self._source = network
        self._domains: list[int] = []
        self._tables: list[Int64s] = []
        self._known: dict[object, int] = {}
        self._terms: list[tuple[int, int, list[int]]] = []  # function, weight, scope
        self._entries = 0

    def network(self) -> Network:
        source = self._source
        functions, terms = source.functions, source.terms
        function, chosen = terms.function.copy(), np.arange(terms.size)
        for t in np.flatnonzero(functions.sparse[terms.function]).tolist():
            f = int(function[t])
            shape, (_, rows, _) = functions.shape(f), functions.listed(f)
            if len(shape) <= 2 or math.prod(shape) <= max(_SMALL_TABLE, 8 * rows.size * len(shape)):
                if f not in self._known:
                    self._count(math.prod(shape))
                    flat = [size for size in shape if size > 1 or len(shape) <= _MOST_AXES]
                    self._known[f] = self._table(self._full(f, flat))
                function[t] = self._known[f]
                continue
            chosen[t] = terms.size + len(self._terms)
            expand = self._chain if len(rows) == 1 else self._selector
            expand(f, int(terms.weight[t]), terms.scope(t).tolist())
        added = Terms(
            np.array([term[0] for term in self._terms], np.int32),
            np.array([term[1] for term in self._terms], np.int64),
            starts([len(term[2]) for term in self._terms]),
            np.array([x for term in self._terms for x in term[2]], np.int32),
        )
        others = np.setdiff1d(np.arange(terms.size, terms.size + added.size), chosen)
        joined = Terms.join([terms._replace(function=function), added])
        tables = [Functions.dense(table[np.newaxis]) for table in self._tables]
        return replace(
            source,
            domains=np.concatenate([source.domains, np.array(self._domains, np.int32)]),
            functions=Functions.join([functions, *tables]),
            terms=joined.select(np.concatenate([chosen, others])),
        )

    def _full(self, f: int, shape: list[int]) -> Int64s:
        default, rows, costs = self._source.functions.listed(f)
        sizes = self._source.functions.shape(f)
        strides = [math.prod(sizes[i + 1 :]) for i in range(len(sizes))]
        table = np.full(math.prod(shape), default, np.int64)
        table[rows @ np.array(strides, np.int64)] = costs
        return table.reshape(shape)

    def _count(self, entries: int) -> None:
        self._entries += entries
        if self._entries > _MOST_ENTRIES:
            raise LimitError(f"the sparse tables need over {self._entries} entries written out")

    def _variable(self, size: int) -> int:
        self._domains.append(size)
        return len(self._source.domains) + len(self._domains) - 1

    def _table(self, table: Int64s) -> int:
        self._tables.append(table)
        return self._source.functions.size + len(self._tables) - 1

    def _shared(self, table: Int64s) -> int:
        key = (table.shape, table.tobytes())
        if key not in self._known:
            self._count(table.size)
            self._known[key] = self._table(table)
        return self._known[key]

    def _add(self, scope: list[int], table: Int64s, weight: int = 1) -> None:
        self._terms.append((self._shared(table), weight, scope))

    def _link(self, size: int, value: int, is_first: bool) -> int:
        """The next flag is set if the variable takes `value`, and the flag before it is set."""
        key = ("link", size, value, is_first)
        if key not in self._known:
            self._count(4 * size)
            matches = np.arange(size) == value
            after = matches if is_first else np.outer([False, True], matches)
            table = np.where(after[..., np.newaxis] == [False, True], 0, INFINITY)
            self._known[key] = self._shared(table)
        return self._known[key]

    def _chain(self, f: int, weight: int, scope: list[int]) -> None:
        """One listed tuple, such as a clause: a flag says whether it has matched so far."""
        default, (row,), (cost,) = self._source.functions.listed(f)
        sizes = self._source.functions.shape(f)
        first = len(self._source.domains) + len(self._domains)
        self._domains += [2] * len(scope)
        self._add([first + len(scope) - 1], np.array([default, cost], np.int64), weight)
        for flag, (x, size, value) in enumerate(
            zip(scope, sizes, row.tolist(), strict=True), first
        ):
            linked = [x, flag] if flag == first else [flag - 1, x, flag]
            self._terms.append((self._link(size, value, flag == first), 1, linked))

    def _selector(self, f: int, weight: int, scope: list[int]) -> None:
        """A variable picks a listed tuple, or the prefix after which the tuple leaves the list."""
        default, rows, costs = self._source.functions.listed(f)
        sizes = self._source.functions.shape(f)
        prefixes: dict[tuple[int, ...], set[int]] = {(): set()}
        if default != INFINITY:
            self._count(rows.size * len(scope))
            for row in rows.tolist():
                for i, value in enumerate(row):
                    prefixes.setdefault(tuple(row[:i]), set()).add(value)
        exits = [item for item in prefixes.items() if len(item[1]) < sizes[len(item[0])]]
        selector = self._variable(len(rows) + len(exits))
        self._add([selector], np.append(costs, np.full(len(exits), default, np.int64)), weight)
        for i, x in enumerate(scope):
            self._count((len(rows) + len(exits)) * sizes[i])
            table = np.full((len(rows) + len(exits), sizes[i]), INFINITY, np.int64)
            table[np.arange(len(rows)), rows[:, i]] = 0
            for line, (prefix, followers) in zip(table[len(rows) :], exits, strict=True):
                line[prefix[i] if i < len(prefix) else slice(None)] = 0
                if i == len(prefix):
                    line[list(followers)] = INFINITY
            self._add([selector, x], table)
