"""The simplex method in exact arithmetic: slow, and the last resort when floats fail."""

from typing import Any

from zerogap._native import Stop
from zerogap.relax.program import Program
from zerogap.relax.rationals import Rationals

_SIDE = -1  # the key of a row's right-hand side
_Row = dict[int, Any]


def simplex(program: Program, stop: Stop) -> tuple[Rationals, Rationals] | None:
    """An optimal primal and dual. None if there are none, or the run stops."""
    from flint import fmpq

    columns, sides = len(program.costs), program.sides.tolist()
    signs = [-1 if side < 0 else 1 for side in sides]
    # Row i starts with an artificial column of its own, which never enters again.
    rows: list[_Row] = [{columns + i: fmpq(1), _SIDE: fmpq(abs(b))} for i, b in enumerate(sides)]
    violation: _Row = {}
    entries = program.row.tolist(), program.column.tolist(), program.coefficient.tolist()
    for i, j, coefficient in zip(*entries, strict=True):
        rows[i][j] = fmpq(signs[i] * coefficient)
        violation[j] = violation.get(j, 0) - rows[i][j]
    costs: _Row = {j: fmpq(cost) for j, cost in enumerate(program.costs.tolist())}
    basis = list(range(columns, columns + len(rows)))

    def pivot(i: int, j: int) -> None:
        entry, basis[i] = rows[i][j], j
        source = rows[i] = {k: value / entry for k, value in rows[i].items() if value}
        for target in (*rows, violation, costs):
            if target is not source and (ratio := target.get(j)):
                for k, value in source.items():
                    target[k] = target.get(k, 0) - ratio * value

    def minimise(objective: _Row) -> bool:
        stalled = 0
        while entering := [j for j, cost in objective.items() if 0 <= j < columns and cost < 0]:
            # Bland's rule cannot cycle, and the most negative cost is quicker until then.
            j = min(entering) if stalled > 20 else min(entering, key=objective.__getitem__)
            ratios = [
                (row.get(_SIDE, 0) / row[j], basis[i], i)
                for i, row in enumerate(rows)
                if row.get(j, 0) > 0
            ]
            if not ratios or stop.reached:
                return False
            step, _, i = min(ratios)
            stalled = 0 if step else stalled + 1
            pivot(i, j)
        return True

    if not minimise(violation):
        return None
    for i in range(len(rows)):
        if basis[i] >= columns:
            if rows[i].get(_SIDE):
                return None
            if usable := [j for j, value in rows[i].items() if 0 <= j < columns and value]:
                pivot(i, usable[0])
    if not minimise(costs):
        return None
    values = {j: row.get(_SIDE, 0) for j, row in zip(basis, rows, strict=True)}
    return (
        Rationals.of(values.get(j, 0) for j in range(columns)),
        Rationals.of(-sign * costs.get(columns + i, 0) for i, sign in enumerate(signs)),
    )
