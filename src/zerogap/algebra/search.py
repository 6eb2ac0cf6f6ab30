"""Searching for fractional homomorphisms, symmetric fractional polymorphisms and cores."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.checks import check_signatures
from zerogap.algebra.columns import Refutation, decide
from zerogap.algebra.gaps import gap_from
from zerogap.algebra.language import Language, as_language, whole
from zerogap.algebra.multisets import Multisets, homomorphism_to_polymorphism
from zerogap.algebra.operations import FractionalOperation, Labels
from zerogap.algebra.recognition import Recogniser
from zerogap.algebra.sample import Sample
from zerogap.algebra.system import MOST_ROWS, System
from zerogap.algebra.verdict import Gap
from zerogap.errors import LimitError
from zerogap.model import Model

_TRIAL_SIZES = (3, 5, 8, 13)
_TRIAL_ROUNDS = 80


class Core(NamedTuple):
    labels: tuple[int, ...]
    language: Language
    """On those labels. Every instance has the same optimum over it."""


def find_fractional_homomorphism(
    source: Language, target: Language, *, time_limit: float | None = None
) -> FractionalOperation | None:
    """A distribution on maps that raises no cost on average, or None if there is none.

    Like every search here, it raises a LimitError at the time limit or a size limit.
    """
    check_signatures(source, target)
    found = decide(System.between(source, target), Deadline(time_limit))
    return None if isinstance(found, Refutation) else found


def find_symmetric_polymorphism(
    language: Language | Model, arity: int = 2, *, time_limit: float | None = None
) -> FractionalOperation | None:
    """A symmetric fractional polymorphism of one arity, or None if there is none."""
    found = search_arity(as_language(language), whole(arity, 1, "arity"), Deadline(time_limit))
    return None if isinstance(found, Refutation) else found


def find_gap(
    language: Language | Model, arity: int = 2, *, time_limit: float | None = None
) -> Gap | None:
    """Theorem 4.3: an instance on which BLP fails, if the arity has no such polymorphism."""
    language, deadline = as_language(language), Deadline(time_limit)
    found = search_arity(language, whole(arity, 1, "arity"), deadline)
    return gap_from(language, found, deadline) if isinstance(found, Refutation) else None


def core(language: Language | Model, *, time_limit: float | None = None) -> Core:
    """The fewest labels to which the language has a fractional homomorphism."""
    language, deadline = as_language(language), Deadline(time_limit)
    kept = list(range(language.size))
    for label in reversed(range(language.size)):  # one that must stay now must stay later too
        if fewer := [a for a in kept if a != label]:
            system = System.between(language.restrict(kept), language.restrict(fewer))
            if not isinstance(decide(system, deadline), Refutation):
                kept = fewer
    return Core(tuple(kept), language.restrict(kept))


def search_arity(
    language: Language, arity: int, deadline: Deadline, most_rows: int = MOST_ROWS
) -> FractionalOperation | Refutation:
    """The cheap ways to either answer come first."""
    if arity == 2:
        with suppress(LimitError):
            if omega := Recogniser(language, deadline.share(1 / 4)).multimorphism():
                return omega
    sample = Sample(language)
    if refutation := _on_few_labels(sample.language, arity, deadline):
        return refutation
    known: list[Labels] = []
    while True:
        multisets = Multisets(language.size, arity).structure(sample.language, deadline)
        system = System.between(multisets, sample.language, most_rows)
        if isinstance(found := decide(system, deadline, known=known), Refutation):
            return found
        omega = homomorphism_to_polymorphism(found, language.size, arity)
        if not sample.grow(omega, deadline):
            return omega
        known = [g.table for g in found]


def _on_few_labels(language: Language, arity: int, deadline: Deadline) -> Refutation | None:
    """Often the multisets of a few labels already have nowhere to go."""
    for count in (count for count in _TRIAL_SIZES if 2 * count <= language.size):
        part = language.restrict(np.linspace(0, language.size - 1, count).round().astype(int))
        with suppress(LimitError):
            system = System.between(Multisets(count, arity).structure(part, deadline), language)
            if isinstance(
                found := decide(system, deadline.share(1 / 4), _TRIAL_ROUNDS), Refutation
            ):
                return found
    return None
