"""For each class, a search for the order, lattice or tree that a language follows."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from zerogap.algebra.lattices import Chain, Lattice, OneDefect, Semilattice, TournamentPair
from zerogap.algebra.multimorphisms import (
    PairSearch,
    Rule,
    State,
    commutative,
    first_is_semilattice,
    second_is_semilattice,
)
from zerogap.algebra.operations import Labels
from zerogap.algebra.structures import Flags, covers_of, order_of
from zerogap.algebra.trees import Bisubmodular, Forest, KSubmodular, StrongTree, WeakTree


def _pairs(size: int) -> tuple[Labels, Labels]:
    return np.divmod(np.arange(size * size).reshape(size, size), size)


def _conservative(size: int) -> Flags:
    a, b, c, d = np.indices((size,) * 4, sparse=True)
    return np.asarray(((c == a) & (d == b)) | ((c == b) & (d == a)))


def _inside_or_outside(size: int) -> Flags:
    """In a lattice or tree, a pair maps to itself, or to labels that are both outside it."""
    a, b, c, d = np.indices((size,) * 4, sparse=True)
    outside = (a != b) & (c != a) & (c != b) & (d != a) & (d != b)
    return np.asarray(_conservative(size) | outside)


def _transitive(options: Flags) -> None:
    """Where a must lie below b, and b below c, a must lie below c."""
    a, b = _pairs(len(options))
    is_below = options[a, b, a, b] & (options.sum(axis=(2, 3)) == 1)
    a, c = np.nonzero(is_below @ is_below)
    kept = options[a, c, a, c]
    options[a, c] = False
    options[a, c, a, c] = kept


def chains(search: PairSearch) -> Iterator[Chain]:
    start = search.start(_conservative(search.size))
    for meet, _ in search.solutions(start, [_transitive, commutative]):
        yield Chain(np.argsort(order_of(meet).sum(axis=0)).tolist())


def tournament_pairs(search: PairSearch) -> Iterator[TournamentPair]:
    for first, _ in search.solutions(search.start(_conservative(search.size)), [commutative]):
        yield TournamentPair(first)


def lattices(search: PairSearch) -> Iterator[Lattice]:
    start = search.start(_inside_or_outside(search.size))
    rules = [commutative, first_is_semilattice, second_is_semilattice]
    for meet, _ in search.solutions(start, rules):
        yield Lattice(search.size, covers_of(order_of(meet)))


def semilattices(search: PairSearch, *, symmetric: bool) -> Iterator[Semilattice]:
    rules: list[Rule] = [commutative, first_is_semilattice] if symmetric else [first_is_semilattice]
    for meet, other in search.solutions(search.start(), rules):
        yield Semilattice(meet, other)


def one_defects(search: PairSearch) -> Iterator[OneDefect]:
    size, conservative = search.size, _conservative(search.size)
    allowed = _inside_or_outside(size) & (conservative | ~np.eye(size, dtype=bool))
    if size < 4 or (start := search.propagate(search.start(allowed), [commutative])) is None:
        return
    stuck = np.argwhere(np.triu(~(start.options & conservative).any(axis=(2, 3)))).tolist()
    if len(stuck) > 1:
        return
    for b, c in stuck or itertools.combinations(range(size), 2):
        options = start.options & conservative
        options[[b, c], [c, b]] = start.options[b, c] & ~conservative[b, c]
        rules: list[Rule] = [_transitive, partial(_rising, b, c), commutative]
        for first, second in search.solutions(State(options, start.decided), rules):
            order = np.argsort(order_of(first).sum(axis=0)).tolist()
            yield OneDefect(order, (b, c), int(first[b, c]), int(second[b, c]))


def _rising(b: int, c: int, options: Flags) -> None:
    """The pair maps to a label and a higher one, and lies on one side of every other label."""
    x, y = _pairs(len(options))
    can_be_below = options[x, y, x, y]
    options[b, c] &= can_be_below
    z = np.setdiff1d(x[:, 0], [b, c])
    for one, twin in ((b, c), (c, b)):
        options[one, z, one, z] &= can_be_below[twin, z]
        options[z, one, z, one] &= can_be_below[z, twin]


def stars(search: PairSearch) -> Iterator[KSubmodular]:
    size = search.size
    unary = search.start()
    for root in range(size if size > 1 else 0):
        star = KSubmodular(size - 1, root)
        state = unary.given(*_pairs(size), *star._tables(star._forest))
        if search.propagate(state, []) is not None:
            yield star


def bisubmodular(search: PairSearch) -> Iterator[Bisubmodular]:
    if search.size == 3:
        yield from (Bisubmodular(star.root) for star in stars(search))


def trees(search: PairSearch, *, kind: type[WeakTree]) -> Iterator[WeakTree]:
    """Choose parents. Each choice settles all pairs that the chosen edges join."""
    rules: list[Rule] = [commutative, _at_an_edge if kind is StrongTree else first_is_semilattice]

    def grow(given: State, parents: dict[int, int | None]) -> Iterator[WeakTree]:
        if (state := search.propagate(given, rules)) is None:
            return
        if len(parents) == search.size:
            yield kind(parents[a] for a in range(search.size))
            return
        x, y = _pairs(search.size)
        can_be_above = state.options[x, y, x, y] & (x != y)
        choices = can_be_above.sum(axis=0)
        child = min(set(range(search.size)) - set(parents), key=choices.__getitem__)
        # Among the ancestors of a label in a weak tree, the parent has the most ancestors itself.
        ordered = sorted(np.flatnonzero(can_be_above[:, child]).tolist(), key=lambda p: -choices[p])
        for parent in [*ordered, None]:
            top = parent
            while top is not None and parents.get(top) is not None:
                top = parents[top]
            if top == child or (parent is None and None in parents.values()):
                continue
            chosen = {**parents, child: parent}
            first, second = kind._tables(Forest([chosen.get(a) for a in range(search.size)]))
            joined = first >= 0
            narrowed = state.given(x[joined], y[joined], first[joined], second[joined])
            if parent is None or kind is StrongTree:
                others = [p for p in ordered if p != parent]
                narrowed.options[others, child, others, child] = False
            yield from grow(narrowed, chosen)

    yield from grow(search.start(_inside_or_outside(search.size)), {})


def _at_an_edge(options: Flags) -> None:
    """The middle of a path is one label, or a parent and its child."""
    x, y = np.indices(options.shape[:2])
    options &= options[x, y, x, y] | (x == y)
