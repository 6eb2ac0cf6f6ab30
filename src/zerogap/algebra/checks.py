"""The defining inequalities, checked one by one in integers. Nothing here searches."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from zerogap.algebra.budget import Deadline
from zerogap.algebra.language import Language, as_language
from zerogap.algebra.operations import (
    FractionalOperation,
    Labels,
    Operation,
    as_fractional,
    as_operation,
)
from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import INFINITY, Exact, Int64s, simplest

_BLOCK = 2**16
_MOST_INEQUALITIES = 2**33


@dataclass(frozen=True)
class Check:
    """True if a property holds. Otherwise `function` violates it on `tuples`: left > right."""

    function: str | None = None
    tuples: tuple[tuple[int, ...], ...] = ()
    left: Exact | float = 0
    """The mean cost of the images of the tuples."""
    right: Exact | float = 0
    """The mean cost of the tuples."""

    def __bool__(self) -> bool:
        return self.function is None

    def __repr__(self) -> str:
        if self:
            return "holds"
        tuples = ", ".join(map(str, self.tuples))
        return f"fails for {self.function!r} on {tuples}: {self.left} > {self.right}"


def check_fractional_polymorphism(language: Language, omega: FractionalOperation) -> Check:
    """Whether the images of any tuples cost no more, on average, than the tuples themselves."""
    language = as_language(language)
    return next(violations(language, language, omega), Check())


def check_multimorphism(language: Language, *operations: Operation) -> Check:
    """Whether m operations of arity m, with equal weights, are a fractional polymorphism."""
    omega = FractionalOperation.uniform(operations)
    if omega.arity != len(operations):
        raise ModelError(f"a multimorphism of arity {omega.arity} needs as many operations")
    return check_fractional_polymorphism(language, omega)


def check_polymorphism(language: Language, operation: Operation) -> Check:
    """Whether an operation maps tuples of finite cost to one of finite cost (Definition 4)."""
    language = as_language(language)
    omega = FractionalOperation.uniform([as_operation(operation)])
    return next(violations(language, language, omega, crisp=True), Check())


def check_fractional_homomorphism(
    source: Language, target: Language, omega: FractionalOperation
) -> Check:
    """Whether a distribution on maps between two domains raises no cost on average."""
    check_signatures(source, target)
    if isinstance(omega, FractionalOperation) and omega.arity != 1:
        raise ModelError(f"a fractional homomorphism has unary maps, not arity {omega.arity}")
    return next(violations(source, target, omega), Check())


def check_signatures(source: Language, target: Language) -> None:
    if not isinstance(source, Language) or not isinstance(target, Language):
        raise ModelError("expected two languages")
    for name in [*source.functions, *target.functions]:
        found = [side.functions.get(name) for side in (source, target)]
        if len({f and f.arity for f in found}) > 1:
            raise ModelError(f"function {name!r}: the two languages must have it at one arity")


def violations(
    source: Language,
    target: Language,
    omega: FractionalOperation,
    deadline: Deadline | None = None,
    *,
    crisp: bool = False,
) -> Iterator[Check]:
    """Some violated inequalities, if there are any."""
    if as_fractional(omega).size != source.size or max(g.table.max() for g in omega) >= target.size:
        raise ModelError(f"the operations do not map {source.size} labels to {target.size}")
    common = math.lcm(*(weight.denominator for weight in omega.values()))
    shares = [int(weight * common) * omega.arity for weight in omega.values()]
    for arity, names, before in source._stacks:
        if source.size ** (arity * omega.arity) * len(names) > _MOST_INEQUALITIES:
            raise LimitError(f"function {names[0]!r}: there are too many inequalities to check")
        for part, old, new, up, down in _parts(source, target, names, before, arity * omega.arity):
            if crisp:
                old, new = (np.where(side == INFINITY, side, 0) for side in (old, new))
            for rows, images in inequalities(omega, arity, target.size):
                if deadline is not None:
                    deadline.check()
                left, forbidden = _weighted(new, images, [share * up for share in shares])
                right, free = _weighted(old, rows, [common * down] * omega.arity)
                broken = ~free & (forbidden | (left > right))
                for f in np.flatnonzero(broken.any(axis=1)).tolist():
                    at = int(np.argmax(broken[f]))
                    yield explained(source, target, omega, part[f], [row[at] for row in rows])


def inequalities(
    omega: FractionalOperation, arity: int, target_size: int
) -> Iterator[tuple[list[Labels], list[Labels]]]:
    """In blocks, every choice of tuples and its image under each operation, as flat indices."""
    size, columns = omega.size, omega.size**omega.arity
    # Column c holds the labels that the tuples have at one position.
    maps = [*np.indices((size,) * omega.arity).reshape(-1, columns)]
    maps += [operation.table.ravel() for operation in omega]
    radices = [size] * omega.arity + [target_size] * len(omega)
    block = max(2**10, _BLOCK * 4 // len(maps))
    for start in range(0, columns**arity, block):
        numbers = np.arange(start, min(start + block, columns**arity))
        digits = np.unravel_index(numbers, (columns,) * arity)
        flat = []
        for labels, radix in zip(maps, radices, strict=True):
            index = labels[digits[0]]
            for digit in digits[1:]:
                index = index * radix + labels[digit]
            flat.append(index)
        yield flat[: omega.arity], flat[omega.arity :]


def _parts(
    source: Language, target: Language, names: list[str], costs: Int64s, exponent: int
) -> Iterator[tuple[list[str], Int64s, Int64s, int, int]]:
    """Functions to check together: names, both sides' numerators, and both denominators."""
    if source is target:
        step = max(4, _BLOCK * 4 // source.size**exponent)
        for i in range(0, len(names), step):
            yield names[i : i + step], costs[i : i + step], costs[i : i + step], 1, 1
        return
    for name in names:
        old, new = source[name], target[name]
        flat = old.numerators.reshape(1, -1), new.numerators.reshape(1, -1)
        yield [name], *flat, old.denominator, new.denominator


def _weighted(
    costs: Int64s, indices: Sequence[Labels], weights: Sequence[int]
) -> tuple[Int64s, NDArray[np.bool_]]:
    """The weighted sums of the finite costs, and where a cost is infinite."""
    infinite = costs == INFINITY
    finite = np.where(infinite, 0, costs)
    if (int(np.abs(finite).max()) + 1) * sum(weights) >= 2**63:
        finite = finite.astype(object)
    total = np.zeros((len(costs), len(indices[0])), finite.dtype)
    forbidden = np.zeros(total.shape, bool)
    is_hard = infinite.any()
    for index, weight in zip(indices, weights, strict=True):
        total += (finite * weight).take(index, axis=1)
        if is_hard:
            forbidden |= infinite.take(index, axis=1)
    return total, forbidden


def explained(
    source: Language, target: Language, omega: FractionalOperation, name: str, flat: list[int]
) -> Check:
    shape = source[name].numerators.shape
    tuples = tuple(tuple(map(int, np.unravel_index(index, shape))) for index in flat)
    left = sum(weight * target[name](*g(*tuples)) for g, weight in omega.items())
    right = sum(Fraction(1, len(tuples)) * source[name](*row) for row in tuples)
    sides = [side if side == math.inf else simplest(Fraction(side)) for side in (left, right)]
    return Check(name, tuples, *sides)
