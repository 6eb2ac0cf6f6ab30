"""Lists of solutions, and solving again, against enumeration."""

import itertools
import logging
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from families import FORBIDDEN, build, draw, optimum, term, totals
from samples import dense_wcsp
from support import Plain

import zerogap as zg
from zerogap.solver.options import Options
from zerogap.solver.questions.ranking import Ranking
from zerogap.solver.questions.solutions import solutions_with


def ranked(plain):
    costs = totals(plain).ravel()
    return np.sort(costs[costs != FORBIDDEN]).tolist()


def assert_lists(found, plain, expected):
    assert [solution.objective for solution in found] == expected
    assert [plain.cost(solution.assignment) for solution in found] == expected
    assert len({tuple(solution.assignment) for solution in found}) == len(found)
    assert found.complete and found.proven == len(found)


@pytest.mark.parametrize("effort", [1, 10**6], ids=["splitting", "listing"])
def test_the_best_match_enumeration(effort, monkeypatch):
    if effort == 1:
        monkeypatch.setattr(Ranking, "_list", lambda *_: False)
    for seed in range(40 if effort == 1 else 100):
        rng, plain = random.Random(seed), draw(seed, 8 if effort == 1 else 11)
        costs = ranked(plain)
        count = rng.choice([1, 2, 5, 12, None])
        margins = [cost - costs[0] for cost in costs[:12]] or [0]
        within = rng.choice(margins if count is None else [None, None, *margins])
        expected = [c for c in costs if within is None or c <= costs[0] + within][:count]
        found = solutions_with(build(plain), Options(first_effort=effort * 300), count, within, 1)
        assert_lists(found, plain, expected)


def test_a_search_that_stalls_midway_lists_nothing_twice():
    for seed in range(40):
        plain = draw(seed, 12)
        found = solutions_with(build(plain), Options(first_effort=1), 30, None, 1)
        assert_lists(found, plain, ranked(plain)[:30])


def test_the_queens_have_92_solutions():
    model, row = zg.Model(), np.arange(8)
    model.add_variables([8] * 8)
    for x, y in itertools.combinations(range(8), 2):
        apart = abs(row[:, None] - row)
        model.add_term([x, y], np.where((apart == 0) | (apart == y - x), math.inf, 0))
    assert len(zg.solutions(model, within=0)) == 92


def test_hidden_variables_make_no_repeats_and_take_their_best_values():
    model = zg.Model(sense="max")
    scope = list(model.add_variables([2] * 5))
    moves = [(s, a, t, Fraction(s + 2 * t + a, 3)) for s in (0, 1) for a in (0, 1) for t in (0, 1)]
    model.add_automaton(scope, moves, 0, [0, 1])
    model.add_linear(scope, [1, 2, 3, 4, 5], "<=", 9, penalty=Fraction(1, 2))
    every = sorted(map(model.evaluate, itertools.product((0, 1), repeat=5)), reverse=True)
    for count in (7, 100):
        assert [s.objective for s in zg.solutions(model, count)] == every[:count]
    near = [value for value in every if value >= every[0] - Fraction(2, 3)]
    assert [s.objective for s in zg.solutions(model, within="2/3")] == near
    assert zg.solve(model, start=[1] * 5, time_limit=60).history[1][1] == model.evaluate([1] * 5)


def test_each_diverse_solution_is_the_best_that_is_far_from_the_earlier_ones():
    for seed in range(50):
        plain, distance = draw(seed, 9), 2 + seed % 3
        costs, axes = totals(plain), np.indices(plain.domains, sparse=True)
        within = None if seed % 4 else seed
        found = zg.solutions(build(plain), 4, distance=distance, within=within)
        for solution in found:
            assert solution.objective == costs[tuple(solution.assignment)] == costs.min()
            differences = sum(axis != a for axis, a in zip(axes, solution.assignment, strict=True))
            costs = np.where(differences >= distance, costs, FORBIDDEN)
        end = FORBIDDEN if within is None or not found else found[0].objective + within + 1
        assert all(solution.objective < end for solution in found)
        assert len(found) == 4 or costs.min() >= end
        assert found.complete and found.proven == len(found)


@pytest.mark.parametrize("distance", [1, 3])
def test_a_stopped_list_says_so(distance, tmp_path):
    (tmp_path / "m.wcsp").write_text(dense_wcsp(60))
    model = zg.read(tmp_path / "m.wcsp")
    found = zg.solutions(model, 5, distance=distance, time_limit=0.05)
    assert (found.complete, found.proven) == (False, 0)
    assert all(model.evaluate(s.assignment) == s.objective for s in found)


