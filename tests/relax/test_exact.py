"""The exact LP solver. Each answer is checked through its certificate, in plain fractions."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from zerogap._native import Stop
from zerogap.relax.equations import solve_equations
from zerogap.relax.exact import solve_exactly
from zerogap.relax.program import Program
from zerogap.relax.rationals import Rationals
from zerogap.relax.simplex import simplex


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def random_program(seed):
    rng = random.Random(seed)
    rows, columns = rng.randint(0, 5), rng.randint(0, 9)
    big = [rng.choice([0, 0, 10**9, 10**30]) for _ in range(3)]

    def numbers(count, big, low=-3):
        return [rng.randint(low, 3) * (big + 1) + rng.randint(0, 1) for _ in range(count)]

    matrix = [numbers(columns, big[0]) for _ in range(rows)]
    return numbers(columns, big[1], rng.choice([0, -1])), matrix, numbers(rows, big[2])


def test_every_answer_has_a_certificate():
    statuses = set()
    for seed in range(300):
        costs, matrix, sides = random_program(seed)
        program = Program.dense(costs, matrix, sides)
        found = solve_exactly(program)
        statuses.add(found.status)
        x, y = found.primal.fractions(), found.dual.fractions()
        columns = [[row[j] for row in matrix] for j in range(len(costs))]
        assert min(x, default=0) >= 0
        if found.status == "optimal":
            assert [dot(row, x) for row in matrix] == sides
            assert all(dot(a, y) <= cost for a, cost in zip(columns, costs, strict=True))
            assert dot(costs, x) == dot(sides, y) == found.value
            assert program.confirm(*simplex(program, Stop(math.inf))).value == found.value
        elif found.status == "infeasible":
            assert all(dot(a, y) <= 0 for a in columns) and dot(sides, y) > 0
        else:
            assert not any(dot(row, x) for row in matrix) and dot(costs, x) < 0
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize(
    ("primal", "dual"), [([0, 1], [1]), ([0, 1], [2]), ([2, 0], [2]), ([2, -1], [0]), ([1, 0], [0])]
)
def test_a_wrong_pair_is_not_confirmed(primal, dual):
    program = Program.dense([1, 2], [[1, 1]], [1])
    assert program.confirm(Rationals.of([1, 0]), Rationals.of([1])).value == 1
    assert program.confirm(Rationals.of(primal), Rationals.of(dual)) is None


def test_a_dense_system_is_solved():
    matrix = np.random.default_rng(0).integers(1, 50, (30, 30)).tolist()
    entries = [(i, j, a) for i, row in enumerate(matrix) for j, a in enumerate(row)]
    x = solve_equations(entries, dict(enumerate(range(30))), 30, Stop(math.inf)).fractions()
    assert [dot(row, x) for row in matrix] == list(range(30))


def test_a_value_far_below_the_floats():
    size = 200  # x[0] = 1, and each next one is a third
    matrix = [[3 * (j == i) - (j == i - 1) for j in range(size)] for i in range(size)]
    program = Program.dense([0] * (size - 1) + [1], matrix, [3] + [0] * (size - 1))
    assert solve_exactly(program).value == Fraction(1, 3 ** (size - 1))


def test_no_time_gives_no_answer():
    assert solve_exactly(Program.dense([1], [[1]], [1]), Stop(0)).status == "stopped"
