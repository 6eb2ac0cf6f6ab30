"""The nearest member of a class to a given function, by an exact LP."""

import math
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.checks import inequalities, violations
from zerogap.algebra.language import Function, Language, as_function
from zerogap.algebra.operations import FractionalOperation, Labels, as_fractional
from zerogap.algebra.structures import Structure
from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import INFINITY, Exact, Int64s, simplest
from zerogap.relax.exact import solve_exactly
from zerogap.relax.program import Program
from zerogap.relax.rationals import Integers, Rationals, magnitude, times, with_room

_MOST_INEQUALITIES = 2**22


class Repair(NamedTuple):
    function: Function
    distance: Exact
    changes: dict[tuple[int, ...], Exact]
    """What was added to each tuple that changed."""


def repair(
    function: object,
    structure: Structure | FractionalOperation,
    *,
    norm: Literal["sum", "max"] = "sum",
    time_limit: float | None = None,
) -> Repair:
    """The member of a class whose costs differ least from a function's, in `norm`.

    Forbidden tuples stay forbidden, and allowed ones allowed.
    """
    omega = structure.polymorphism if isinstance(structure, Structure) else as_fractional(structure)
    if norm not in ("sum", "max"):
        raise ModelError(f"norm: expected 'sum' or 'max', not {norm!r}")
    f, deadline = as_function(function, range(omega.size), "function"), Deadline(time_limit)
    if omega.size ** (f.arity * omega.arity) > _MOST_INEQUALITIES:
        raise LimitError(f"the function has more than {_MOST_INEQUALITIES:,} inequalities to meet")
    alone = Language(omega.size, {"function": f})
    for check in violations(alone, alone, omega, deadline, crisp=True):
        raise ModelError(
            f"function: no change of finite costs is enough, for the class maps the allowed tuples "
            f"{', '.join(map(str, check.tuples))} to a forbidden one"
        )
    allowed = f.numerators.ravel() < INFINITY
    costs = np.where(allowed, f.numerators.ravel(), 0)
    unit = math.lcm(*(weight.denominator for weight in omega.values()))
    factors = [-unit] * omega.arity + [int(w * unit) * omega.arity for w in omega.values()]
    entries = np.hstack([x + y for x, y in inequalities(omega, f.arity, omega.size)])
    entries = entries[:, allowed[entries[: omega.arity]].all(axis=0)]
    if omega.is_symmetric:
        entries = entries[:, (np.diff(entries[: omega.arity], axis=0) >= 0).all(axis=0)]
    change, distance = _least_change(costs, entries, factors, norm, deadline)
    added = np.array(change.fractions(), object).reshape(f.numerators.shape) / f.denominator
    return Repair(
        as_function(f.table + added, range(omega.size), "the repaired function"),
        simplest(distance / f.denominator),
        {row: simplest(step) for row, step in np.ndenumerate(added) if step},
    )


def _least_change(
    costs: Int64s, entries: Labels, factors: list[int], norm: str, deadline: Deadline
) -> tuple[Rationals, Fraction]:
    """Column j of `entries` says: the factors times these costs sum to at most 0.

    Few of the inequalities bind, so the LP holds only those that have been violated.
    """

    def excess(values: Integers) -> Integers:
        values = with_room(values, magnitude(values) * sum(map(abs, factors)))
        return np.asarray(
            sum(factor * values[row] for factor, row in zip(factors, entries, strict=True))
        )

    count, initial = len(costs), excess(costs)
    change, distance, chosen = Rationals(np.zeros(count, np.int64)), Fraction(0), np.zeros(0, int)
    while True:
        now = excess(times(costs, change.denominator) + times(change.numerators, 1))
        if not len(broken := np.flatnonzero(now > 0)):
            return change, distance
        chosen = np.append(chosen, broken[np.argsort(-now[broken], kind="stable")[: 8 * count]])
        program = _program(entries[:, chosen], factors, -initial[chosen], count, norm)
        solution = solve_exactly(program, deadline.stop())
        if solution.status != "optimal":  # a constant is in every class
            raise LimitError("the time limit was reached")
        raised, lowered = solution.primal.numerators[: 2 * count].reshape(2, count)
        change, distance = Rationals(raised - lowered, solution.primal.denominator), solution.value


def _program(
    entries: Labels, factors: list[int], sides: Integers, count: int, norm: str
) -> Program:
    """The columns: each cost's rise, each one's fall, the largest change, each row's slack."""
    rows = entries.shape[1]
    places, inverse = np.unique((np.arange(rows) * count + entries).ravel(), return_inverse=True)
    merged = np.zeros(len(places), object)
    np.add.at(merged, inverse, np.repeat(np.array(factors, object), rows))
    row, column = np.divmod(places[merged != 0], count)
    merged = with_room(merged[merged != 0], magnitude(merged))
    parts = [(row, column, merged), (row, count + column, -merged)]
    if norm == "max":
        each, ones = np.arange(count), np.ones(count, np.int64)
        parts += [(rows + each, each, ones), (rows + each, count + each, ones)]
        parts += [(rows + each, 2 * count * ones, -ones)]
        rows, sides = rows + count, np.append(sides, 0 * ones)
    parts += [(np.arange(rows), 2 * count + 1 + np.arange(rows), np.ones(rows, np.int64))]
    objective = np.repeat([0, 1, 0] if norm == "max" else [1, 0, 0], [2 * count, 1, rows])
    return Program(objective, sides, *map(np.concatenate, zip(*parts, strict=True)))
