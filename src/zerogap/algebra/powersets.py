"""Set functions (section 5): a label for each set of labels, such that relations are kept."""

from collections.abc import Mapping

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.language import Function, Language
from zerogap.errors import LimitError
from zerogap.model.costs import INFINITY

_MOST_BITS = 20


def label_sets(size: int) -> list[frozenset[int]]:
    """The sets that are not empty. Set i has the bits of i + 1."""
    return [frozenset(a for a in range(size) if bits >> a & 1) for bits in range(1, 2**size)]


def power_structure(language: Language, deadline: Deadline) -> Language:
    """On the sets of labels: a tuple is allowed if it lists the columns of some allowed tuples."""
    size, functions = language.size, {}
    if size * max([2, *(stack.arity for stack in language._stacks)]) > _MOST_BITS:
        raise LimitError("there are too many sets of labels to seek a set function")
    for name, f in language.functions.items():
        shifts = size * np.arange(f.arity)[::-1]
        reached = np.zeros(2 ** (size * f.arity), bool)
        reached[0] = True
        for bits in (1 << np.argwhere(f.numerators < INFINITY) + shifts).sum(axis=1):
            deadline.check()
            reached[np.flatnonzero(reached) | bits] = True
        allowed = reached.reshape((2**size,) * f.arity)[(slice(1, None),) * f.arity]
        functions[name] = Function(np.where(allowed, f.numerators.min(), INFINITY), f.denominator)
    return Language(2**size - 1, functions)


def is_set_function(language: Language, choice: Mapping[frozenset[int], int]) -> bool:
    """Whether it maps the columns of any allowed tuples to an allowed tuple."""
    power = power_structure(language, Deadline())
    chosen = np.array([choice[labels] for labels in label_sets(language.size)])
    for name, f in power.functions.items():
        images = chosen[np.argwhere(f.numerators < INFINITY)]
        if (language[name].numerators[tuple(images.T)] == INFINITY).any():
            return False
    return True
