"""Bringing a model's pieces to one denominator, and rounding its floats once."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap.errors import ModelError
from zerogap.model.costs import INFINITY, TOTAL_LIMIT, Exact, Int32s, Int64s
from zerogap.model.network import Functions, Network, Terms

# Floats get a coarser grid before totals pass this, which leaves the solver room to subdivide.
_FLOAT_TOTAL_LIMIT = 2**56


class Pool(NamedTuple):
    """Functions in the model's own direction, whose costs are floats or share a denominator."""

    functions: Functions
    denominator: int = 1


class Batch(NamedTuple):
    """Terms on the functions of one pool. Float weights need a pool of integers."""

    pool: int
    terms: Terms  # `function` counts within the pool; weights may be 0
    denominator: int = 1  # of the weights


def freeze(
    domains: Int32s,
    pools: Sequence[Pool],
    batches: Sequence[Batch],
    *,
    constant: Exact,
    limit: Exact | None,
    maximise: bool,
    precision: int,
) -> Network:
    ranges = [cost_ranges(pool.functions) for pool in pools]
    span = sum(
        float((batch.terms.weight * ranges[batch.pool][batch.terms.function]).sum())
        / (batch.denominator * pools[batch.pool].denominator)
        for batch in batches
    )
    exact = math.lcm(
        constant.denominator, *(b.denominator * pools[b.pool].denominator for b in batches)
    )
    rounded = [
        _is_float(pools[b.pool].functions.costs) or _is_float(b.terms.weight) for b in batches
    ]
    floats = [pool.functions.costs for pool in pools] + [batch.terms.weight for batch in batches]
    floats = [array for array in floats if _is_float(array)]
    digits, lossless = choose_digits(floats, Fraction(span) * exact, precision)
    denominator = exact * 10**digits
    if Fraction(span) * denominator >= TOTAL_LIMIT:
        raise overflow(span, denominator)

    parts = [_integer_functions(pool.functions, digits, maximise) for pool in pools]
    first = np.cumsum([0] + [part.size for part in parts]).tolist()
    terms, error = [], 0.0
    for batch, is_rounded in zip(batches, rounded, strict=True):
        weight, below = batch.terms.weight, batch.denominator * pools[batch.pool].denominator
        reach = ranges[batch.pool][batch.terms.function] if _is_float(weight) else weight
        error += float(reach.sum(dtype=np.float64)) / below if is_rounded else 0.0
        factor = denominator // below // (10**digits if is_rounded else 1)
        if factor * float(weight.max(initial=1)) * 10 ** (digits * _is_float(weight)) >= 2**62:
            raise overflow(span, denominator)
        weight = round_floats(weight, digits, keep_positive=True) if _is_float(weight) else weight
        function = batch.terms.function + np.int32(first[batch.pool])
        terms.append(batch.terms._replace(function=function, weight=weight * factor))
    functions, joined = _without_zero_weights(Functions.join(parts), Terms.join(terms))

    sign, grid = -1 if maximise else 1, Fraction(1, 10**digits)
    return Network(
        domains,
        functions,
        joined,
        offset=int(sign * constant * denominator),
        denominator=denominator,
        top=None if limit is None else math.ceil(sign * limit * denominator),
        maximise=maximise,
        grid=None if lossless else grid,
        rounding_error=Fraction(0) if lossless else math.ceil(error) * grid / 2,
    )


def overflow(span: float, denominator: int) -> ModelError:
    over = f" over a denominator of {denominator.bit_length()} bits" if denominator > 1 else ""
    return ModelError(
        f"totals could overflow: the terms' largest costs sum to {span:.3g}{over}, "
        "and numerators must stay below 2^60; use inf to forbid a tuple"
    )


def _is_float(array: NDArray[Any]) -> bool:
    return array.dtype.kind == "f"


def cost_ranges(functions: Functions) -> NDArray[np.float64]:
    """The width of the least interval that holds 0 and each function's finite costs."""
    costs, first = functions.costs, functions.cost_start[:-1]
    if not len(costs):
        return np.zeros(0)
    if costs.max() >= INFINITY:
        costs = np.where(costs >= INFINITY, 0, costs)
    high = np.maximum(np.maximum.reduceat(costs, first), 0).astype(np.float64)
    return high if costs.min() >= 0 else high - np.minimum(np.minimum.reduceat(costs, first), 0)


def choose_digits(floats: list[NDArray[Any]], span: Fraction, most: int) -> tuple[int, bool]:
    """How many decimals to keep, and whether they hold every float as it prints."""
    while most > 0 and span * 10**most >= _FLOAT_TOTAL_LIMIT:
        most -= 1
    sample = np.concatenate([np.zeros(0), *(array[:64] for array in floats)])
    for digits in range(most + 1):
        if all((np.round(array, digits) == array).all() for array in (sample, *floats)):
            return digits, True
    return most, False


def round_floats(values: NDArray[Any], digits: int, *, keep_positive: bool = False) -> Int64s:
    scaled = np.rint(values * 10.0**digits)
    forbidden = scaled >= 2.0**62
    scaled[forbidden] = 0
    result: Int64s = scaled.astype(np.int64)
    result[forbidden] = INFINITY
    if keep_positive:  # a weight rounded to 0 would allow its function's forbidden tuples
        result[(result == 0) & (values > 0)] = 1
    return result


def _integer_functions(functions: Functions, digits: int, maximise: bool) -> Functions:
    costs = round_floats(functions.costs, digits) if _is_float(functions.costs) else functions.costs
    return functions._replace(
        costs=np.where(costs == INFINITY, costs, -costs) if maximise else costs
    )


def _without_zero_weights(functions: Functions, terms: Terms) -> tuple[Functions, Terms]:
    """Zero times infinity is zero, so a term of weight 0 becomes the constant 0 on no variable."""
    unused = terms.weight == 0
    if not unused.any():
        return functions, terms
    zero = Terms.uniform(np.zeros((1, 0), np.int32), functions.size)
    chosen = np.where(unused, terms.size, np.arange(terms.size))
    return (
        Functions.join([functions, Functions.dense(np.zeros(1, np.int64))]),
        Terms.join([terms, zero]).select(chosen),
    )
