"""Mixed-integer rounding of linear constraints, in integers, so each cut holds exactly."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap.model.costs import Int64s
from zerogap.model.network import starts
from zerogap.relax.rows import Rows

_FRACTIONAL = 1e-6
_LEAST_DEPTH = 0.02  # by which a cut is broken, in its largest weights
_MOST_DIVISORS = 8


class _FullRow(NamedTuple):
    """A row with an entry for every value of each of its variables."""

    values: Int64s
    weights: Int64s
    first: Int64s  # entry, by variable
    sizes: Int64s
    most: int


class RoundingCuts:
    def __init__(self, rows: Rows, domain: NDArray[np.int32]) -> None:
        self._rows = rows.select(rows.by_row(np.maximum, np.abs(rows.weights)) > 1)
        self._value_start, self._row_start = starts(domain), starts(self._rows.sizes)
        self._full: dict[int, _FullRow] = {}
        self._pause = self._wait = 0  # calls that look for nothing

    def learn(self, has_paid: bool) -> None:
        """These cuts are dense, so they are sought less often while they gain little."""
        self._wait = self._pause = self._pause // 2 if has_paid else min(2 * self._pause + 1, 255)

    def broken_by(self, shares: NDArray[np.float64]) -> tuple[Rows, int]:
        """The deepest cut found for each row, and the effort of looking."""
        rows, cuts, self._wait = self._rows, [], self._wait - 1
        if self._wait >= 0 or not len(rows.most):
            return Rows.of([]), 0
        is_fractional = (shares > _FRACTIONAL) & (shares < 1 - _FRACTIONAL)
        loose = np.abs(rows.weights) * is_fractional[rows.values]
        is_near = rows.most - rows.loads(shares) < 0.5 * rows.by_row(np.maximum, loose)
        effort = 30_000 + 10 * len(rows.values)
        for row in map(self._full_row, np.flatnonzero(is_near).tolist()):
            effort += 150_000 + 100 * len(row.values)
            if cut := _deepest(row, shares[row.values]):
                cuts.append(cut)
        return Rows.of(cuts), effort

    def _full_row(self, r: int) -> _FullRow:
        if r not in self._full:
            own = slice(*self._row_start[r : r + 2])
            listed, value_start = self._rows.values[own], self._value_start
            variables = np.unique(np.searchsorted(value_start, listed, "right") - 1)
            sizes = value_start[variables + 1] - value_start[variables]
            first = starts(sizes)[:-1]
            values = np.repeat(value_start[variables] - first, sizes) + np.arange(sizes.sum())
            weights = np.zeros(len(values), np.int64)
            weights[np.searchsorted(values, listed)] = self._rows.weights[own]
            self._full[r] = _FullRow(values, weights, first, sizes, int(self._rows.most[r]))
        return self._full[r]


def _deepest(row: _FullRow, shares: NDArray[np.float64]) -> tuple[dict[int, int], int] | None:
    """Each variable takes one value, so a base may be taken off its weights and off the limit."""
    is_used = shares > _FRACTIONAL
    is_likeliest = shares >= np.repeat(np.maximum.reduceat(shares, row.first), row.sizes)
    best, deepest = None, _LEAST_DEPTH
    for is_base in (is_used, is_likeliest):
        base = np.maximum.reduceat(np.where(is_base, row.weights, row.weights.min()), row.first)
        weights, most = row.weights - np.repeat(base, row.sizes), row.most - int(base.sum())
        moved = np.flatnonzero(is_used & (weights != 0))
        sizes = np.abs(weights[moved[np.argsort(-shares[moved])[:_MOST_DIVISORS]]])
        divisors = np.append(sizes, np.abs(weights).max() + 1)[:, np.newaxis]
        cuts, limits = _rounded(weights, most, divisors), _rounded(most, most, divisors)[:, 0]
        depths = (cuts[:, moved] @ shares[moved] - limits) / np.abs(cuts).max(axis=1).clip(1)
        if depths[i := depths.argmax()] > deepest:
            best, deepest = (cuts[i], int(limits[i])), depths[i]
    if best is None:
        return None
    # Taking each variable's first weight off keeps the cut as sparse as the row.
    weights = best[0] - np.repeat(best[0][row.first], row.sizes)
    listed = np.flatnonzero(weights)
    entries = dict(zip(row.values[listed].tolist(), weights[listed].tolist(), strict=True))
    return (entries, best[1] - int(best[0][row.first].sum())) if entries else None


def _rounded(weights: Int64s | int, most: int, divisors: Int64s) -> Int64s:
    """A function that is superadditive and never falls, so it keeps a sum below its limit."""
    (quotient, rest), spare = np.divmod(weights, divisors), most % divisors
    return np.asarray((divisors - spare) * quotient + np.maximum(rest - spare, 0))
