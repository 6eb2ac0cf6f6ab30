"""Recognising the classes of section 6, however the labels are numbered."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np

from zerogap.algebra import shapes
from zerogap.algebra.budget import Deadline
from zerogap.algebra.checks import inequalities
from zerogap.algebra.language import Language, as_language
from zerogap.algebra.lattices import Chain, Lattice, Semilattice, TournamentPair
from zerogap.algebra.multimorphisms import MOST_LABELS, PairSearch, commutative
from zerogap.algebra.operations import FractionalOperation
from zerogap.algebra.sample import Sample
from zerogap.algebra.structures import Structure
from zerogap.algebra.trees import KSubmodular, SkewBisubmodular, StrongTree, WeakTree
from zerogap.errors import LimitError, ModelError
from zerogap.model import Model
from zerogap.model.costs import INFINITY
from zerogap.relax.rationals import magnitude, with_room

_SEARCHES: dict[str, Callable[[PairSearch], Iterator[Structure]]] = {
    "chain": shapes.chains,
    "bisubmodular": shapes.bisubmodular,
    "k-submodular": shapes.stars,
    "skew-bisubmodular": lambda _: iter(()),
    "lattice": shapes.lattices,
    "strong-tree": partial(shapes.trees, kind=StrongTree),
    "weak-tree": partial(shapes.trees, kind=WeakTree),
    "one-defect": shapes.one_defects,
    "semilattice": lambda search: itertools.chain(
        shapes.semilattices(search, symmetric=True), shapes.semilattices(search, symmetric=False)
    ),
    "tournament-pair": shapes.tournament_pairs,
}
_MOST_CHAIN = 1024
_FEW_LABELS = 12


def recognise(
    language: Language | Model, *classes: str, time_limit: float | None = None
) -> list[Structure]:
    """A structure for each class that a language, or a model, is found to be in.

    Classes that are named are decided, or else a LimitError is raised. With no names, all are
    tried, the most special first, and one that exhausts its budget or the time is left out.
    """
    for name in classes:
        if not isinstance(name, str) or name not in _SEARCHES:
            raise ModelError(f"there is no class {name!r}; expected one of {', '.join(_SEARCHES)}")
    deadline = Deadline(time_limit)
    if classes:
        recogniser = Recogniser(as_language(language), deadline)
        return [found for name in classes if (found := recogniser.find(name, math.inf))]
    try:
        return list(Recogniser(as_language(language), deadline).structures())
    except LimitError:
        return []


class Recogniser:
    def __init__(self, language: Language, deadline: Deadline) -> None:
        self._language, self._deadline = language, deadline
        self._sample = Sample(language)
        self._search: PairSearch | None = None
        self._rounds = 400 + 40 * language.size

    def structures(self) -> Iterator[Structure]:
        found: list[Structure] = []
        for name in _SEARCHES:
            # On many labels a round is dear, and a second class is not worth a long search.
            rounds = self._rounds // (8 if found and self._language.size > _FEW_LABELS else 1)
            with suppress(LimitError):
                if structure := self._implied(name, found) or self.find(name, rounds):
                    found.append(structure)
                    yield structure

    def find(self, name: str, rounds: float) -> Structure | None:
        self._deadline.check()
        language = self._language
        if name == "skew-bisubmodular":
            return _skew(language, self._deadline) if language.size == 3 else None
        if name == "chain" and language.size <= _MOST_CHAIN:
            orders = [list(range(language.size))]
            orders += [_monge_order(language)] if language.is_finite_valued else []
            for chain in map(Chain, orders):
                if not any(True for _ in chain._violations(language, self._deadline)):
                    return chain
            if language.is_finite_valued:
                return None
        while structure := next(_SEARCHES[name](self._searcher(rounds)), None):
            if not self._grow(structure.polymorphism):
                return structure
        return None

    def multimorphism(self) -> FractionalOperation | None:
        """Any two symmetric operations that form a multimorphism."""
        while True:
            search = self._searcher(self._rounds)
            if not (tables := next(search.solutions(search.start(), [commutative]), None)):
                return None
            if not self._grow(omega := FractionalOperation.uniform(tables)):
                return omega

    def _searcher(self, rounds: float) -> PairSearch:
        self._search = self._search or PairSearch(self._sample.language, self._deadline)
        self._search.rounds = rounds
        return self._search

    def _grow(self, omega: FractionalOperation) -> bool:
        if grew := self._sample.grow(omega, self._deadline):
            self._search = None
        return grew

    def _implied(self, name: str, found: list[Structure]) -> Structure | None:
        """A member of a wider class, made from one that is known."""
        if self._language.size > MOST_LABELS:
            return None
        for known in found:
            if isinstance(known, Chain):
                if name == "lattice":
                    return Lattice(known.size, known.covers)
                if name == "tournament-pair":
                    return TournamentPair(known.meet)
                if name == "weak-tree":
                    parents = {child: parent for parent, child in known.covers}
                    return WeakTree(map(parents.get, range(known.size)))
            if name == "strong-tree" and isinstance(known, KSubmodular):
                return StrongTree(known.parents)
            if name == "weak-tree" and isinstance(known, WeakTree):
                return WeakTree(known.parents)
            if name == "semilattice" and known.name in ("lattice", "weak-tree"):
                support = known.polymorphism.support
                return Semilattice(support[0], support[-1])
        return None


def _monge_order(language: Language) -> list[int]:
    """If any chain fits a finite-valued language, this one does.

    The sum of all its two-argument margins, both ways round, is a Monge matrix on that chain. The
    spread of the difference of two rows is then a distance along it, and is 0 only between labels
    that no function tells apart.
    """
    size = language.size
    reach = 8 * sum(s.arity**2 * s.costs.size * magnitude(s.costs) for s in language._stacks)
    total = with_room(np.zeros((size, size), np.int64), reach)
    for arity, _, costs in language._stacks:
        table = with_room(costs, reach).sum(axis=0).reshape((size,) * arity)
        for pair in itertools.combinations(range(arity), 2):
            margin = table.sum(axis=tuple(set(range(arity)) - set(pair)))
            total += margin + margin.T
    end = int(np.argmax(np.ptp(total - total[0], axis=1)))
    return list(np.argsort(np.ptp(total - total[end], axis=1), kind="stable").tolist())


def _skew(language: Language, deadline: Deadline) -> SkewBisubmodular | None:
    """Each inequality is linear in alpha. The largest alpha that all allow is the one to try."""
    if any(9**stack.arity * len(stack.names) > 2**26 for stack in language._stacks):
        raise LimitError("there are too many inequalities to fit alpha to")
    for root, favoured in itertools.permutations(range(3), 2):
        omega, alpha = SkewBisubmodular("1/2", root, favoured).polymorphism, Fraction(1)
        for arity, _, costs in language._stacks:
            finite = with_room(np.where(costs == INFINITY, 0, costs), 6 * magnitude(costs))
            for tuples, images in inequalities(omega, arity, 3):
                deadline.check()
                a, b, meet, join, skewed = (finite[:, index] for index in tuples + images)
                counts = np.all([costs[:, index] < INFINITY for index in tuples + images], axis=0)
                slope, room = join - skewed, a + b - meet - skewed
                binding = counts & (slope > 0) & (room < slope)
                pairs = set(zip(room[binding].tolist(), slope[binding].tolist(), strict=True))
                alpha = min([alpha, *itertools.starmap(Fraction, pairs)])
        if alpha > 0 and (structure := SkewBisubmodular(alpha, root, favoured)).check(language):
            return structure
    return None
