"""Self-reduction and the integrality gap, against enumeration."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from plain_lp import REFUTED, frustrated
from support import random_plain

import zerogap as zg
from zerogap.relax import optimise


@pytest.mark.parametrize("small", [0, optimise.SMALL])
def test_an_assignment_is_found_exactly_when_there_is_no_gap(small, monkeypatch):
    monkeypatch.setattr(optimise, "SMALL", small)
    statuses = set()
    for seed in range(small, small + 48):
        plain = random_plain(seed) if seed % 3 == 0 else colouring(seed)
        relaxation = ("blp", "osac", "blp", "sa23")[seed % 4]
        found = zg.self_reduce(plain.model(), relaxation)
        statuses.add(found.status)
        assert found.value == zg.bound(plain.model(), relaxation).value
        if found.value == plain.optimum():
            assert found.status == "optimal" and plain.cost(found.assignment) == found.value
        else:
            assert found.status == ("infeasible" if found.value is None else "gap")
            assert found.assignment is None
    assert statuses >= {"optimal", "gap"}
    assert {zg.self_reduce(plain.model()).status for plain in REFUTED} == {"infeasible"}


def colouring(seed):
    plain = frustrated(seed, 5, 3, 8)
    plain.terms = [(s, {t: int(t[0] == t[1]) for t in table}) for s, table in plain.terms]
    return plain


@pytest.mark.parametrize("labels", list(itertools.permutations(range(4)))[::5])
def test_a_language_that_is_not_a_core(labels):
    """Three labels colour the graph, which they cannot do for K4. The fourth suits only itself."""
    table = np.eye(4, dtype=int)
    table[3], table[:, 3] = [1, 1, 1, 0], [1, 1, 1, 0]
    model = zg.Model()
    model.add_variables([4] * 4)
    model.add_terms(list(itertools.combinations(range(4), 2)), table[np.ix_(labels, labels)])
    assert zg.self_reduce(model).assignment == [labels.index(3)] * 4


@pytest.mark.parametrize("kind", ["diamond", "pentagon"])
def test_the_papers_classes_need_at_most_one_lp_for_each_value(kind):
    language = zg.algebra.random_language(kind, hard=True)
    model = zg.algebra.random_instance(language, 100, graph="random", ties=True)
    found = zg.self_reduce(model)
    assert model.evaluate(found.assignment) == zg.solve(model).objective
    assert found.programs <= 1 + sum(model.domains)


def test_a_stop_is_not_taken_for_a_gap():
    assert zg.self_reduce(frustrated(0, 200, 3, 600).model(), time_limit=0).status == "unknown"
    assert zg.integrality_gap(frustrated(0, 200, 3, 600).model(), time_limit=0).difference is None


def triangle(edge):
    model = zg.Model()
    model.add_variables([2] * 3)
    model.add_terms([[0], [1], [2]], [0, 1])
    model.add_terms([[0, 1], [1, 2], [0, 2]], edge)
    return model


def test_the_integrality_gap():
    cover = zg.integrality_gap(triangle([[math.inf, 0], [0, 0]]))
    assert (cover.difference, cover.ratio) == (Fraction(1, 2), Fraction(4, 3))
    two_colours = triangle([[math.inf, 0], [0, math.inf]])
    assert zg.integrality_gap(two_colours).difference == math.inf
    assert zg.integrality_gap(two_colours, "sa23").difference == 0
