"""Models from arrays: grids, edge lists and sparse matrices."""

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import INFINITY, Costs, Int32s, as_costs
from zerogap.model.model import Model
from zerogap.model.scaling import scaled_field

# By the grid's dimensions and neighbours: the step along each axis, for each direction of edge.
_DIRECTIONS: dict[tuple[int, int], list[tuple[int, ...]]] = {
    (2, 4): [(0, 1), (1, 0)],
    (2, 8): [(0, 1), (1, 0), (1, 1), (1, -1)],
    (3, 6): [(0, 0, 1), (0, 1, 0), (1, 0, 0)],
}


def from_grid(
    unary: ArrayLike,
    pairwise: ArrayLike,
    weights: object,
    neighbours: int | None,
    precision: int,
    memory_limit: int | None,
) -> Model:
    given = _shape(unary, "unary")
    if len(given) not in (3, 4):
        raise ModelError(f"unary: expected shape (H, W, D) or (Z, H, W, D), not {given}")
    shape = given[:-1]
    neighbours = 2 * len(shape) if neighbours is None else neighbours
    if not isinstance(neighbours, int | np.integer) or (len(shape), neighbours) not in _DIRECTIONS:
        allowed = "4 or 8" if len(shape) == 2 else "6"
        raise ModelError(f"neighbours: expected {allowed} in {len(shape)}-D, not {neighbours!r}")
    steps = _DIRECTIONS[len(shape), neighbours]
    shapes = [tuple(max(0, n - abs(d)) for n, d in zip(shape, s, strict=True)) for s in steps]
    _check_sizes(unary, pairwise, sum(map(math.prod, shapes)), memory_limit)
    strengths = _grid_weights(weights, shapes)
    model = _build(unary, _grid_edges(shape, steps, shapes), pairwise, strengths, precision)
    model._shape = shape
    return model


def from_edges(
    unary: ArrayLike,
    edges: Any,
    pairwise: ArrayLike,
    weights: object,
    precision: int,
    memory_limit: int | None,
) -> Model:
    given = _shape(unary, "unary")
    if len(given) != 2:
        raise ModelError(f"unary: expected shape (N, D), not {given}")
    name = "weights"
    if hasattr(edges, "tocoo"):
        if weights is not None:
            raise ModelError("weights: a sparse matrix of edges holds the weights itself")
        if edges.shape != (given[0], given[0]):
            raise ModelError(f"edges: expected shape {(given[0], given[0])}, not {edges.shape}")
        entries, name = edges.tocoo(), "edges"
        edges, weights = np.column_stack([entries.row, entries.col]), entries.data
    listed = _shape(edges, "edges")
    if listed != (0,) and (len(listed) != 2 or listed[1] != 2):
        raise ModelError(f"edges: expected shape (M, 2) or a sparse matrix, not shape {listed}")
    _check_sizes(unary, pairwise, listed[0], memory_limit)
    ends = np.asarray(edges).reshape(-1, 2)
    if ends.size and ends.dtype.kind not in "iu":
        raise ModelError(f"edges: expected variable indices, not {ends.dtype}")
    if ends.size and not 0 <= ends.min() <= ends.max() < given[0]:
        row, column = np.argwhere((ends < 0) | (ends >= given[0]))[0]
        raise ModelError(f"edges[{row}]: there is no variable {ends[row, column]} among {given[0]}")
    strengths = _weights(1 if weights is None else weights, listed[:1], name)
    return _build(unary, ends.astype(np.int32, order="C"), pairwise, strengths, precision)


def _shape(array: Any, name: str) -> tuple[int, ...]:
    if np.any(getattr(array, "_mask", False)):  # np.ma would take long to import
        raise ModelError(f"{name}: a masked entry has no value; fill it, with inf to forbid")
    try:
        return tuple(np.shape(array))
    except ValueError:
        raise ModelError(f"{name}: the rows differ in length") from None


def _check_sizes(unary: ArrayLike, pairwise: ArrayLike, edges: int, limit: int | None) -> None:
    *shape, labels = np.shape(unary)
    variables, table = math.prod(shape), _shape(pairwise, "pairwise")
    if not labels:
        raise ModelError("unary: the last axis is empty, so there are no labels")
    if table not in ((labels, labels), (edges, labels, labels)):
        expected = f"{(labels, labels)}, or {(edges, labels, labels)} for a table on each edge"
        raise ModelError(f"pairwise: expected shape {expected}, not {table}")
    if limit is not None and (not isinstance(limit, int | np.integer) or limit < 1):
        raise ModelError(f"memory_limit: expected a positive number of bytes, not {limit!r}")
    parts = {"unary": 8 * variables * labels, "edges": 16 * edges, "pairwise": 8 * math.prod(table)}
    limit, needed = limit or _physical_memory(), sum(parts.values())
    if needed > limit:
        name = max(parts, key=parts.__getitem__)
        raise LimitError(f"{name}: the model needs {needed} bytes, and memory_limit is {limit}")
    if max(variables, 2 * edges) >= 2**31 - 1:
        sizes = f"{variables} variables and {edges} edges"
        raise LimitError(f"unary: the model has {sizes}; the limits are 2^31 and 2^30")


