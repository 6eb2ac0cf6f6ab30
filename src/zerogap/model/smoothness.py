"""Tables for the pairwise costs of array models. The solver recognises these forms in any table."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zerogap.errors import LimitError, ModelError

__all__ = ["potts", "tree_metric", "truncated_linear", "truncated_quadratic"]

_MOST_LABELS = 2**14


def potts(labels: int) -> NDArray[np.int64]:
    """1 for different labels, 0 for equal ones."""
    return truncated_linear(labels, 1)


def truncated_linear(labels: int, cap: int | None = None) -> NDArray[np.int64]:
    """min(|a - b|, cap). Without a cap it is convex."""
    return _capped(_distances(labels), cap)


def truncated_quadratic(labels: int, cap: int | None = None) -> NDArray[np.int64]:
    """min((a - b)^2, cap). Without a cap it is convex."""
    return _capped(_distances(labels) ** 2, cap)


def tree_metric(parents: ArrayLike, lengths: ArrayLike = 1) -> NDArray[np.int64]:
    """The length of the path between two labels, in the tree that joins each to `parents[label]`.

    The root's parent is -1. `lengths` is one whole number, or one for each label's edge.
    """
    above, length = _whole_numbers(parents, "parents"), _whole_numbers(lengths, "lengths")
    if above.ndim != 1 or np.count_nonzero(above == -1) != 1:
        raise ModelError("parents: expected a list of labels, with -1 for the one root")
    if length.shape not in ((), above.shape) or not 0 <= length.min() <= length.max() < 2**40:
        raise ModelError(f"lengths: expected 1 or {len(above)} numbers from 0 to 2^40")
    table, length = np.zeros_like(_distances(len(above))), np.broadcast_to(length, len(above))
    placed = [int(np.argmax(above == -1))]
    for parent in placed:
        for child in np.flatnonzero(above == parent).tolist():
            table[child, placed] = table[placed, child] = table[parent, placed] + int(length[child])
            placed.append(child)
    if len(placed) < len(above):
        lost = min(set(range(len(above))) - set(placed))
        raise ModelError(f"parents: label {lost} has no path to the root")
    return table


def _whole_numbers(values: ArrayLike, name: str) -> NDArray[np.int64]:
    try:
        return np.asarray(values).astype(np.int64, casting="same_kind")
    except (ValueError, TypeError):
        raise ModelError(f"{name}: expected whole numbers") from None


def _distances(labels: int) -> NDArray[np.int64]:
    if not isinstance(labels, int | np.integer) or labels < 1:
        raise ModelError(f"labels: expected a positive whole number, not {labels!r}")
    if labels > _MOST_LABELS:
        raise LimitError(f"labels: a table for {labels} needs {8 * int(labels) ** 2} bytes")
    steps = np.arange(labels, dtype=np.int64)
    distances: NDArray[np.int64] = np.abs(steps[:, np.newaxis] - steps)
    return distances


def _capped(table: NDArray[np.int64], cap: int | None) -> NDArray[np.int64]:
    if cap is not None and (not isinstance(cap, int | np.integer) or cap < 0):
        raise ModelError(f"cap: expected a whole number that is not negative, not {cap!r}")
    return table if cap is None else np.minimum(table, min(int(cap), int(table.max())))
