"""Turning users' numbers into exact costs."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap.errors import ModelError

Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Exact = int | Fraction
Number = int | float | Fraction | Decimal | str

INFINITY = np.iinfo(np.int64).max
"""Marks a forbidden tuple in an array of integer costs. It never takes part in a sum."""

TOTAL_LIMIT = 2**60
"""The weighted ranges of all terms sum to less than this, so every total fits 64 bits."""


class Costs(NamedTuple):
    """An array of costs: int64 numerators, or float64 that is rounded when the model is frozen."""

    values: NDArray[Any]  # forbidden entries are INFINITY, or +inf among floats
    denominator: int = 1
    has_minus_infinity: bool = False  # forbidden when maximising, and an error otherwise

    @property
    def is_float(self) -> bool:
        return self.values.dtype.kind == "f"


def simplest(value: Fraction) -> Exact:
    return value.numerator if value.denominator == 1 else value


def parse_number(value: object, where: str) -> Exact | float:
    """One number, exact unless it was a float or is infinite."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        value = _parse_text(value, where)
    if isinstance(value, Decimal):
        if value.is_finite() and abs(value.adjusted()) > 400:
            raise ModelError(f"{where}: {value} is out of range")
        value = (
            Fraction(value) if value.is_finite() else math.nan if value.is_nan() else float(value)
        )
    if not isinstance(value, int | float | Fraction):
        raise ModelError(f"{where}: {value!r} is not a number")
    if value != value:
        raise ModelError(f"{where}: NaN is not a cost")
    return value


def _parse_text(text: str, where: str) -> Decimal | Fraction:
    try:
        return Fraction(text) if "/" in text else Decimal(text)
    except (ValueError, ArithmeticError):
        raise ModelError(f"{where}: {text!r} is not a number") from None


def as_costs(values: object, where: str) -> Costs:
    """Copy an array or nested sequence of numbers. Integers never pass through a float."""
    try:
        array = np.asarray(values)
        if not isinstance(values, np.ndarray) and _may_have_lost_digits(array):
            array = np.asarray(values, dtype=object)
    except ValueError:
        raise ModelError(f"{where}: the rows differ in length") from None
    if array.dtype.kind in "biu":
        if array.dtype.itemsize == 8 and array.size:
            _check_magnitude(max(int(array.max()), -int(array.min())), where)
        return Costs(array.astype(np.int64, order="C"))
    if array.dtype.kind == "f":
        return _from_floats(array.astype(np.float64, order="C"), where)
    return _from_objects(array, where)


def _may_have_lost_digits(array: NDArray[Any]) -> bool:
    if array.dtype.kind == "f":
        return bool((np.abs(array[np.isfinite(array)]) >= 2**53).any())
    return array.dtype.kind in "US"


def _check_magnitude(largest: float, where: str) -> None:
    if largest >= TOTAL_LIMIT:
        raise ModelError(f"{where}: totals could overflow: a cost reaches 2^60; use inf to forbid")


def _from_floats(array: NDArray[np.float64], where: str) -> Costs:
    forbidden = ~np.isfinite(array)
    special = array[forbidden]
    if np.isnan(special).any():
        place = tuple(np.argwhere(np.isnan(array))[0].tolist())
        raise ModelError(f"{where}: NaN is not a cost (at index {place})")
    minus = bool((special < 0).any())
    array[forbidden] = 0
    _check_magnitude(max(array.max(initial=0), -array.min(initial=0)), where)
    whole = array.astype(np.int64)
    if (whole == array).all():
        whole[forbidden] = INFINITY
        return Costs(whole, 1, minus)
    array[forbidden] = np.inf
    return Costs(array, 1, minus)


def _from_objects(array: NDArray[Any], where: str) -> Costs:
    numbers = [parse_number(value, where) for value in array.ravel().tolist()]
    finite = [_decimal_reading(x) for x in numbers if abs(x) != math.inf]
    denominator = math.lcm(*(x.denominator for x in finite))
    numerators = [int(x * denominator) for x in finite]
    _check_magnitude(max(map(abs, numerators), default=0), where)
    values = np.full(len(numbers), INFINITY, np.int64)
    values[np.array([abs(x) != math.inf for x in numbers], bool)] = numerators
    return Costs(values.reshape(array.shape), denominator, -math.inf in numbers)


def _decimal_reading(value: Exact | float) -> Fraction:
    """Among exact numbers, a float stands for the shortest decimal that prints as it."""
    return Fraction(repr(value)) if isinstance(value, float) else Fraction(value)


def exact_number(value: object, where: str) -> Exact:
    """One finite number. A float is read as the decimal that it prints as."""
    number = parse_number(value, where)
    if abs(number) == math.inf:
        raise ModelError(f"{where}: must be finite")
    return simplest(_decimal_reading(number))