def _physical_memory() -> int:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return 2**40


def _grid_edges(
    shape: tuple[int, ...], steps: Sequence[tuple[int, ...]], shapes: Sequence[tuple[int, ...]]
) -> Int32s:
    cells = np.arange(math.prod(shape), dtype=np.int32).reshape(shape)
    edges, first = np.empty((sum(map(math.prod, shapes)), 2), np.int32), 0
    for step, lengths in zip(steps, shapes, strict=True):
        block = edges[first : first + math.prod(lengths)].reshape(*lengths, 2)
        for end, sign in enumerate((-1, 1)):
            window = (
                slice(sign * d > 0, (sign * d > 0) + n) for d, n in zip(step, lengths, strict=True)
            )
            block[..., end] = cells[tuple(window)]
        first += math.prod(lengths)
    return edges


def _weights(weights: object, shape: tuple[int, ...], name: str) -> Costs:
    """One weight, or a flat array of them."""
    if (given := _shape(weights, name)) not in ((), shape):
        raise ModelError(f"{name}: expected one number or shape {shape}, not {given}")
    costs = as_costs(weights, name)
    if not 0 <= costs.values.min(initial=0) <= costs.values.max(initial=0) < INFINITY:
        raise ModelError(f"{name}: weights must be finite and not negative")
    return costs._replace(values=costs.values.reshape(-1))


def _grid_weights(weights: object, shapes: Sequence[tuple[int, ...]]) -> Costs:
    if not isinstance(weights, list | tuple) and np.ndim(weights) == 0:  # type: ignore[arg-type]
        return _weights(weights, (), "weights")
    if not isinstance(weights, list | tuple) or len(weights) != len(shapes):
        expected = f"one number, or a list of {len(shapes)} arrays of shapes {list(shapes)}"
        raise ModelError(f"weights: expected {expected}")
    parts = [_weights(weights[i], shape, f"weights[{i}]") for i, shape in enumerate(shapes)]
    common = 1 if any(p.is_float for p in parts) else math.lcm(*(p.denominator for p in parts))
    if common > 1 and max(int(p.values.max(initial=1)) for p in parts) * common >= INFINITY:
        raise ModelError("weights: totals could overflow over the weights' common denominator")
    values = [
        p.values / p.denominator if common % p.denominator else p.values * (common // p.denominator)
        for p in parts
    ]
    flat = [np.broadcast_to(v, math.prod(shape)) for v, shape in zip(values, shapes, strict=True)]
    return Costs(np.concatenate(flat), common)


def _unary_costs(unary: ArrayLike) -> Costs:
    """Small integers stay small: at this size, bytes are time."""
    if isinstance(unary, np.ndarray) and unary.dtype.kind in "biu":
        unary = np.asarray(unary)
        low, high = int(unary.min(initial=0)), int(unary.max(initial=0))
        for dtype in (np.int16, np.int32):
            if max(high, -low) <= np.iinfo(dtype).max:
                return Costs(np.array(unary, dtype, order="C"))
    return as_costs(unary, "unary")


def _build(
    unary: ArrayLike, edges: Int32s, pairwise: ArrayLike, weights: Costs, precision: int
) -> Model:
    costs, tables = _unary_costs(unary), as_costs(pairwise, "pairwise")
    for name, checked in (("unary", costs), ("pairwise", tables)):
        if checked.has_minus_infinity:
            raise ModelError(f"{name}: -inf is not a cost when minimising")
    labels = costs.values.shape[-1]
    costs = costs._replace(values=costs.values.reshape(-1, labels))
    tables = tables._replace(values=tables.values.reshape(-1, labels, labels))
    model = Model(precision=precision)
    model.add_variables(np.broadcast_to(np.int32(labels), len(costs.values)))
    if tables.values.max(initial=0) < INFINITY and len(tables.values):
        model._adopt(scaled_field(costs, edges, tables, weights, precision))
        return model
    # A field has no forbidden pairs, so these become ordinary terms.
    variables = np.arange(len(costs.values), dtype=np.int32)[:, np.newaxis]
    wide = costs.values if costs.is_float else costs.values.astype(np.int64)
    model._add(variables, costs._replace(values=wide), Costs(np.array(1)), "unary")
    model._add(edges, _one_or_each(tables), _one_or_each(weights), "pairwise")
    return model


def _one_or_each(costs: Costs) -> Costs:
    values: NDArray[Any] = costs.values
    return costs._replace(values=values[0, ...]) if len(values) == 1 else costs
