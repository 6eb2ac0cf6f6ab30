"""Theorems 4.2 and 4.4, and repair."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from theory import INF, MIN_CUT, choices, is_fractional_polymorphism, optimum

import zerogap as zg
from zerogap import algebra
from zerogap.algebra import FractionalOperation, Language, Operation

SMALL = {
    "chain": 3,
    "diamond": 4,
    "semilattice": 3,
    "bisubmodular": 3,
    "k-submodular": 4,
    "skew-bisubmodular": 3,
    "weak-tree": 4,
    "strong-tree": 4,
    "one-defect": 4,
}


@pytest.mark.parametrize("arity", [2, 3, 4])
@pytest.mark.parametrize("kind", SMALL)
def test_theorem_4_4(kind, arity):
    structure = algebra.random_structure(kind, SMALL[kind], seed=arity)
    language = algebra.random_language(structure, functions=2, hard=True, seed=arity)
    omega = algebra.symmetrise(structure.polymorphism, arity)
    assert omega.arity == arity and omega.is_symmetric
    assert algebra.check_fractional_polymorphism(language, omega)
    if structure.size**arity <= 27:
        assert is_fractional_polymorphism(language, omega)


@pytest.mark.parametrize("kind", ["diamond", "pentagon"])
def test_theorem_4_4_on_lattices_that_are_not_distributive(kind):
    structure = algebra.random_structure(kind)
    omega = algebra.symmetrise(structure.polymorphism, 3)
    assert omega.is_symmetric
    assert algebra.check_fractional_polymorphism(algebra.random_language(structure), omega)


def test_a_chain_gives_the_order_statistics():
    ranks = np.sort(np.indices((3,) * 4), axis=0)
    omega = algebra.symmetrise(algebra.Chain(range(3)).polymorphism, 4)
    assert omega == FractionalOperation.uniform(ranks)


def test_the_given_polymorphism_need_not_be_symmetric_or_binary():
    x, y, z = np.indices((2, 2, 2))
    omega = FractionalOperation.uniform([x & y, x | y, z])
    assert algebra.check_fractional_polymorphism(MIN_CUT, omega)
    for arity in (2, 3, 4):
        symmetric = algebra.symmetrise(omega, arity)
        assert symmetric.is_symmetric and is_fractional_polymorphism(MIN_CUT, symmetric)


def test_a_support_that_generates_no_symmetric_operation_is_refused():
    midpoint = Operation.from_function(3, lambda a, b: 2 * (a + b) % 3)
    for support, arity in (([midpoint], 3), (Operation.projections(2, 2), 2)):
        with pytest.raises(zg.ModelError, match="does not generate"):
            algebra.symmetrise(FractionalOperation.uniform(support), arity)


def test_a_fractional_optimum_is_rounded_to_an_optimal_assignment():
    structure = algebra.Bisubmodular()
    language = Language(3, {"swap": lambda a, b: abs([0, 1, -1][a] + [0, 1, -1][b])})
    triangle = algebra.Instance(language, [("swap", (0, 1)), ("swap", (1, 2)), ("swap", (2, 0))])
    # With these shares, every term has a coupling of cost 0.
    for shares, arity in (([0, "1/2", "1/2"], 2), (["1/2", "1/4", "1/4"], 4)):
        for by in (algebra.symmetrise(structure.polymorphism, arity), structure):
            labels = algebra.round_marginals(triangle, [shares] * 3, by)
            assert triangle.evaluate(labels) == optimum(triangle) == 0
    with pytest.raises(zg.ModelError, match="share 1/3"):
        algebra.round_marginals(triangle, [["1/3"] * 3] * 3, structure.polymorphism)
    with pytest.raises(zg.ModelError, match=r"marginals\[0\]"):
        algebra.round_marginals(triangle, [[1, 1, 0]] * 3, structure)


def plain_distance(table, omega, norm):
    """The variables are the new costs, and a bound on each one's change or on all."""
    count, rows = table.size, []
    number = np.arange(count).reshape(table.shape)
    for columns, _ in choices(table, 2):
        rows.append(np.zeros(2 * count))
        for g, weight in omega.items():
            rows[-1][number[tuple(g(*column) for column in columns)]] += weight
        for row in zip(*columns, strict=True):
            rows[-1][number[row]] -= 0.5
    limit = np.eye(count) if norm == "sum" else np.eye(count)[[0] * count]
    matrix = np.vstack([rows, np.block([[np.eye(count), -limit], [-np.eye(count), -limit]])])
    sides = [0] * len(rows) + [*table.flat, *-table.ravel()]
    return linprog([0] * count + [*limit.any(axis=0)], matrix, sides, bounds=(None, None)).fun


@pytest.mark.parametrize(
    ("kind", "norm"),
    list(itertools.product(["chain", "pentagon", "skew-bisubmodular"], ["sum", "max"])),
)
def test_repair_finds_the_nearest_member(kind, norm):
    structure = algebra.random_structure(kind)
    table = np.random.default_rng(0).integers(0, 20, (structure.size,) * 2)
    function, distance, changes = algebra.repair(table, structure, norm=norm)
    assert is_fractional_polymorphism(Language(structure.size, [function]), structure.polymorphism)
    assert changes == {row: step for row, step in np.ndenumerate(function.table - table) if step}
    assert distance == {"sum": sum, "max": max}[norm](map(abs, changes.values()))
    assert math.isclose(distance, plain_distance(table, structure.polymorphism, norm))


def test_repair_keeps_members_and_forbidden_tuples():
    chain = algebra.Chain(range(3))
    assert algebra.repair(lambda a, b: abs(a - b), chain)[1:] == (0, {})
    repaired = algebra.repair([["1/3", 0, INF], [0, "1/2", 0], [INF, 0, 0]], chain)
    assert repaired.distance == Fraction(5, 6) and repaired.function(0, 2) == INF
    with pytest.raises(zg.ModelError, match="forbidden"):
        algebra.repair(lambda a, b: INF if a == b else 0, chain)
