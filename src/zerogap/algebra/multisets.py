"""The multiset structure P^m(A), and both directions of Lemma 2.2."""

import itertools
import math
from functools import cached_property

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.language import Function, Language, as_language, check_table_size, whole
from zerogap.algebra.operations import FractionalOperation, Labels, Operation, as_fractional
from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import INFINITY
from zerogap.relax.rationals import magnitude

_MOST_ENTRIES = 2**25  # of all functions together


class Multisets:
    """The multisets of `arity` labels, as sorted tuples in lexicographic order."""

    def __init__(self, size: int, arity: int) -> None:
        self.size, self.arity = whole(size, 1, "size"), whole(arity, 1, "arity")
        if arity > 2**10 or math.comb(size + arity - 1, arity) > 2**20:
            raise LimitError(f"there are too many multisets of {arity} among {size} labels")
        self.members = list(itertools.combinations_with_replacement(range(size), arity))

    @cached_property
    def additions(self) -> list[Labels]:
        """Entry (i, a) of table j: the number of multiset i of size j, once label a is added."""
        tables, smaller = [], [tuple[int, ...]()]
        for count in range(1, self.arity + 1):
            larger = list(itertools.combinations_with_replacement(range(self.size), count))
            number = {multiset: i for i, multiset in enumerate(larger)}
            rows = [[number[tuple(sorted((*m, a)))] for a in range(self.size)] for m in smaller]
            tables.append(np.array(rows))
            smaller = larger
        return tables

    @cached_property
    def numbers(self) -> Labels:
        """The number of the multiset of each tuple of labels."""
        check_table_size(self.size, self.arity, "the operation")
        table = self.additions[0][0]
        for addition in self.additions[1:]:
            table = addition[table]
        return np.asarray(table)

    def structure(self, language: Language, deadline: Deadline) -> Language:
        count = len(self.members)
        if sum(count**f.arity for f in language.functions.values()) > _MOST_ENTRIES:
            raise LimitError(
                f"the multiset structure of arity {self.arity} has {count:,} labels, "
                f"and more than {_MOST_ENTRIES:,} costs"
            )
        names = ["{" + ",".join(language.labels[a] for a in m) + "}" for m in self.members]
        return Language(
            names if len(set(names)) == count else count,
            {name: self._lifted(f, deadline) for name, f in language.functions.items()},
        )

    def _lifted(self, f: Function, deadline: Deadline) -> Function:
        """A cheapest pairing is one tuple, and a cheapest pairing of what remains."""
        allowed = f.numerators < INFINITY
        if magnitude(f.numerators[allowed]) * self.arity >= INFINITY:
            raise LimitError(f"the costs are too large to add {self.arity} of them")
        best = f.numerators
        for addition in self.additions[1:]:
            rest = np.nonzero(best < INFINITY)
            costs = best[rest]
            best = np.full((addition.max() + 1,) * f.arity, INFINITY, np.int64)
            flat = best.reshape(-1)
            steps = [
                addition[x].T * stride // 8 for x, stride in zip(rest, best.strides, strict=True)
            ]
            for row in np.argwhere(allowed).tolist():
                deadline.check()
                at = sum(step[a] for step, a in zip(steps, row, strict=True))
                flat[at] = np.minimum(flat[at], costs + f.numerators[tuple(row)])
        return Function(best, f.denominator * self.arity)


def multiset_structure(language: Language, arity: int) -> Language:
    """P^m(A). Its labels are the multisets of `arity` labels, sorted, in lexicographic order."""
    language = as_language(language)
    return Multisets(language.size, arity).structure(language, Deadline())


def polymorphism_to_homomorphism(omega: FractionalOperation) -> FractionalOperation:
    """Lemma 2.2: read symmetric operations as maps from the multisets to the labels."""
    if not as_fractional(omega).is_symmetric:
        raise ModelError("omega: every operation must be symmetric")
    at = tuple(np.transpose(Multisets(omega.size, omega.arity).members))
    return FractionalOperation((Operation(g.table[at]), weight) for g, weight in omega.items())


def homomorphism_to_polymorphism(
    omega: FractionalOperation, size: int, arity: int
) -> FractionalOperation:
    """Lemma 2.2: read maps from the multisets of `arity` among `size` labels as operations."""
    multisets = Multisets(size, arity)
    if as_fractional(omega).arity != 1 or omega.size != len(multisets.members):
        raise ModelError(f"omega: expected maps from {len(multisets.members)} multisets")
    return FractionalOperation((g.table[multisets.numbers], w) for g, w in omega.items())
