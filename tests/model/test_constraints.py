import itertools
import math
import operator
import random
from fractions import Fraction

import pytest
from meanings import decomposed_objectives, objectives

import zerogap as zg

COMPARE = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
}


@pytest.mark.parametrize("comparator", COMPARE)
@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_linear_constraints(comparator, sense, sign):
    for seed in range(6):
        rng, model = random.Random(seed), zg.Model(sense=sense)
        model.add_variables([3, 2, 3])
        slope, row = Fraction(rng.randint(-4, 4), 2), [rng.randint(-3, 3) for _ in range(3)]
        bound, penalty = Fraction(rng.randint(-2, 4), 2), rng.choice([math.inf, Fraction(2, 3)])
        model.add_linear([0, 1, 2, 0], [slope, 0.5, row, 1], comparator, bound, penalty=penalty)
        expected = [
            0 if COMPARE[comparator]((slope + 1) * x + y / 2 + row[z], bound) else sign * penalty
            for x, y, z in itertools.product(range(3), range(2), range(3))
        ]
        assert objectives(model) == decomposed_objectives(model) == expected


def test_all_different_by_name(tmp_path):
    model = zg.Model()
    for guest in "abc":
        model.add_variable(guest, ["window", "aisle", "home"])
        model.add_term(guest, [0, 1, 5 if guest == "b" else 9])
    term = model.add_all_different(list("abc"), excepted=["home"], name="seats")
    assert model.evaluate(["home"] * 3) == 23
    assert model.term_costs(["aisle", "home", "aisle"])[term] == math.inf
    result = zg.solve(model, proof=tmp_path / "p")
    assert (result.objective, result.assignment[1], len(result.assignment)) == (6, 2, 3)
    assert zg.verify(model, tmp_path / "p").kind == "optimal"


def test_soft_all_different_counts_pairs():
    model = zg.Model()
    model.add_all_different(model.add_variables([2, 2, 2]), penalty=0.5)
    assert objectives(model) == decomposed_objectives(model) == [1.5, *[0.5] * 6, 1.5]


@pytest.mark.parametrize(("sense", "worst"), [("min", math.inf), ("max", -math.inf)])
def test_an_automaton_adds_the_costs_of_its_best_run(sense, worst):
    model = zg.Model(sense=sense)
    days = [model.add_variable(None, ["off", "night"]) for _ in range(3)]
    rule = [("fresh", "off", "fresh"), ("fresh", "night", "tired", -2), ("tired", "off", "fresh")]
    model.add_automaton(days, rule, "fresh", ["fresh", "tired"])
    expected = [0, -2, -2, worst, -2, -4, worst, worst]
    assert objectives(model) == decomposed_objectives(model) == expected


def test_variables_added_after_a_constraint_are_not_taken_for_hidden_ones():
    model = zg.Model()
    model.add_linear(model.add_variables([2, 2, 2]), [1, 1, 1], "==", 2)
    assert zg.solve(model).objective == 0
    model.add_term([0, model.add_variable("late", 2)], [[7, 5], [4, 3]])
    assert (zg.solve(model).objective, len(zg.solve(model).assignment)) == (3, 4)


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda m: m.add_linear([0, 1], [1], "<=", 1), "coefficients: expected 2"),
        (lambda m: m.add_linear([0], [[1]], "<=", 1), r"coefficients\[0\]"),
        (lambda m: m.add_linear([0], [math.nan], "<=", 1), "NaN"),
        (lambda m: m.add_linear([0], [1], "=<", 1), "comparator"),
        (lambda m: m.add_linear([0], [1], "<", 1, penalty=-1), "penalty"),
        (lambda m: m.add_linear([5], [1], "<", 1), "no variable 5"),
        (lambda m: m.add_all_different([0, 1]), "other values"),
        (lambda m: m.add_all_different([0], excepted=["z"]), "no value 'z'"),
        (lambda m: m.add_automaton([0], [(0, 1)], 0, [0]), r"transitions\[0\]"),
        (lambda m: m.add_automaton([0], [(0, 1, 0)], 0, [7]), "accepting"),
    ],
)
def test_bad_arguments_are_named_and_change_nothing(add, message):
    model = zg.Model()
    model.add_variable("x", ["a", "b"])
    model.add_variable("y", ["b", "a"])
    with pytest.raises(zg.ModelError, match=message):
        add(model)
    assert model.num_terms == 0
