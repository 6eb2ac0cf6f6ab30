"""The search on linear constraints, with no other method beside it, and its parts."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import zerogap as zg
from zerogap.relax.rounding_cuts import RoundingCuts
from zerogap.relax.rows import Rows
from zerogap.solver.options import Options
from zerogap.solver.relaxed import Relaxed
from zerogap.solver.solve import solve_with

COMPARE = {
    "<=": np.less_equal,
    "<": np.less,
    ">=": np.greater_equal,
    ">": np.greater,
    "==": np.equal,
    "!=": np.not_equal,
}


def draw(seed):
    """A model, all its assignments, and their costs to be minimised, in thirds."""
    rng = random.Random(seed)
    domains = [rng.choice([2, 2, 2, 3, 4]) for _ in range(rng.randint(3, 9))]
    grid = np.indices(domains).reshape(len(domains), -1)
    sign, most = rng.choice([1, 1, -1]), rng.choice([3, 1000, 10**13])
    top = rng.choice([None, None, 3 * most])
    model = zg.Model(sense="min" if sign > 0 else "max", top=top and Fraction(sign * top, 3))
    model.add_variables(domains)
    costs, is_allowed = np.zeros(grid.shape[1], np.int64), np.ones(grid.shape[1], bool)
    pairs = [rng.sample(range(len(domains)), 2) for _ in range(rng.choice([0, 0, 3]))]
    for scope in [[x] for x in range(len(domains))] + pairs:
        table = np.random.default_rng(rng.getrandbits(32)).integers(
            -most // 3, most, [domains[x] for x in scope]
        )
        model.add_term(scope, np.vectorize(lambda n: Fraction(sign * int(n), 3))(table))
        costs += table[tuple(grid[scope])]
    for _ in range(rng.randint(1, 4)):
        scope = rng.choices(range(len(domains)), k=rng.randint(2, 8))
        heaviest = rng.choice([3, 100, 100, 2**55])
        weights = [[rng.randint(-heaviest, heaviest) for _ in range(domains[x])] for x in scope]
        sums = sum(np.array(row)[grid[x]] for x, row in zip(scope, weights, strict=True))
        comparator, bound = rng.choice([*COMPARE, "<=", ">="]), int(rng.choice(sums))
        penalty = rng.choice([math.inf, math.inf, rng.randint(0, most)])
        price = penalty if penalty == math.inf else Fraction(penalty, 3)
        model.add_linear(scope, weights, comparator, bound, penalty=price)
        holds = COMPARE[comparator](sums, bound)
        if penalty == math.inf:
            is_allowed &= holds
        else:
            costs += penalty * ~holds
    if rng.random() < 0.3:
        model.add_all_different(scope := rng.sample(range(len(domains)), 3))
        for x, y in itertools.combinations(scope, 2):
            is_allowed &= grid[x] != grid[y]
    is_allowed &= costs < (top or math.inf)
    return model, grid[:, is_allowed], costs[is_allowed], Fraction(sign, 3)


def alone(core):
    method, most = core.rival(core), core.run.options.threads
    for threads in itertools.cycle([most, 1]):
        if not core.is_open or method.is_spent:
            return
        method.threads = threads if method.uses_threads else 1
        method.advance(1_000_000)


def agree(seed, strategy=None):
    """Returns whether the run closed its gap."""
    model, _, costs, unit = draw(seed)
    options = Options(threads=1 + seed % 2, first_effort=[30, 30_000][seed % 3 > 0])
    result = solve_with(model, options, **({"strategy": strategy} if strategy else {}))
    least = int(costs.min()) if len(costs) else math.inf
    for _, objective, bound in result.history:
        assert bound is None or bound / unit <= least, seed
        assert objective is None or objective / unit >= least, seed
    if result.status == "optimal":
        assert result.objective / unit == least, seed
    assert result.status != "infeasible" or not len(costs), seed
    return result.status in ("optimal", "infeasible")


def test_it_agrees_with_enumeration(monkeypatch):
    narrowings, narrow = [], Relaxed.narrow
    monkeypatch.setattr(Relaxed, "narrow", lambda *args: narrowings.append(narrow(*args)))
    assert sum(agree(seed, alone) for seed in range(120)) > 110  # a few have no row that can break
    assert len(narrowings) > 5


def test_it_agrees_in_a_race():
    assert all(agree(seed) for seed in range(200, 240))


def test_fixed_variables_hold_in_the_rows():
    for seed in range(300, 330):
        model, grid, costs, unit = draw(seed)
        solver = zg.Solver(model)
        solver._options = Options(first_effort=30)
        for value in (0, 1):
            result, left = solver.solve(fixed={1: value}), costs[grid[1] == value]
            assert result.objective == (int(left.min()) * unit if len(left) else None), seed


@pytest.mark.parametrize("items", [60, 1000])
def test_a_knapsack_agrees_with_dynamic_programming(items):
    rng = np.random.default_rng(items)
    weights, profits = rng.integers(1, 1000, (2, items))
    best = np.zeros(weights.sum() // 3 + 1, np.int64)
    for weight, profit in zip(weights, profits, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    model = zg.Model(sense="max")
    model.add_variables([2] * items)
    model.add_terms(np.arange(items), np.outer(profits, [0, 1]))
    model.add_linear(range(items), weights.tolist(), "<=", len(best) - 1)
    result = zg.solve(model)
    assert (result.status, result.objective) == ("optimal", best[-1])


def test_rounding_cuts_keep_every_solution_of_their_row():
    found = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        domain = rng.integers(2, 4, 5).astype(np.int32)
        first = np.cumsum(domain) - domain
        taken = np.indices(domain).reshape(5, -1).T + first
        weights = rng.integers(-30, 30, domain.sum()) * rng.integers(0, 2, domain.sum())
        weights[0] = rng.choice([7, 2**39])
        shares = np.concatenate([rng.dirichlet([0.1] * size) for size in domain])
        most = math.ceil(weights @ shares)
        row = Rows.of([({v: w for v, w in enumerate(weights) if w}, most)])
        cut, _ = RoundingCuts(row, domain).broken_by(shares)
        if len(cut.most):
            found += 1
            dense = np.zeros_like(weights)
            dense[cut.values] = cut.weights
            assert dense @ shares > cut.most[0]
            assert (dense[taken[weights[taken].sum(axis=1) <= most]].sum(axis=1) <= cut.most).all()
    assert found > 50
