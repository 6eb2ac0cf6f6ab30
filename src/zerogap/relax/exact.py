"""Solving a linear program exactly: floats propose, and exact arithmetic confirms."""

import math

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap.relax.equations import solve_equations
from zerogap.relax.highs import Highs
from zerogap.relax.program import Program, Solution
from zerogap.relax.rationals import Rationals, recover
from zerogap.relax.simplex import simplex

_MOST_CORRECTIONS = 200


def solve_exactly(
    program: Program, stop: Stop | None = None, *, interior: bool = False
) -> Solution:
    """`interior` starts with the interior-point method, which suits large degenerate programs."""
    stop = stop or Stop(math.inf)
    if stop.reached:
        return Solution("stopped")
    highs = Highs(program, stop, interior=interior)
    if highs.run() == "optimal" and (solution := made_exact(program, highs, stop)):
        return solution
    return _without_optimum(program, stop) or _by_simplex(program, stop)


def made_exact(program: Program, highs: Highs, stop: Stop) -> Solution | None:
    """Turn HiGHS's optimum into an exact one: guess the fractions, else solve its basis exactly.

    If that basis is not quite optimal, HiGHS goes on from it with the violations magnified.
    """
    primal, guess = map(recover, highs.solution())
    if primal and guess and (solution := program.confirm(primal, guess)):
        return solution
    dual = Rationals(np.zeros(len(program.sides), np.int64))
    seen: set[bytes] = set()
    while len(seen) < _MOST_CORRECTIONS and (basis := highs.basis()):
        rows, columns = basis
        if (key := rows.tobytes() + columns.tobytes()) in seen:
            break
        seen.add(key)
        inside = rows[program.row] & columns[program.column]
        row, column = program.row[inside].tolist(), program.column[inside].tolist()
        entry = program.coefficient[inside].tolist()

        sides = _chosen(program.reduced_costs(dual), columns)
        step = solve_equations(list(zip(column, row, entry, strict=True)), sides, len(rows), stop)
        if step is None:
            break
        dual = dual.plus(Rationals(step.numerators, step.denominator * dual.denominator))
        if primal and (solution := program.confirm(primal, dual)):
            return solution
        entries, sides = list(zip(row, column, entry, strict=True)), _chosen(program.sides, rows)
        if (primal := solve_equations(entries, sides, len(columns), stop)) is None:
            break
        if solution := program.confirm(primal, dual):
            return solution
        highs.magnify(primal.numerators, program.residuals(primal), program.reduced_costs(dual))
        if highs.run() != "optimal":
            break
    return None


def _chosen(values: NDArray[np.int64], flags: NDArray[np.bool_]) -> dict[int, int]:
    return dict(zip(np.flatnonzero(flags).tolist(), values[flags].tolist(), strict=True))


def _without_optimum(program: Program, stop: Stop) -> Solution | None:
    """A certificate that the program is infeasible or unbounded; None if it is neither."""
    violation = _optimum(program.with_artificials(), stop)
    if violation.status == "stopped":
        return violation
    if violation.value:
        return Solution("infeasible", dual=violation.dual)
    if (program.costs >= 0).all():
        return None
    rows, columns = len(program.sides), len(program.costs)
    directions = Program(  # A x = 0, and the entries of x sum to at most 1
        np.append(program.costs, 0),
        np.repeat([0, 1], [rows, 1]),
        np.concatenate([program.row, np.full(columns + 1, rows)]),
        np.concatenate([program.column, np.arange(columns + 1)]),
        np.concatenate([program.coefficient, np.ones(columns + 1, np.int64)]),
    )
    ray = _optimum(directions, stop)
    if ray.value:
        return Solution("unbounded", primal=Rationals(ray.primal[0][:-1], ray.primal[1]))
    return ray if ray.status == "stopped" else None


def _optimum(program: Program, stop: Stop) -> Solution:
    """For a program that is known to have one."""
    if stop.reached:
        return Solution("stopped")
    highs = Highs(program, stop)
    solution = made_exact(program, highs, stop) if highs.run() == "optimal" else None
    return solution or _by_simplex(program, stop)


def _by_simplex(program: Program, stop: Stop) -> Solution:
    found = None if stop.reached else simplex(program, stop)
    solution = program.confirm(*found) if found else None
    assert solution or stop.reached, "the exact simplex method missed an optimum"
    return solution or Solution("stopped")