def test_too_many_optima_end_at_the_memory_limit(caplog):
    model = zg.Model()
    model.add_variables([2] * 60)
    with caplog.at_level(logging.WARNING, "zerogap"):
        found = zg.solutions(model, within=0, memory_limit=200_000)
    assert not found.complete and 100 < found.proven == len(found) < 1000
    assert "memory_limit" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "count"),
        ({"count": 0}, "count"),
        ({"count": 1.5}, "count"),
        ({"within": -1}, "within"),
        ({"within": "near"}, "within"),
        ({"count": 2, "distance": 0}, "distance"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(zg.ModelError, match=message):
        zg.solutions(zg.Model(), **arguments)


def held(plain, fixed):
    pins = [
        term(plain.domains, [x], lambda b, a=a: 0 if a == b else math.inf) for x, a in fixed.items()
    ]
    return Plain(plain.domains, plain.terms + pins, plain.top)


def test_solving_again_matches_enumeration():
    for seed in range(40):
        rng, plain = random.Random(seed), draw(seed, 10)
        solver, fixed, domains = zg.Solver(build(plain)), {}, plain.domains
        for change in rng.choices(["fix", "fix", "release", "add", "replace"], k=6 * bool(domains)):
            x, y = rng.choices(range(len(domains)), k=2)
            if change == "fix":
                fixed[x] = rng.randrange(domains[x])
            elif change == "release":
                fixed = dict(list(fixed.items())[1:])
            elif change == "add":
                plain.terms.append(term(domains, [x, y], lambda *_, r=rng: r.randint(-9, 9)))
                solver.model.add_term([x, y], list(plain.terms[-1][1].values()))
            else:
                del plain.terms[:1]
                solver.model = build(plain)
            result, restricted = solver.solve(fixed), held(plain, fixed)
            if (least := optimum(restricted)) == math.inf:
                assert result.status == "infeasible"
            else:
                assert (
                    result.objective == result.bound == least == restricted.cost(result.assignment)
                )


def test_fixing_pixels_of_a_grid():
    rng = np.random.default_rng(0)
    model = zg.Model.from_grid(rng.integers(0, 9, (3, 3, 2)), [[0, 3], [3, 0]])
    costs = {values: model.evaluate(values) for values in itertools.product((0, 1), repeat=9)}
    solver = zg.Solver(model)
    for fixed in {}, {4: 0}, {4: 1}, {0: 1, 8: 0}, {0: 0, 8: 1}:
        allowed = [c for v, c in costs.items() if all(v[x] == a for x, a in fixed.items())]
        result = solver.solve(fixed)
        assert result.objective == min(allowed) and result.array.shape == (3, 3)
        assert all(result.assignment[x] == a for x, a in fixed.items())


def test_the_earlier_state_saves_sweeps(monkeypatch):
    from zerogap._native import solver as native

    sweeps = []

    class Counted(native.Ascent):
        def sweep(self, count, *rest):
            sweeps.append(count)
            return super().sweep(count, *rest)

    monkeypatch.setattr(native, "Ascent", Counted)
    unary = np.random.default_rng(0).integers(0, 60, (900, 5))
    model, cells, labels = zg.Model(), np.arange(900).reshape(30, 30), np.arange(5)
    model.add_variables([5] * 900)
    model.add_terms(cells.ravel(), unary)
    for first, second in (cells[:-1], cells[1:]), (cells[:, :-1], cells[:, 1:]):
        model.add_terms(
            np.stack([first, second], -1).reshape(-1, 2), 20 * abs(labels - labels[:, None])
        )
    solver = zg.Solver(model)
    first = solver.solve()
    assert solver.solve({7: first.assignment[7]}).nodes == 0
    model.add_term(7, [10**4 * (a == first.assignment[7]) for a in range(5)])
    sweeps.clear()
    again, warm = solver.solve(), sum(sweeps)
    sweeps.clear()
    assert again.objective == zg.Solver(model).solve().objective
    assert 0 < warm < sum(sweeps)


@pytest.mark.parametrize("fixed", [{"c": 0}, {"a": 2}, {"a": "up", 0: "down"}, [0]])
def test_bad_fixings_are_named(fixed):
    model = zg.Model()
    model.add_variable("a", ["up", "down"])
    with pytest.raises(zg.ModelError, match="fixed"):
        zg.Solver(model).solve(fixed)
