"""Valued constraint languages: exact cost functions on one finite domain."""

import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap.errors import LimitError, ModelError
from zerogap.model import Model
from zerogap.model.costs import INFINITY, Exact, Int64s, as_costs, simplest

MOST_ENTRIES = 2**24
"""The most entries of one table, be it a function's or an operation's."""

MOST_ARITY = 24
_FLOAT_DIGITS = 12


def check_table_size(size: int, arity: int, what: str) -> None:
    if arity > MOST_ARITY or size**arity > MOST_ENTRIES:
        raise LimitError(
            f"{what} has arity {arity} on {size} labels; "
            f"the limits are arity {MOST_ARITY} and {MOST_ENTRIES:,} entries"
        )


def whole(value: object, least: int, where: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise ModelError(f"{where}: expected a whole number of {least} or more, not {value!r}")
    return int(value)


class Function:
    """An exact cost function. Call it on label indices; `table` holds all of its costs."""

    __slots__ = ("denominator", "numerators")

    def __init__(self, numerators: Int64s, denominator: int = 1) -> None:
        self.numerators = numerators  # INFINITY where a tuple is forbidden
        self.denominator = denominator
        numerators.flags.writeable = False

    @property
    def arity(self) -> int:
        return self.numerators.ndim

    @property
    def is_finite(self) -> bool:
        return bool(self.numerators.max() < INFINITY)

    @property
    def table(self) -> NDArray[Any]:
        """Integers, fractions and inf, with an axis for each argument."""
        costs = [self._exact(numerator) for numerator in self.numerators.ravel().tolist()]
        return np.array(costs, object).reshape(self.numerators.shape)

    def __call__(self, *labels: int) -> Exact | float:
        size = len(self.numerators)
        if len(labels) != self.arity or any(a not in range(size) for a in labels):
            raise ModelError(f"expected {self.arity} labels from 0 to {size - 1}, not {labels}")
        return self._exact(int(self.numerators[labels]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and np.array_equal(self.table, other.table)

    def __hash__(self) -> int:
        return hash(tuple(self.table.ravel()))

    def __repr__(self) -> str:
        return f"Function({self.table.tolist()})"

    def _exact(self, numerator: int) -> Exact | float:
        if numerator == INFINITY:
            return math.inf
        return simplest(Fraction(numerator, self.denominator))


class Stack(NamedTuple):
    """The numerators of all functions of one arity, each flat in a row of `costs`."""

    arity: int
    names: list[str]
    costs: Int64s


class Language:
    """Named cost functions on one domain, which is a size or a list of names.

    A function is an array with an axis for each argument, or a Python function of the labels (of
    their names, if they have any). Costs are integers, fractions, strings such as "1/3", or inf.
    Floats are rounded to 12 significant digits of their function's largest cost.
    """

    def __init__(
        self, domain: int | Iterable[object], functions: Mapping[str, object] | Sequence[object]
    ) -> None:
        given = list(domain) if isinstance(domain, Iterable) else None
        if isinstance(domain, str):
            raise ModelError(f"domain: expected a size or a list of names, not {domain!r}")
        self.size = whole(domain if given is None else len(given), 1, "domain")
        check_table_size(self.size, 1, "a function")
        self.names = None if given is None else tuple(map(str, given))
        if self.names is not None and len(set(self.names)) < self.size:
            raise ModelError("domain: two labels have the same name")
        if not isinstance(functions, Mapping | list | tuple):
            raise ModelError("functions: expected a list, or a mapping from names to functions")
        if not isinstance(functions, Mapping):
            functions = {f"f{i}": function for i, function in enumerate(functions)}
        labels = range(self.size) if given is None else given
        self.functions: Mapping[str, Function] = MappingProxyType(
            {
                str(name): as_function(f, labels, f"function {name!r}")
                for name, f in functions.items()
            }
        )

    @staticmethod
    def from_model(model: Model) -> "Language":
        """A model's distinct functions, as costs to minimise, each named after its first term.

        The domain is the largest one. A smaller domain forbids the labels that it lacks.
        """
        from zerogap.algebra.models import language_of

        return language_of(model)

    @property
    def labels(self) -> tuple[str, ...]:
        """Each label as text."""
        return self.names or tuple(map(str, range(self.size)))

    @cached_property
    def is_finite_valued(self) -> bool:
        return all(stack.costs.max() < INFINITY for stack in self._stacks)

    @cached_property
    def is_crisp(self) -> bool:
        """Whether each function has just one finite cost, so that only feasibility matters."""
        return all(
            ((s.costs == s.costs.min(axis=1, keepdims=True)) | (s.costs == INFINITY)).all()
            for s in self._stacks
        )

    def select(self, names: Iterable[str]) -> "Language":
        """The language of some of the functions."""
        return Language(self.names or self.size, {name: self[name] for name in names})

    def restrict(self, labels: Iterable[int]) -> "Language":
        """The language on some labels, whose label i is labels[i]. A permutation shuffles them."""
        kept = list(labels)
        if not kept or len(set(kept)) < len(kept) or any(a not in range(self.size) for a in kept):
            raise ModelError(f"labels: expected distinct labels below {self.size}, not {kept}")
        return Language(
            [self.names[a] for a in kept] if self.names else len(kept),
            {
                name: Function(f.numerators[np.ix_(*[kept] * f.arity)], f.denominator)
                for name, f in self.functions.items()
            },
        )

    def __getitem__(self, name: str) -> Function:
        if name not in self.functions:
            raise ModelError(f"the language has no function {name!r}")
        return self.functions[name]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Language):
            return NotImplemented
        return self.labels == other.labels and self.functions == other.functions

    def __reduce__(self) -> tuple[Any, ...]:
        return Language, (self.names or self.size, dict(self.functions))

    def __repr__(self) -> str:
        kind = "finite-valued" if self.is_finite_valued else "general-valued"
        return f"<Language: {self.size} labels, {len(self.functions)} functions, {kind}>"

    @cached_property
    def _stacks(self) -> list[Stack]:
        """By rising arity. No inequality mixes two functions, so their denominators drop out."""
        by_arity: dict[int, list[str]] = {}
        for name, function in self.functions.items():
            by_arity.setdefault(function.arity, []).append(name)
        return [
            Stack(arity, names, np.array([self.functions[n].numerators.ravel() for n in names]))
            for arity, names in sorted(by_arity.items())
        ]


def as_language(value: object) -> Language:
    if isinstance(value, Model):
        return Language.from_model(value)
    if not isinstance(value, Language):
        raise ModelError(f"expected a Language or a Model, not {type(value).__name__}")
    return value


def as_function(given: object, labels: Sequence[object], where: str) -> Function:
    if not isinstance(given, Function):
        costs = as_costs(tabulate(given, labels, where) if callable(given) else given, where)
        if costs.has_minus_infinity:
            raise ModelError(f"{where}: -inf is not a cost")
        given = _rounded(costs.values) if costs.is_float else Function(*costs[:2])
    shape = given.numerators.shape
    if not shape or shape != (len(labels),) * len(shape):
        raise ModelError(
            f"{where}: the table has shape {shape}, but needs an axis of {len(labels)} "
            "for each of one or more arguments"
        )
    return given


def tabulate(
    function: Callable[..., object], labels: Sequence[object], where: str, arity: int | None = None
) -> list[Any]:
    """The values of a Python function, as nested lists."""
    if arity is None:
        try:
            parameters = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            raise ModelError(f"{where}: its number of arguments is not known") from None
        arity = sum(p.default is p.empty and p.kind < p.VAR_POSITIONAL for p in parameters)
    if not arity:
        raise ModelError(f"{where}: it needs a fixed number of arguments, one or more")
    check_table_size(len(labels), arity, where)
    values: list[Any] = [function(*row) for row in itertools.product(labels, repeat=arity)]
    for _ in range(arity - 1):
        values = [values[i : i + len(labels)] for i in range(0, len(values), len(labels))]
    return values


def _rounded(values: NDArray[np.float64]) -> Function:
    finite = np.isfinite(values)
    largest = float(np.abs(values[finite]).max())
    scale = 10 ** max(0, _FLOAT_DIGITS - 1 - math.floor(math.log10(largest)))
    scaled = [round(Fraction(value) * scale) for value in values[finite].tolist()]
    common = math.gcd(scale, *scaled)
    numerators = np.full(values.shape, INFINITY, np.int64)
    numerators[finite] = [value // common for value in scaled]
    return Function(numerators, scale // common)
