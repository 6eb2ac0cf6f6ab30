"""Minimal infeasible sets of terms, against enumeration."""

import itertools
import math
import random

import numpy as np
import pytest
from plain_lp import frustrated
from support import Plain, random_plain

import zerogap as zg
from zerogap.solver.conflicts import subsets

DIFFERENT = [[math.inf, 0], [0, math.inf]]


def is_feasible(plain, terms, *, top=True):
    """A term that is left out keeps its least cost where that is negative."""
    rest = [min(0, *table.values()) for t, (_, table) in enumerate(plain.terms) if t not in terms]
    limit = plain.top - sum(rest) if top and plain.top is not None else None
    return Plain(plain.domains, [plain.terms[t] for t in terms], limit).optimum() < math.inf


def hard_model(seed):
    rng = random.Random(seed)
    plain = random_plain(seed, 4) if seed % 2 else frustrated(seed, 5, 3, 10)
    for _, table in plain.terms:
        table.update({t: math.inf for t in table if rng.random() < 0.25 * (seed % 3 > 0)})
    if seed % 3 == 0 and (optimum := plain.optimum()) < math.inf:
        plain.top = optimum - rng.randint(-1, 2)
    return plain


def test_the_terms_are_infeasible_and_each_is_needed():
    seen = set()
    for seed in range(150):
        plain = hard_model(seed)
        found = zg.explain(plain.model())
        seen.add((found.status, found.uses_top))
        if plain.optimum() < math.inf:
            assert (found.status, found.terms) == ("feasible", [])
            continue
        assert found.status == "minimal" and not is_feasible(plain, found.terms)
        assert all(is_feasible(plain, set(found.terms) - {t}) for t in found.terms)
        assert found.uses_top == is_feasible(plain, found.terms, top=False)
    assert seen == {("feasible", False), ("minimal", False), ("minimal", True)}


def test_keyword_and_sparse_terms_are_named_whole():
    model = zg.Model()
    model.add_variables([12] * 12)
    model.add_linear(range(12), [1] * 12, "<=", 100, name="budget")
    model.add_all_different(range(4), name="rooms")
    model.add_term(range(12), zg.SparseTable([12] * 12, {(0,) * 12: math.inf}), name="clause")
    model.add_linear(range(4), [1] * 4, "<=", 6, name="early")
    model.add_term(range(4), zg.SparseTable([12] * 4, {(0, 1, 2, 4): 5}, math.inf), name="wish")
    assert zg.explain(model).names == ["early", "wish"]


def odd_cycle(length):
    model = zg.Model()
    model.add_variables([2] * (2 * length))
    model.add_terms([[x, (x + 1) % length] for x in range(length)], DIFFERENT)
    model.add_terms([[x, x + length] for x in range(length)], DIFFERENT)
    return model


def test_a_long_conflict_takes_few_solves(monkeypatch):
    calls = itertools.count()
    monkeypatch.setattr(subsets, "solve", lambda *a, **k: (next(calls), zg.solve(*a, **k))[1])
    assert zg.explain(odd_cycle(2001)).terms == list(range(2001))
    assert next(calls) < 60


@pytest.mark.parametrize("solves", [0, 1, 5])
def test_ctrl_c_keeps_an_infeasible_set(monkeypatch, solves):
    calls = itertools.count()

    def solve(*arguments, **options):
        if next(calls) == solves:
            raise KeyboardInterrupt
        return zg.solve(*arguments, **options)

    monkeypatch.setattr(subsets, "solve", solve)
    with pytest.raises(zg.Interrupted) as stopped:
        zg.explain(odd_cycle(101))
    assert stopped.value.result.status == ("infeasible" if solves else "unknown")
    assert not solves or np.isin(range(101), stopped.value.result.terms).all()


def test_no_time_gives_no_verdict():
    assert zg.explain(odd_cycle(5), time_limit=0).status == "unknown"
