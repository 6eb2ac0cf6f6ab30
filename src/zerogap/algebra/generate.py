"""Seeded random members of each class: structures, functions and languages."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from zerogap.algebra.checks import inequalities
from zerogap.algebra.language import Function, Language, whole
from zerogap.algebra.lattices import Chain, Lattice, OneDefect, Semilattice, TournamentPair
from zerogap.algebra.recognition import recognise
from zerogap.algebra.structures import Flags, Structure, closure, greatest_lower_bounds
from zerogap.algebra.trees import Bisubmodular, KSubmodular, SkewBisubmodular, StrongTree, WeakTree
from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import INFINITY, Int64s

Random = np.random.Generator
_MOST_INEQUALITIES = 2**23
_MOST_ENTRIES = 2**26
_DRAWS = 6


def _lattice_covers(order: list[int], rng: Random) -> list[tuple[int, int]]:
    """Putting a new label between two comparable ones keeps a lattice a lattice."""
    covers = [(order[0], order[-1])]
    below = np.zeros((len(order),) * 2, bool)
    for new in order[1:-1]:
        below[tuple(np.transpose(covers))] = True
        below = closure(below)
        strictly = below & ~below.T
        wide = strictly & (strictly @ strictly)
        low, high = rng.choice(np.argwhere(wide if wide.any() and rng.random() < 0.6 else strictly))
        covers += [(int(low), new), (new, int(high))]
    return covers


def _semilattice(order: list[int], rng: Random) -> Semilattice:
    """A lattice without its top. Where the join is lost, the meet stands in for it."""
    size = len(order)
    lattice = Lattice(size + 1, _lattice_covers([*order, size], rng))
    below = (lattice.meet.table == np.arange(size + 1)[:, None])[:size, :size]
    meet, join = greatest_lower_bounds(below), greatest_lower_bounds(below.T)
    return Semilattice(meet, np.where(join < 0, meet, join))


def _tournament_pair(order: list[int], rng: Random) -> TournamentPair:
    """A chain in which some three neighbours form a cycle."""
    first = Chain(order).meet.table.copy()
    start = int(rng.integers(len(order) - 2))
    ends = [order[start], order[start + 2]]
    first[ends, ends[::-1]] = ends[1]
    return TournamentPair(first)


def _one_defect(order: list[int], rng: Random) -> OneDefect:
    at = int(rng.integers(len(order) - 1))
    others = order[:at] + order[at + 2 :]
    low, high = sorted(rng.choice(len(others), 2, replace=False).tolist())
    return OneDefect(order, order[at : at + 2], others[low], others[high])


def _parents(order: list[int], rng: Random) -> list[int | None]:
    parents: list[int | None] = [None] * len(order)
    for i in range(1, len(order)):
        parents[order[i]] = order[rng.integers(i)]
    return parents


def _renamed(lattice: Lattice, order: list[int]) -> Lattice:
    return Lattice(lattice.size, [(order[a], order[b]) for a, b in lattice.covers])


def _skew(order: list[int], rng: Random) -> SkewBisubmodular:
    return SkewBisubmodular(Fraction(int(rng.integers(1, 4)), 4), order[0], order[1])


# The least, the usual and the largest number of labels, and how to draw one on a list of labels.
_KINDS: dict[str, tuple[int, int, int, Callable[[list[int], Random], Structure]]] = {
    "chain": (2, 5, 256, lambda order, _: Chain(order)),
    "lattice": (2, 6, 53, lambda order, rng: Lattice(len(order), _lattice_covers(order, rng))),
    "diamond": (4, 5, 53, lambda order, _: _renamed(Lattice.diamond(len(order)), order)),
    "pentagon": (5, 5, 5, lambda order, _: _renamed(Lattice.pentagon(), order)),
    "semilattice": (2, 5, 53, _semilattice),
    "tournament-pair": (3, 5, 53, _tournament_pair),
    "bisubmodular": (3, 3, 3, lambda order, _: Bisubmodular(order[0])),
    "k-submodular": (2, 5, 53, lambda order, _: KSubmodular(len(order) - 1, order[0])),
    "skew-bisubmodular": (3, 3, 3, _skew),
    "weak-tree": (2, 6, 53, lambda order, rng: WeakTree(_parents(order, rng))),
    "strong-tree": (2, 6, 53, lambda order, rng: StrongTree(_parents(order, rng))),
    "one-defect": (4, 5, 53, _one_defect),
}
KINDS = tuple(_KINDS)


def generator(seed: int, purpose: int) -> Random:
    return np.random.default_rng([purpose, whole(seed, 0, "seed")])


def random_structure(
    kind: str, labels: int | None = None, *, seed: int = 0, shuffle: bool = True
) -> Structure:
    """A random order, lattice or tree. `kind` names a class, or is "diamond" or "pentagon"."""
    if not isinstance(kind, str) or kind not in _KINDS:
        raise ModelError(f"there is no class {kind!r}; expected one of {', '.join(KINDS)}")
    least, usual, most, draw = _KINDS[kind]
    size = usual if labels is None else whole(labels, 1, "labels")
    if not least <= size <= most:
        allowed = least if least == most else f"{least} to {most}"
        raise ModelError(f"labels: {kind} is generated on {allowed} labels, not {size}")
    order = generator(seed, 0).permutation(size).tolist() if shuffle else list(range(size))
    return draw(order, generator(seed, 1))


def random_language(
    structure: Structure | str,
    labels: int | None = None,
    *,
    arity: int = 2,
    functions: int = 3,
    hard: bool = False,
    seed: int = 0,
    shuffle: bool = True,
) -> Language:
    """A random member of a class, given as a structure or by name.

    It has two unary functions for each label, and `functions` of each arity from 2 to `arity`.
    With `hard`, the first function of each of these arities forbids some tuples, but never one
    that repeats a single label, so that every instance stays feasible.
    """
    if not isinstance(structure, Structure):
        structure = random_structure(structure, labels, seed=seed, shuffle=shuffle)
    elif labels not in (None, structure.size):
        raise ModelError(f"labels: the structure has {structure.size}, not {labels}")
    rng, size = generator(seed, 2), structure.size
    arity, functions = whole(arity, 1, "arity"), whole(functions, 1, "functions")
    is_plain_chain = isinstance(structure, Chain) and not hard
    if arity > 24 or size ** (arity if is_plain_chain else 2 * arity) > _MOST_INEQUALITIES:
        raise LimitError(
            f"a function of arity {arity} on {size} labels has more than "
            f"{_MOST_INEQUALITIES:,} inequalities to meet"
        )
    if functions * max(size**arity, 2**10) > _MOST_ENTRIES:
        raise LimitError(f"functions: {functions:,} of this size are too many to generate")
    # A small member is often submodular on a chain by chance, which hides what the class adds.
    is_wider = arity > 1 and 3 <= size <= 8 and not isinstance(structure, Chain | TournamentPair)
    for _ in range(_DRAWS):
        language = _drawn(structure, arity, functions, hard, rng)
        if not (is_wider and language.is_finite_valued and recognise(language, "chain")):
            break
    return language


def _drawn(structure: Structure, arity: int, functions: int, hard: bool, rng: Random) -> Language:
    size, unary = structure.size, _Cone(structure, 1, rng)
    tables = [unary.well(a) for a in range(size)] + [unary.draw() for _ in range(size)]
    for k in range(2, arity + 1):
        if isinstance(structure, Chain) and not hard:
            drawn = [_on_chain(structure, k, rng) for _ in range(functions)]
        else:
            cone = _Cone(structure, k, rng)
            drawn = [cone.draw() for _ in range(functions)]
            if hard:
                drawn[0] = np.where(cone.relation(), drawn[0], INFINITY)
        tables += drawn
    return Language(size, [Function(table) for table in tables])


class _Cone:
    """The functions of one arity in a class. Any table becomes one if it is lowered far enough."""

    def __init__(self, structure: Structure, arity: int, rng: Random) -> None:
        omega, self._rng = structure.polymorphism, rng
        self._shape = (omega.size,) * arity
        self._unit = math.lcm(*(weight.denominator for weight in omega.values()))
        self._shares = np.array([int(2 * weight * self._unit) for weight in omega.values()])
        blocks = [np.array(x + y, np.int32) for x, y in inequalities(omega, arity, omega.size)]
        both = np.concatenate(blocks, axis=1)
        if omega.is_symmetric:
            both = both[:, both[0] <= both[1]]
        self._tuples, self._images = both[:2], both[2:]

    def well(self, label: int) -> Int64s:
        """A unary member whose only minimum is at `label`."""
        table = np.full(self._shape, self._rng.integers(2, 7) * self._unit)
        table[label] = 0
        return self._lowered(table)

    def draw(self) -> Int64s:
        """A sum of envelopes, each of a few cheap tuples."""
        total = np.zeros(self._shape, np.int64)
        for _ in range(len(self._shape) + 1):
            height = int(self._rng.integers(1, 5)) * self._unit // 2 + 1
            table = np.full(self._shape, height)
            anchors = self._rng.integers(table.size, size=self._rng.integers(2, 3 + 2 * table.ndim))
            table.flat[anchors] = self._rng.integers((height + 1) // 2, size=len(anchors))
            total += self._lowered(table)
        return np.asarray(total - total.min())

    def relation(self) -> Flags:
        """A set of tuples that holds the constant ones, and is closed under the operations."""
        kept = np.zeros(self._shape, bool)
        kept[(np.arange(len(kept)),) * kept.ndim] = True
        for extra in self._rng.integers(kept.size, size=2 * kept.ndim + len(kept)):
            flat = kept.flatten()
            flat[extra] = True
            while not flat[images := self._images[:, flat[self._tuples].all(axis=0)]].all():
                flat[images] = True
            if not flat.all():
                kept = flat.reshape(self._shape)
        return kept

    def _lowered(self, table: Int64s) -> Int64s:
        """The dearest image in a violated inequality is above the minimum, so this ends."""
        flat = table.reshape(-1).astype(np.int64)
        while True:
            after = flat[self._images]
            broken = self._shares @ after > self._unit * flat[self._tuples].sum(axis=0)
            if not broken.any():
                return flat.reshape(self._shape)
            dearest = after[:, broken].argmax(axis=0)
            flat[self._images[dearest, np.flatnonzero(broken)]] -= 1


def _on_chain(chain: Chain, arity: int, rng: Random) -> Int64s:
    """A sum of distances between monotone steps, and of rewards for reaching a corner."""
    size = chain.size
    grids = np.meshgrid(*[np.argsort(chain.order)] * arity, indexing="ij", sparse=True)
    table = np.zeros((size,) * arity, np.int64)
    for x, y in itertools.combinations(grids, 2):
        for s, t in np.sort(rng.integers(1, max(2, size), (size, 2)), axis=0):
            table += rng.integers(1, 3) * ((x >= s) != (y >= t))
    for corner in rng.integers(1, max(2, size), (arity, arity)):
        table -= math.prod(x >= s for x, s in zip(grids, corner, strict=True))
    return np.asarray(table - table.min())
