"""The values of the relaxations, against the LPs written out plainly and against enumeration."""

import csv
import math
import os
import signal
import time
from fractions import Fraction

import numpy as np
import pytest
from plain_lp import arc_consistent_values, frustrated, lp_value, on_sets, summed
from support import SHARED, Plain, needs_shared, random_plain

import zerogap as zg
from zerogap.relax import optimise

RELAXATIONS = ("blp", "blpg", "osac", "sa23")


@pytest.fixture(params=["whole", "by ascent"])
def route(request, monkeypatch):
    """Small LPs go to HiGHS whole, so the other route has to be forced on them."""
    if request.param == "by ascent":
        monkeypatch.setattr(optimise, "SMALL", 0)
    return 1000 * (request.param == "whole")


def value(model, relaxation="blp", **options):
    found = zg.bound(model, relaxation, **options)
    assert found.status == ("infeasible" if found.value is None else "optimal")
    assert found.interval == (found.value, found.value)
    return math.inf if found.value is None else found.value


def small_model(seed):
    plain = random_plain(seed, 5) if seed % 2 else frustrated(seed, 5, 2 + seed % 4 // 2, 9, 3)
    plain.top = None
    return plain


def close_to(expected, plain):
    largest = max((abs(c) for _, t in plain.terms for c in t.values() if c < math.inf), default=0)
    return pytest.approx(expected, abs=1e-9 * (1 + largest))


def test_each_relaxation_equals_its_plain_lp(route):
    strict = set()
    for seed in range(route, route + 26):
        plain = small_model(seed)
        model = plain.model()
        values = [value(model, relaxation) for relaxation in RELAXATIONS]
        for relaxation, found in zip(RELAXATIONS, values, strict=True):
            assert found == close_to(lp_value(plain, relaxation), plain), (seed, relaxation)
        blp, blpg, osac, sa23 = values
        assert blp == blpg <= osac <= sa23 <= plain.optimum()
        strict |= {(blp < osac, osac < sa23)}
    assert {(True, True), (False, False)} <= strict


def test_the_large_constant_form(route):
    for seed in range(route, route + 24):
        plain, constant = small_model(seed), Fraction(seed % 50, 2)
        found = value(plain.model(), "large-constant", constant=constant)
        assert found == close_to(lp_value(plain, "large-constant", constant), plain)
        assert value(plain.model(), "large-constant") <= value(plain.model(), "blpg")


def test_the_default_constant_is_one_more_than_the_largest_total():
    plain = Plain([2], [([0], {(0,): 3, (1,): math.inf}), ([0], {(0,): math.inf, (1,): 4})])
    assert value(plain.model(), "large-constant") == 3 + 8


def test_the_horn_chain_halves_its_violation_at_each_link():
    links, model = 70, zg.Model()
    model.add_variables([2] * (2 * links + 2))
    implies = np.zeros((2, 2, 2))
    implies[1, 1, 0] = math.inf
    model.add_terms([[0], [1]], [math.inf, 0])
    model.add_terms([[k // 2 * 2, k // 2 * 2 + 1, k + 2] for k in range(2 * links)], implies)
    model.add_term([2 * links], [0, math.inf])
    assert value(model, "blpg") == math.inf
    assert 0 < value(model, "large-constant") < Fraction(1, 2 ** (links - 2))


@pytest.mark.parametrize("relaxation", ["blp", "osac"])
def test_the_solutions_prove_the_value_exactly(route, relaxation):
    for seed in range(route, route + 42):
        plain = small_model(seed) if seed % 7 else frustrated(seed, 30, 3, 70, 3)
        found = zg.bound(plain.model(), relaxation)
        if found.status == "optimal":
            check_primal(plain, found)
            check_dual(plain, found)


def check_primal(plain, found):
    mu, total = [found.mu(x) for x in range(len(plain.domains))], 0
    assert all(sum(weights) == 1 and min(weights) >= 0 for weights in mu)
    for term, (scope, table) in enumerate(plain.terms):
        lam = found.lam(term)
        assert sum(lam.values()) == 1 and min(lam.values()) > 0
        total += sum(weight * table[t] for t, weight in lam.items())
        for i, x in enumerate(scope):
            assert [sum(w for t, w in lam.items() if t[i] == a) for a in range(len(mu[x]))] == mu[x]
    assert total == found.value


def check_dual(plain, found):
    y, z, constant = found.duals
    merged, seen = summed(plain), set()
    for moved, (own, costs) in zip(y, on_sets(plain), strict=True):
        if found.relaxation == "osac":
            costs = {} if own in seen else merged[own]
            seen.add(own)
        for t, cost in costs.items():
            assert not own or cost >= sum(moved[x][a] for x, a in zip(own, t, strict=True))
    for x, size in enumerate(plain.domains):
        assert z[x] <= min(sum(moved[x][a] for moved in y if x in moved) for a in range(size))
    assert constant == merged.get((), {(): 0})[()]
    assert constant + sum(z) == found.value


def test_blpg_lists_what_arc_consistency_removes():
    count = 0
    for plain in map(small_model, range(80)):
        if (found := zg.bound(plain.model(), "blpg")).status == "optimal":
            every = {(x, a) for x, size in enumerate(plain.domains) for a in range(size)}
            assert set(found.removed) == every - arc_consistent_values(plain)
            count += len(found.removed)
    assert count


def negated(plain):
    model = zg.Model(sense="max")
    model.add_variables(plain.domains)
    for scope, table in plain.terms:
        model.add_term(scope, [-cost for cost in table.values()], weight=Fraction(1, 3))
    return model


def test_the_equivalent_model_keeps_every_objective(route):
    for seed in range(route, route + 30):
        plain = small_model(seed)
        model, sign = (negated(plain), -1) if seed % 3 == 0 else (plain.model(), 1)
        found = zg.bound(model, "osac")
        if found.status == "infeasible":
            continue
        moved = found.equivalent_model()
        for values in list(plain.assignments())[:: 1 + seed % 5]:
            assert moved.evaluate(values) == model.evaluate(values)
            costs = moved.term_costs(values)
            assert min((sign * cost for cost in costs), default=0) >= 0
            assert math.isinf(sum(costs)) or moved.evaluate(values) - sum(costs) == found.value


def test_maximising_gives_an_upper_bound_in_the_models_units():
    for plain in map(small_model, range(0, 20, 2)):
        for relaxation in ("blp", "sa23"):
            if (low := value(plain.model(), relaxation)) < math.inf:
                assert value(negated(plain), relaxation) == -Fraction(low, 3)


@pytest.mark.parametrize("seed", range(4))
def test_larger_loose_models(seed):
    plain = frustrated(seed, 120, 4, 260, 2 + seed % 2)
    assert value(plain.model()) == close_to(lp_value(plain, "blp"), plain)


def test_a_sparse_table_has_the_value_of_its_dense_form(monkeypatch):
    monkeypatch.setattr("zerogap.relax.forms._FEW_ENTRIES", 0)
    for seed in range(6):
        plain, rng = frustrated(seed, 10, 2, 15), np.random.default_rng(seed)
        model, rows = plain.model(), np.unique(rng.integers(2, size=(1 + seed % 3, 10)), axis=0)
        listed = {tuple(row): 0 for row in rows.tolist()}
        model.add_term(range(10), zg.SparseTable([2] * 10, listed, 7))
        plain.terms.append((range(10), dict.fromkeys(plain.assignments(), 7) | listed))
        assert value(model) == value(plain.model())


def test_ties_everywhere_do_not_need_the_whole_lp():
    model, apart = zg.Model(), np.abs(np.subtract.outer(range(40), range(40)))
    model.add_variables([40] * 25)
    scopes = np.transpose(np.triu_indices(25, 1))
    model.add_terms(scopes, np.maximum(0, 9 - apart), weights=1 + scopes.sum(axis=1))
    assert value(model, memory_limit=10**8) == 0  # half on each end of the range


def spin_glass(side):
    model, rng = zg.Model(), np.random.default_rng(0)
    model.add_variables([6] * side**2)
    scopes = [[x, y] for x in range(side**2) for y in (x + 1, x + side) if y < side**2]
    model.add_terms(scopes, rng.integers(1000, size=(len(scopes), 6, 6)))
    return model


def test_a_stopped_run_gives_a_valid_interval():
    model = spin_glass(12)
    exact = value(model)
    for limit in (0, 0.002, 0.01, 0.03):
        found = zg.bound(model, time_limit=limit)
        low, high = found.interval
        assert found.value == low <= exact <= (math.inf if high is None else high)
        assert found.status == ("optimal" if low == high else "bounded")
    with pytest.raises(zg.ModelError, match="its status is bounded"):
        zg.bound(spin_glass(60), time_limit=0).mu(0)


def test_ctrl_c_gives_an_interval(monkeypatch):
    def press_and_wait(task, *_):
        os.kill(os.getpid(), signal.SIGINT)
        while not task.stop.reached:
            time.sleep(0.001)

    exact = value(spin_glass(12))
    monkeypatch.setattr(optimise, "_cool", press_and_wait)
    with pytest.raises(zg.Interrupted) as stopped:
        zg.bound(spin_glass(12))
    low, high = stopped.value.result.interval
    assert stopped.value.result.status == "bounded" and 0.9 * exact < low <= exact <= high


def test_an_lp_too_large_is_refused_with_its_size():
    model = zg.Model()
    model.add_variables([10] * 100_000)
    with pytest.raises(zg.LimitError, match=r"has [\d,]+ rows, [\d,]+ columns.*limit is 4,096 MiB"):
        zg.bound(model, "sa23")
    with pytest.raises(zg.LimitError, match="limit is 1,000 bytes"):
        zg.bound(spin_glass(5), memory_limit=1000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"relaxation": "sdp"}, "expected one of blp"),
        ({"constant": 3}, "only the relaxation 'large-constant'"),
        ({"relaxation": "large-constant", "constant": -1}, "0 or more"),
        ({"relaxation": "large-constant", "constant": 2**61}, "could overflow"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"memory_limit": 0}, "memory_limit"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(zg.ModelError, match=message):
        zg.bound(Plain([2], [([0], {(0,): 1, (1,): math.inf})]).model(), **options)


@needs_shared
@pytest.mark.parametrize(
    ("name", "blp", "osac"),
    [
        ("traps/non-core-k4", 0, 0),
        ("traps/same-scope", 0, 1),
        ("traps/repeated-variable", 1, 1),
        ("traps/triangle", 0, 0),
        ("traps/sign-soft", 2, 2),
        ("traps/sign-hard", math.inf, math.inf),
        ("traps/huge-costs", 576460752303423489, 576460752303423489),
        ("traps/total-reaches-top", 10, 10),
        ("loose/example", Fraction(97, 4), Fraction(97, 4)),
    ],
)
def test_known_values(name, blp, osac, route):
    model = zg.read(SHARED / "instances" / f"{name}.wcsp")
    assert (value(model), value(model, "osac")) == (blp, osac)


@needs_shared
@pytest.mark.parametrize(
    "name", ["Segmentation_11", "Promedas_30", "cap131", "pedigree1.wcsp", "linkage_16", "MANN_a9"]
)
def test_values_of_the_index(name):
    with open(SHARED / "instances" / "index.tsv", encoding="utf-8") as index:
        (row,) = (row for row in csv.DictReader(index, delimiter="\t") if name in row["file"])
    assert abs(value(zg.read(SHARED / "instances" / row["file"])) - Fraction(row["lp"])) < 2e-5
