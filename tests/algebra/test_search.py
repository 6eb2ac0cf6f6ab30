import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from theory import (
    INF,
    MAX_CUT,
    MIN_CUT,
    assert_real_gap,
    full_lp_is_feasible,
    is_fractional_polymorphism,
    optimum,
    potts,
    small_language,
)

import zerogap as zg
from zerogap import algebra
from zerogap.algebra import Instance, Language


def by_columns_alone(language, arity):
    found = algebra.find_fractional_homomorphism(
        algebra.multiset_structure(language, arity), language
    )
    return found and algebra.homomorphism_to_polymorphism(found, language.size, arity)


@pytest.mark.parametrize(("size", "arity"), [(2, 2), (2, 3), (2, 4), (3, 2)])
def test_column_generation_agrees_with_the_full_lp(size, arity):
    answers = set()
    for seed in range(100, 112 if arity == 4 else 130):
        language = small_language(seed, size)
        omega = by_columns_alone(language, arity)
        assert (omega is not None) == full_lp_is_feasible(language, arity), seed
        assert not omega or (omega.is_symmetric and is_fractional_polymorphism(language, omega))
        answers.add(omega is None)
    assert answers == {True, False}


@pytest.mark.parametrize("kind", ["diamond", "weak-tree", "one-defect"])
def test_column_generation_needs_no_multimorphism(kind):
    language = algebra.random_language(kind, 5, hard=kind == "weak-tree")
    assert algebra.check_fractional_polymorphism(language, by_columns_alone(language, 2))


def test_each_arity_is_its_own_question():
    disequality = Language(2, [[[INF, 0], [0, INF]]])
    found = [algebra.find_symmetric_polymorphism(disequality, m) for m in (2, 3, 4, 5)]
    assert [omega is not None for omega in found] == [False, True, False, True]
    assert is_fractional_polymorphism(disequality, found[3])
    assert algebra.find_gap(disequality, 3) is None
    assert_real_gap(algebra.find_gap(disequality, 4))
    assert_real_gap(algebra.find_gap(potts(3), 3))


@pytest.mark.parametrize("seed", range(6))
def test_the_multiset_structure_equals_its_definition(seed):
    language, m = small_language(seed, 2 + seed % 2), 2 + seed // 3
    multisets = list(itertools.combinations_with_replacement(range(language.size), m))
    for name, lifted in algebra.multiset_structure(language, m).functions.items():
        table = language[name].table
        for scope, cost in np.ndenumerate(lifted.table):
            orders = itertools.product(*(set(itertools.permutations(multisets[x])) for x in scope))
            assert cost * m == min(sum(table[tuple(map(list, order))]) for order in orders)


def test_lemma_2_2_goes_both_ways():
    language = algebra.random_language("pentagon")
    omega = algebra.find_symmetric_polymorphism(language)
    maps = algebra.polymorphism_to_homomorphism(omega)
    lifted = algebra.multiset_structure(language, 2)
    assert algebra.check_fractional_homomorphism(lifted, language, maps)
    assert algebra.homomorphism_to_polymorphism(maps, 5, 2) == omega
    with pytest.raises(zg.ModelError, match="symmetric"):
        projections = algebra.Operation.projections(2, 2)
        algebra.polymorphism_to_homomorphism(algebra.FractionalOperation.uniform(projections))


def test_a_fractional_homomorphism_may_need_to_mix_maps():
    def triangle(share):
        return Language(3, {"same": lambda a, b: 1 if a == b else share})

    omega = algebra.find_fractional_homomorphism(triangle(Fraction(1, 3)), MAX_CUT)
    assert len(omega) >= 3
    assert algebra.check_fractional_homomorphism(triangle(Fraction(1, 3)), MAX_CUT, omega)
    short = triangle(Fraction(1, 3) - Fraction(1, 10**13))
    assert algebra.find_fractional_homomorphism(short, MAX_CUT) is None
    assert not algebra.check_fractional_homomorphism(short, MAX_CUT, omega)
    with pytest.raises(zg.ModelError, match="'same'"):
        algebra.find_fractional_homomorphism(MAX_CUT, MIN_CUT)


def test_known_cores():
    assert algebra.core(potts(3)).labels == (0, 1, 2)
    assert len(algebra.core(potts(3).select(["f0"])).labels) == 1
    assert len(algebra.core(Language(6, [lambda a, b: int((a - b) % 6 not in (1, 5))])).labels) == 2


@pytest.mark.parametrize("seed", range(8))
def test_the_core_keeps_every_optimum(seed):
    language, rng = small_language(seed, 4), random.Random(seed)
    core = algebra.core(language)
    assert core.language == language.restrict(core.labels)
    for _ in range(10):
        names = rng.choices(list(language.functions), k=5)
        terms = [(f, rng.choices(range(3), k=language[f].arity), rng.randint(1, 5)) for f in names]
        assert optimum(Instance(language, terms)) == optimum(Instance(core.language, terms))


def test_a_search_stops_at_its_limits():
    with pytest.raises(zg.LimitError, match="time limit"):
        algebra.find_symmetric_polymorphism(potts(3), time_limit=0)
    with pytest.raises(zg.LimitError, match="multiset"):
        algebra.find_symmetric_polymorphism(potts(5), 40)
