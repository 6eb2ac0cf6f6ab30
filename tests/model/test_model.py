import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support import random_plain

import zerogap as zg


def test_evaluate_agrees_with_plain_python():
    for seed in range(150):
        plain = random_plain(seed, variables=4)
        model = plain.model()
        for values in plain.assignments():
            assert model.evaluate(values) == plain.cost(values), seed


def test_names_fractions_weights_and_shared_tables():
    model = zg.Model()
    model.add_variable("day", ["sat", "sun"])
    model.add_variable("site", 2)
    differ = zg.Table([["1/3", Decimal("0.25")], [2, "inf"]])
    model.add_term(["day", "site"], differ, weight=Fraction(1, 2))
    model.add_term(["site", "day"], differ)
    model.add_term("day", [0.1, 0.2])
    model.add_constant(-1)
    assert model.evaluate({"day": "sat", "site": 1}) == Fraction(1, 8) + 2 + Fraction(1, 10) - 1
    assert model.evaluate(["sun", 1]) == math.inf
    assert model._network().functions.size == 2


def test_large_integers_beside_infinity_stay_exact():
    model = zg.Model()
    model.add_variable("x", 2)
    model.add_term("x", [2**58 + 1, math.inf])
    assert model.evaluate([0]) == 2**58 + 1


def test_maximising_with_a_limit():
    model = zg.Model(sense="max", top=1)
    model.add_variable("x", 3)
    model.add_term("x", [1, 2.5, -math.inf])
    assert [model.evaluate([a]) for a in range(3)] == [-math.inf, Fraction(5, 2), -math.inf]


def test_zero_weight_cancels_infinity():
    model = zg.Model()
    model.add_variables([2, 2])
    model.add_terms([[0], [1]], [math.inf, 3], weights=[0, 2])
    assert model.evaluate([0, 1]) == 6


@pytest.mark.parametrize("size", [1, 1e10])
def test_floats_stay_within_the_stated_error(size):
    rng = np.random.default_rng(0)
    tables, weights = rng.random((5, 2)) * size, rng.random(5)
    model = zg.Model()
    model.add_variables([2] * 5)
    model.add_terms(np.arange(5), tables, weights=weights)
    network = model._network()
    assert (network.grid == Fraction(1, 10**9)) == (size == 1)
    assert abs(model.evaluate([1] * 5) - tables[:, 1] @ weights) <= network.rounding_error * 2


def test_sparse_table():
    model = zg.Model()
    model.add_variables([2] * 70)
    model.add_term(range(70), zg.SparseTable([2] * 70, {(0,) * 70: 5}, default=1))
    assert (model.evaluate([0] * 70), model.evaluate([0] * 69 + [1])) == (5, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.add_variable("y", 0), "empty"),
        (lambda m: m.add_variable("x", 2), "taken"),
        (lambda m: m.add_term("z", [0, 1]), "no variable 'z'"),
        (lambda m: m.add_term("x", [0, 1, 2]), "shape"),
        (lambda m: m.add_term("x", [0, math.nan]), "NaN"),
        (lambda m: m.add_term("x", [0, -math.inf]), "-inf"),
        (lambda m: m.add_term("x", [0, 2**70]), "overflow"),
        (lambda m: m.add_term("x", [0, 1], weight=-1), "negative"),
        (lambda m: m.add_terms([[1]], [0, 1]), "no variable 1"),
        (lambda m: m.evaluate([2]), "no value 2"),
        (lambda m: (m.add_terms([[0]] * 9, [0, 2**59]), m.evaluate([0])), "overflow"),
    ],
)
def test_bad_input_is_named(call, message):
    model = zg.Model()
    model.add_variable("x", 2)
    with pytest.raises(zg.ModelError, match=message):
        call(model)
