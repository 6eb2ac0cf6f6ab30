"""Solving a sparse square system over the rationals."""

import heapq
from typing import Any

from zerogap._native import Stop
from zerogap.relax.rationals import Rationals

_DENSE_FROM = 24  # entries in the shortest equation
_MOST_DENSE = 1500  # unknowns


def solve_equations(
    entries: list[tuple[int, int, int]], sides: dict[int, int], unknowns: int, stop: Stop
) -> Rationals | None:
    """Entries are (equation, unknown, coefficient). Unknowns that occur in none are 0.

    Returns None if the system is singular, or the run stops.
    """
    from flint import fmpq

    rows: dict[int, dict[int, Any]] = {i: {} for i in sides}
    right: dict[int, Any] = {i: fmpq(side) for i, side in sides.items()}
    uses: dict[int, set[int]] = {}
    for i, j, coefficient in entries:
        rows[i][j] = fmpq(coefficient)
        uses.setdefault(j, set()).add(i)

    # The shortest equation and its rarest unknown cause the least fill.
    queue = sorted((len(row), i) for i, row in rows.items())
    pivots = []
    while queue:
        length, i = heapq.heappop(queue)
        if i not in rows or len(rows[i]) != length:
            continue
        if not length or stop.reached:
            return None
        if length >= _DENSE_FROM and len(rows) <= _MOST_DENSE:
            break
        row = rows.pop(i)
        for j in row:
            uses[j].discard(i)
        j = min(row, key=lambda j: len(uses[j]))
        pivot = row.pop(j)
        pivots.append((j, pivot, row, right[i]))
        for other in uses.pop(j):
            target = rows[other]
            ratio = target.pop(j) / pivot
            right[other] -= ratio * right[i]
            for k, coefficient in row.items():
                if entry := target.get(k, 0) - ratio * coefficient:
                    target[k] = entry
                    uses[k].add(other)
                else:
                    del target[k]
                    uses[k].discard(other)
            heapq.heappush(queue, (len(target), other))

    values: list[Any] = [fmpq(0)] * unknowns
    if rows and not _solve_dense(rows, right, list(uses), values):
        return None
    for j, pivot, row, side in reversed(pivots):
        values[j] = (side - sum(entry * values[k] for k, entry in row.items())) / pivot
    return Rationals.of(values)


def _solve_dense(
    rows: dict[int, dict[int, Any]], right: dict[int, Any], unknowns: list[int], values: list[Any]
) -> bool:
    from flint import fmpq_mat

    if len(unknowns) != len(rows):
        return False
    matrix = fmpq_mat([[row.get(j, 0) for j in unknowns] for row in rows.values()])
    try:
        solved = matrix.solve(fmpq_mat([[right[i]] for i in rows]))
    except ZeroDivisionError:
        return False
    for j, value in zip(unknowns, solved.entries(), strict=True):
        values[j] = value
    return True
