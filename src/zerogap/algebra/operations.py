"""Operations, fractional operations, superposition and clones (section 2.2 of the paper)."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zerogap.algebra.language import check_table_size, tabulate, whole
from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import Number, exact_number

Labels = NDArray[np.intp]


class Operation:
    """A map from tuples of labels to a label, as a table with an axis for each argument.

    A unary one may lead to another domain, as the maps of a fractional homomorphism do.
    """

    def __init__(self, table: ArrayLike) -> None:
        try:
            values = np.array(table)
        except ValueError:
            raise ModelError("operation: the rows differ in length") from None
        if not values.ndim or not values.size or len(set(values.shape)) > 1:
            raise ModelError(f"operation: the table has shape {values.shape}; expected equal axes")
        if values.dtype.kind not in "biu" or not 0 <= values.min() <= values.max() < 2**31:
            raise ModelError("operation: its values must be label indices")
        if values.ndim > 1 and values.max() >= len(values):
            raise ModelError(f"operation: there is no label {values.max()} among {len(values)}")
        self.table: Labels = values.astype(np.intp, order="C")
        self.table.flags.writeable = False
        self._key = values.shape, self.table.tobytes()

    @staticmethod
    def from_function(
        size: int, function: Callable[..., int], arity: int | None = None
    ) -> "Operation":
        """Tabulate a Python function of label indices. `min` and its like need `arity`."""
        return Operation(tabulate(function, range(whole(size, 1, "size")), "operation", arity))

    @staticmethod
    def projections(size: int, arity: int) -> "list[Operation]":
        check_table_size(whole(size, 1, "size"), whole(arity, 1, "arity"), "the operation")
        return [Operation(table) for table in np.indices((size,) * arity)]

    @property
    def size(self) -> int:
        return len(self.table)

    @property
    def arity(self) -> int:
        return self.table.ndim

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the order of the arguments never matters."""
        return all((self.table == self.table.swapaxes(0, i)).all() for i in range(1, self.arity))

    @property
    def is_idempotent(self) -> bool:
        labels = np.arange(self.size)
        return bool((self.table[(labels,) * self.arity] == labels).all())

    @property
    def is_associative(self) -> bool:
        table = self.table
        return self.arity == 2 and all((table[row] == row[table]).all() for row in table)

    @property
    def is_semilattice(self) -> bool:
        return self.is_symmetric and self.is_idempotent and self.is_associative

    def superpose(self, *inner: "Operation") -> "Operation":
        """h[g1, ..., gn]: the operation that maps x to h(g1(x), ..., gn(x))."""
        if len(inner) != self.arity or not all(isinstance(g, Operation) for g in inner):
            raise ModelError(f"superposition: expected {self.arity} operations")
        if (
            len({g.table.shape for g in inner}) > 1
            or max(g.table.max() for g in inner) >= self.size
        ):
            raise ModelError("superposition: the operations differ in arity or domain")
        return Operation(self.table[tuple(g.table for g in inner)])

    def __call__(self, *arguments: Any) -> Any:
        """Apply it to labels, or coordinate by coordinate to tuples of labels."""
        try:
            rows = np.array(arguments)
        except ValueError:
            raise ModelError("operation: the tuples differ in length") from None
        if len(rows) != self.arity or not np.isin(rows, range(self.size)).all():
            raise ModelError(
                f"expected {self.arity} labels from 0 to {self.size - 1}, not {arguments}"
            )
        result = self.table[tuple(rows.astype(np.intp))].tolist()
        return tuple(result) if isinstance(result, list) else result

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Operation) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"Operation({self.table.tolist()})"


def as_operation(value: Any) -> Operation:
    return value if isinstance(value, Operation) else Operation(value)


class FractionalOperation(Mapping[Operation, Fraction]):
    """A probability distribution on operations, from a mapping or from (operation, weight) pairs.

    It maps each operation of its support to its exact weight.
    """

    def __init__(self, weights: Mapping[Operation, Number] | Iterable[tuple[Any, Number]]) -> None:
        self._weights: dict[Operation, Fraction] = {}
        for given, number in weights.items() if isinstance(weights, Mapping) else weights:
            operation, weight = as_operation(given), Fraction(exact_number(number, "weight"))
            if weight < 0:
                raise ModelError(f"fractional operation: the weight {weight} is negative")
            if weight:
                self._weights[operation] = self._weights.get(operation, 0) + weight
        if (total := sum(self._weights.values())) != 1:
            raise ModelError(f"fractional operation: the weights sum to {total}, not to 1")
        if len({operation.table.shape for operation in self}) > 1:
            raise ModelError("fractional operation: the operations differ in arity or domain")

    @staticmethod
    def uniform(operations: Iterable[Any]) -> "FractionalOperation":
        """Equal weights, as a multimorphism has."""
        listed = list(operations)
        return FractionalOperation((operation, Fraction(1, len(listed))) for operation in listed)

    @property
    def support(self) -> tuple[Operation, ...]:
        return tuple(self)

    @property
    def size(self) -> int:
        return next(iter(self)).size

    @property
    def arity(self) -> int:
        return next(iter(self)).arity

    @property
    def is_symmetric(self) -> bool:
        return all(operation.is_symmetric for operation in self)

    def superpose(self, *inner: Operation) -> "FractionalOperation":
        """Definition 2. In general the result is no fractional polymorphism."""
        return FractionalOperation((h.superpose(*inner), weight) for h, weight in self.items())

    def __getitem__(self, operation: Operation) -> Fraction:
        return self._weights[operation]

    def __iter__(self) -> Iterator[Operation]:
        return iter(self._weights)

    def __len__(self) -> int:
        return len(self._weights)

    def __repr__(self) -> str:
        pairs = ", ".join(f"({g.table.tolist()}, '{weight}')" for g, weight in self.items())
        return f"FractionalOperation([{pairs}])"


def as_fractional(value: object) -> FractionalOperation:
    if not isinstance(value, FractionalOperation):
        raise ModelError(f"expected a FractionalOperation, not {type(value).__name__}")
    return value


def generated_clone(
    operations: Iterable[Operation], arity: int, *, limit: int = 2000
) -> list[Operation]:
    """The operations of one arity in the clone that the given ones generate, projections first.

    A LimitError is raised where there are more than `limit`.
    """
    members = list(itertools.islice(clone_members(operations, arity), limit + 1))
    if len(members) > limit:
        raise LimitError(f"the clone has more than limit={limit} operations of arity {arity}")
    return members


def clone_members(operations: Iterable[Operation], arity: int) -> Iterator[Operation]:
    generators = [as_operation(operation) for operation in operations]
    if len({g.size for g in generators}) != 1 or any(g.table.max() >= g.size for g in generators):
        raise ModelError("clone: expected one or more operations on one domain")
    members = list(dict.fromkeys(Operation.projections(generators[0].size, arity)))
    yield from members
    seen = {member.table.tobytes() for member in members}
    for newest, _ in enumerate(members):  # the list grows
        for generator in generators:
            for chosen in _tuples_reaching(newest, generator.arity):
                table = generator.table[tuple(members[i].table for i in chosen)]
                if (key := table.tobytes()) not in seen:
                    seen.add(key)
                    members.append(Operation(table))
                    yield members[-1]


def _tuples_reaching(largest: int, length: int) -> Iterator[tuple[int, ...]]:
    for first in range(length):
        after = [range(largest + 1)] * (length - first - 1)
        yield from itertools.product(*[range(largest)] * first, [largest], *after)
