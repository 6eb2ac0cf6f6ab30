"""Bringing the arrays of a field to whole numbers over one denominator."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap.model.costs import INFINITY, TOTAL_LIMIT, Costs, Int32s, Int64s
from zerogap.model.field import Field, ScaledField, chunks, repeated
from zerogap.model.freeze import choose_digits, overflow, round_floats


def scaled_field(
    unary: Costs, edges: Int32s, tables: Costs, weights: Costs, precision: int
) -> ScaledField:
    """There is one finite table, or one for each edge, and likewise for the weights.

    Tables and weights are rounded apart, so that edges go on sharing their table.
    """
    if tables.is_float and len(tables.values) == 1:
        tables, weights = _without_common_factor(tables, weights, precision)
    count, below = len(edges), tables.denominator * weights.denominator
    reach = _reach(tables.values.reshape(-1, unary.values.shape[1] ** 2))
    span = _unary_span(unary.values) / unary.denominator
    span += _sum(reach * weights.values, count) / below
    exact = math.lcm(unary.denominator, below)

    def decimals(costs: Costs, taken: int, most: int) -> tuple[int, bool]:
        floats = [costs.values.reshape(-1)] if costs.is_float else []
        return choose_digits(floats, Fraction(span) * exact * 10**taken, most)

    # Two rounded factors share the decimals that the range allows.
    shared = int(17 - math.log10(span * exact + 1)) // 2 if weights.is_float else precision
    table_digits, table_fits = decimals(tables, 0, max(0, min(precision, shared)))
    weight_digits, weights_fit = decimals(weights, table_digits, precision)
    unary_digits, unary_fits = decimals(unary, 0, precision)
    denominator = exact * 10 ** max(unary_digits, table_digits + weight_digits)
    unary_factor = denominator // (unary.denominator * 10**unary_digits)
    weight_factor = denominator // (below * 10 ** (table_digits + weight_digits))
    heaviest = Fraction(float(weights.values.max(initial=1))) * 10**weight_digits * weight_factor
    if max(Fraction(span) * denominator, heaviest, unary_factor) >= TOTAL_LIMIT:
        raise overflow(span, denominator)

    # By array: whether rounding kept it, its decimals, and by how much its errors are multiplied.
    weight_sum = _sum(weights.values, count) / weights.denominator
    lossy = [
        (Fraction(1, 10**digits), math.ceil(uses))
        for fits, digits, uses in (
            (unary_fits, unary_digits, len(unary.values)),
            (table_fits, table_digits, weight_sum + (0 if weights_fit else count / 2)),
            (weights_fit, weight_digits, _sum(reach, count) / tables.denominator),
        )
        if not fits
    ]
    field = Field(
        _whole(unary, unary_digits, unary_factor),
        edges,
        _whole(tables, table_digits, 1),
        repeated(0 if len(reach) == 1 else np.arange(count), count, np.int32),
        repeated(_whole(weights, weight_digits, weight_factor), count),
    )
    error = sum((grid * uses / 2 for grid, uses in lossy), Fraction(0))
    return ScaledField(field, denominator, max((grid for grid, _ in lossy), default=None), error)


def _without_common_factor(table: Costs, weights: Costs, precision: int) -> tuple[Costs, Costs]:
    """Rounding would spoil the form of a table such as |a - b| / 3, so 1/3 joins the weights."""
    values = table.values
    if (np.round(values, precision) == values).all():
        return table, weights
    unit = np.abs(values[values != 0]).min()
    if np.abs(values).max() > 2**20 * unit:
        return table, weights
    whole = np.rint(values / unit)
    if not np.allclose(whole * unit, values, rtol=2**-50, atol=0):
        return table, weights
    return Costs(whole.astype(np.int64)), Costs(weights.values * unit / weights.denominator)


def _sum(values: NDArray[Any], count: int) -> float:
    """Over `count` edges, of one value for all or one for each."""
    return float(values.sum(dtype=np.float64)) * (count if values.size == 1 else 1)


def _reach(rows: NDArray[Any]) -> NDArray[np.float64]:
    """The width of the least interval that holds 0 and a row's finite costs."""
    widths = np.empty(len(rows))
    for part in chunks(*rows.shape):
        columns = rows[part].T.copy()  # NumPy is slow to reduce along a short axis
        if columns.max() >= INFINITY:
            columns[columns >= INFINITY] = 0
        high, low = columns.max(axis=0, initial=0), columns.min(axis=0, initial=0)
        np.subtract(high, low, out=widths[part], dtype=np.float64)
    return widths


def _unary_span(unary: NDArray[Any]) -> float:
    if unary.itemsize <= 2:  # these cannot come near the limit, so an estimate will do
        return len(unary) * (float(unary.max(initial=0)) - float(unary.min(initial=0)))
    return float(_reach(unary).sum())


def _whole(costs: Costs, digits: int, factor: int) -> Int64s:
    values: Int64s = costs.values
    if costs.is_float:
        values = np.empty(values.shape, np.int64)
        for part in chunks(values.size):
            values.reshape(-1)[part] = round_floats(costs.values.reshape(-1)[part], digits)
    if factor == 1:
        return values
    values = values.astype(np.int64)
    np.multiply(values, factor, out=values, where=values != INFINITY)
    return values
