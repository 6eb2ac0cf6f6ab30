"""Classes that an order defines: lattices, chains, semilattices, tournament pairs, 1-defect."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from zerogap.algebra.budget import Deadline
from zerogap.algebra.checks import Check, explained, violations
from zerogap.algebra.language import Language, check_table_size, whole
from zerogap.algebra.operations import FractionalOperation, Labels, Operation, as_operation
from zerogap.algebra.structures import (
    Structure,
    closure,
    covers_of,
    greatest_lower_bounds,
    label,
    order_of,
    ranks,
)
from zerogap.errors import ModelError
from zerogap.model.costs import INFINITY


class Lattice(Structure):
    """Submodular on the lattice whose order the pairs (lower, upper) generate (Example 1)."""

    name = "lattice"
    _title = "submodular on a lattice"
    _source = "Corollary 6.1 and Example 1"

    def __init__(self, size: int, covers: Iterable[Sequence[int]]) -> None:
        check_table_size(whole(size, 1, "size"), 3, "the test of the order")
        below = np.zeros((size, size), bool)
        for pair in covers:
            if not isinstance(pair, Iterable) or len(pair) != 2:
                raise ModelError(f"covers: expected pairs (lower, upper), not {pair!r}")
            below[label(pair[0], size, "covers"), label(pair[1], size, "covers")] = True
        below = closure(below)
        for a, b in np.argwhere(np.triu(below & below.T, 1))[:1]:
            raise ModelError(f"the order has a cycle through the labels {a} and {b}")
        meet, join = greatest_lower_bounds(below), greatest_lower_bounds(below.T)
        for table, bound in ((meet, "greatest lower"), (join, "least upper")):
            for a, b in np.argwhere(table < 0)[:1]:
                raise ModelError(f"the order is no lattice: {a} and {b} have no {bound} bound")
        self._adopt(meet, join)

    @staticmethod
    def diamond(size: int = 5) -> "Lattice":
        """A bottom 0, a top, and all other labels side by side between them."""
        middle = range(1, whole(size, 3, "size") - 1)
        return Lattice(size, [pair for a in middle for pair in ((0, a), (a, size - 1))])

    @staticmethod
    def pentagon() -> "Lattice":
        return Lattice(5, [(0, 1), (1, 2), (2, 4), (0, 3), (3, 4)])

    def _adopt(self, meet: Labels, join: Labels) -> None:
        self.meet, self.join = Operation(meet), Operation(join)
        self.polymorphism = FractionalOperation.uniform([self.meet, self.join])
        self.covers = covers_of(order_of(meet))

    def _arguments(self) -> dict[str, Any]:
        return {"size": self.size, "covers": self.covers}


class Chain(Lattice):
    """Submodular on a total order, which lists the labels from the lowest."""

    name = "chain"
    _title = "submodular on a chain"

    def __init__(self, order: Iterable[int]) -> None:
        rank = ranks(order)
        listed = np.argsort(rank)
        self.order: tuple[int, ...] = tuple(listed.tolist())
        self._adopt(listed[np.minimum.outer(rank, rank)], listed[np.maximum.outer(rank, rank)])

    def _violations(self, language: Language, deadline: Deadline | None) -> Iterator[Check]:
        """On finite costs, the inequalities of the unit squares imply all others."""
        if language.size != self.size:
            raise ModelError(f"the chain has {self.size} labels, and the language {language.size}")
        hard: list[str] = []
        for arity, names, costs in language._stacks:
            if arity == 1:
                continue
            is_finite = costs.max(axis=1) < INFINITY
            hard += itertools.compress(names, ~is_finite)
            finite = list(itertools.compress(names, is_finite))
            flat = np.arange(costs.shape[1]).reshape((self.size,) * arity)
            flat = flat[np.ix_(*[self.order] * arity)]
            for i, j in itertools.combinations(range(arity), 2):
                if deadline is not None:
                    deadline.check()
                grid = np.moveaxis(flat, (i, j), (0, 1))
                corners = grid[1:, :-1], grid[:-1, 1:], grid[1:, 1:], grid[:-1, :-1]
                a, b, top, bottom = (costs[is_finite][:, corner.ravel()] for corner in corners)
                broken = top + bottom > a + b
                for f in np.flatnonzero(broken.any(axis=1)).tolist():
                    pair = [int(corner.flat[np.argmax(broken[f])]) for corner in corners[:2]]
                    yield explained(language, language, self.polymorphism, finite[f], pair)
        rest = language.select(hard)
        yield from violations(rest, rest, self.polymorphism, deadline)

    def _details(self, names: Sequence[str]) -> str:
        return " < ".join(names[a] for a in self.order)

    def _arguments(self) -> dict[str, Any]:
        return {"order": self.order}


class Semilattice(Structure):
    """The multimorphism of a semilattice operation and any other binary one (Corollary 6.1)."""

    name = "semilattice"
    _title = "a multimorphism with a semilattice operation"
    _source = "Corollary 6.1"

    def __init__(self, meet: Operation | ArrayLike, other: Operation | ArrayLike) -> None:
        self.meet, self.other = _binary(meet, "meet"), _binary(other, "other")
        for law in ("symmetric", "idempotent", "associative"):
            if not getattr(self.meet, f"is_{law}"):
                raise ModelError(f"meet: it is no semilattice operation, for it is not {law}")
        self.polymorphism = FractionalOperation.uniform([self.meet, self.other])
        self.covers = covers_of(order_of(self.meet.table))

    def _arguments(self) -> dict[str, Any]:
        return {"meet": self.meet.table.tolist(), "other": self.other.table.tolist()}


class TournamentPair(Structure):
    """A symmetric tournament pair (Example 2): `first` picks one of each two labels.

    The second operation picks the other. `covers` holds every pair, the picked label first.
    BLP solves the finite-valued members, which are submodular on some chain.
    """

    name = "tournament-pair"
    _title = "a symmetric tournament pair"
    _source = "Example 2"

    def __init__(self, first: Operation | ArrayLike) -> None:
        self.first = _binary(first, "first")
        a, b = np.indices(self.first.table.shape)
        picked = self.first.table
        if not self.first.is_symmetric or ((picked != a) & (picked != b)).any():
            raise ModelError("first: it must be symmetric, and return one of its arguments")
        self.second = Operation(a + b - picked)
        self.polymorphism = FractionalOperation.uniform([self.first, self.second])
        self.covers = tuple((x, y) for x, y in np.argwhere((picked == a) & (a != b)).tolist())

    def chain(self, language: Language) -> Chain:
        """The chain on which a finite-valued member is submodular."""
        from zerogap.algebra.recognition import recognise

        if not language.is_finite_valued:
            raise ModelError("only a finite-valued language is sure to have a chain")
        if not (check := self.check(language)):
            raise ModelError(f"the tournament pair {check}")
        (found,) = recognise(language, "chain")
        assert isinstance(found, Chain)
        return found

    def _combine(self, arguments: list[Labels]) -> Labels:
        if not self.first.is_associative:
            raise ModelError("a tournament with a cycle has no such operation; take its chain")
        return super()._combine(arguments)

    def _arguments(self) -> dict[str, Any]:
        return {"first": self.first.table.tolist()}


class OneDefect(Structure):
    """A chain but for one incomparable `pair`, which maps to `low` and `high` (Example 6).

    `order` lists the labels from the lowest, with the two of the pair next to each other.
    """

    name = "one-defect"
    _title = "a 1-defect multimorphism"
    _source = "Example 6"

    def __init__(self, order: Iterable[int], pair: Sequence[int], low: int, high: int) -> None:
        chain = Chain(order)
        rank = ranks(chain.order)
        ends = [label(a, chain.size, "pair") for a in pair]
        if len(ends) != 2 or abs(rank[ends[0]] - rank[ends[1]]) != 1:
            raise ModelError(f"pair: expected two neighbours in the order, not {pair!r}")
        self.order, self.pair = chain.order, (ends[0], ends[1])
        self.low, self.high = label(low, chain.size, "low"), label(high, chain.size, "high")
        if {low, high} & set(ends) or rank[low] >= rank[high]:
            raise ModelError("low and high must lie outside the pair, with low below high")
        first, second = chain.meet.table.copy(), chain.join.table.copy()
        first[ends, ends[::-1]], second[ends, ends[::-1]] = low, high
        self.polymorphism = FractionalOperation.uniform([first, second])
        self.covers = covers_of(order_of(first))
        self._outward = first if rank[low] < rank[ends[0]] else second

    def _combine(self, arguments: list[Labels]) -> Labels:
        g = self._outward
        terms = [g[x, y] for x, y in itertools.combinations(arguments, 2)] or arguments
        return reduce(lambda inner, term: g[term, inner], reversed(terms))

    def _details(self, names: Sequence[str]) -> str:
        b, c = (names[a] for a in self.pair)
        places = [f"{{{b}, {c}}}" if a in self.pair else names[a] for a in self.order]
        del places[self.order.index(self.pair[0])]
        return f"{' < '.join(places)}, and {b}, {c} map to {names[self.low]}, {names[self.high]}"

    def _arguments(self) -> dict[str, Any]:
        return {"order": self.order, "pair": self.pair, "low": self.low, "high": self.high}


def _binary(given: Operation | ArrayLike, where: str) -> Operation:
    operation = as_operation(given)
    if operation.arity != 2:
        raise ModelError(f"{where}: expected a binary operation, not arity {operation.arity}")
    return operation
