"""What the classes of section 6 have in common, and the orders that they rest on."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap.algebra.budget import Deadline
from zerogap.algebra.checks import Check, violations
from zerogap.algebra.language import Language, as_language, check_table_size, whole
from zerogap.algebra.operations import FractionalOperation, Labels, Operation
from zerogap.errors import ModelError

Flags = NDArray[np.bool_]


class Structure:
    """A class of languages: those that have the binary fractional polymorphism `polymorphism`."""

    name: str
    """The name of the class, such as "lattice"."""
    polymorphism: FractionalOperation
    covers: tuple[tuple[int, int], ...]
    """The edges (lower, upper) of the diagram of its order; for a tree, (parent, child)."""
    _title: str
    _source: str  # of the proof that BLP solves the class

    @property
    def size(self) -> int:
        return self.polymorphism.size

    def check(self, language: Language) -> Check:
        """Whether a language, or a model, is in the class."""
        return next(iter(self._violations(as_language(language), None)), Check())

    def symmetric_operation(self, arity: int) -> Operation:
        """A symmetric operation of any arity that the polymorphism's support generates."""
        check_table_size(self.size, whole(arity, 1, "arity"), "the operation")
        return Operation(self._combine(list(np.indices((self.size,) * arity))))

    def describe(self, labels: Sequence[str] | None = None) -> str:
        """The class and its order, in words."""
        names = labels or [str(a) for a in range(self.size)]
        return f"{self._title}: {self._details(names)}" if self.size > 1 else self._title

    def _violations(self, language: Language, deadline: Deadline | None) -> Iterable[Check]:
        return violations(language, language, self.polymorphism, deadline)

    def _combine(self, arguments: list[Labels]) -> Labels:
        """The symmetric operation. Its value depends on the set of its arguments alone."""
        meet = self.polymorphism.support[0].table
        return reduce(lambda x, y: meet[x, y], arguments)

    def _details(self, names: Sequence[str]) -> str:
        return ", ".join(f"{names[a]} < {names[b]}" for a, b in self.covers)

    def _arguments(self) -> dict[str, Any]:
        """What the constructor needs to build it again, as JSON holds it."""
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        same_class = isinstance(other, Structure) and self.name == other.name
        return same_class and self.polymorphism == other.polymorphism  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash((self.name, frozenset(self.polymorphism)))

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self._arguments().items())
        return f"{type(self).__name__}({arguments})"


def label(value: object, size: int, where: str) -> int:
    if whole(value, 0, where) >= size:
        raise ModelError(f"{where}: there is no label {value} among {size}")
    return whole(value, 0, where)


def ranks(order: Iterable[int]) -> Labels:
    """The place of each label in an order that lists them all, lowest first."""
    listed = list(order)
    listed = [label(a, len(listed), "order") for a in listed]
    if not listed or len(set(listed)) < len(listed):
        raise ModelError(f"order: expected each label once, not {listed}")
    check_table_size(len(listed), 2, "the operation")
    return np.argsort(listed)


def closure(below: Flags) -> Flags:
    """The reflexive and transitive closure of a relation."""
    closed = below | np.eye(len(below), dtype=bool)
    for middle in range(len(closed)):
        closed |= closed[:, middle, None] & closed[middle]
    return closed


def covers_of(below: Flags) -> tuple[tuple[int, int], ...]:
    strictly = (below & ~below.T).astype(np.float32)
    pairs = np.argwhere((strictly > 0) & (strictly @ strictly == 0))
    return tuple((a, b) for a, b in pairs.tolist())


def order_of(meet: Labels) -> Flags:
    """Entry (a, b) says that a is at or below b."""
    return np.asarray(meet == np.arange(len(meet))[:, None])


def greatest_lower_bounds(below: Flags) -> Labels:
    """The meet of each two labels in a partial order, or -1 where there is none."""
    count = below.sum(axis=0)
    result = np.empty(below.shape, np.intp)
    for a in range(len(below)):
        common = below[:, a, None] & below
        best = np.argmax(common * count[:, None], axis=0)
        result[a] = np.where(count[best] == common.sum(axis=0), best, -1)
    return result
