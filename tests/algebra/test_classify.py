import csv
from fractions import Fraction

import numpy as np
import pytest
from support import SHARED, needs_shared
from theory import (
    INF,
    MAX_CUT,
    MIN_CUT,
    assert_real_gap,
    directed_cycle,
    full_lp_is_feasible,
    is_fractional_polymorphism,
    potts,
    sign_of_sum,
    small_language,
)

import zerogap as zg
from zerogap import algebra
from zerogap.algebra import Language, classify


def checked(language, folder, **options):
    """The verdict, once its saved witness has been verified."""
    verdict = classify(language, **options)
    if verdict.blp != "unknown":
        algebra.write_witness(verdict, folder / "witness")
        claim = algebra.verify_witness(language, folder / "witness")
        assert (claim.blp, claim.complexity) == (verdict.blp, verdict.complexity)
        assert claim.classes == verdict.classes
    return verdict


@needs_shared
def test_the_shared_languages(tmp_path):
    with open(SHARED / "languages" / "index.tsv", encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    assert len(rows) == 20
    for row in rows:
        verdict = checked(algebra.read_language(SHARED / "languages" / row["file"]), tmp_path)
        assert verdict.blp in row["blp"].split("|"), row
        assert verdict.complexity in row["complexity"].split("|"), row
        if verdict.gap:
            assert_real_gap(verdict.gap)


@pytest.mark.parametrize("size", [2, 3])
@pytest.mark.parametrize("seed", range(30))
def test_random_languages_agree_with_the_full_lp(seed, size, tmp_path):
    language = small_language(seed, size)
    verdict = checked(language, tmp_path, max_arity=3)
    holds = [full_lp_is_feasible(language, m) for m in ((2, 3) if size == 2 else (2,))]
    if not all(holds):
        assert verdict.blp == "fails"
    elif language.is_finite_valued:
        assert verdict.blp == "solves"
    if verdict.blp == "fails":
        assert_real_gap(verdict.gap)
        assert (2 in verdict.arities) == holds[0]
    if verdict.polymorphism:
        assert is_fractional_polymorphism(language, verdict.polymorphism)


def test_max_cut_gives_the_triangle():
    verdict = classify(MAX_CUT)
    gap = verdict.gap
    assert (verdict.blp, verdict.complexity, gap.blp, gap.optimum) == ("fails", "NP-hard", 0, 1)
    assert sorted(sorted(term.scope) for term in gap.instance.terms) == [[0, 1], [0, 2], [1, 2]]
    assert gap.marginals == ((Fraction(1, 2),) * 2,) * 3
    assert "Theorem 4.1" in verdict.reason


@pytest.mark.parametrize(("size", "arities"), [(2, ()), (3, (2,)), (5, (2, 3, 4))])
def test_a_directed_cycle_fails_first_at_its_length(size, arities, tmp_path):
    verdict = checked(directed_cycle(size), tmp_path)
    assert (verdict.blp, verdict.arities, verdict.gap.optimum) == ("fails", arities, INF)
    assert verdict.complexity != "NP-hard"
    assert_real_gap(verdict.gap)


def test_finitely_many_arities_do_not_decide():
    verdict = classify(sign_of_sum(), max_arity=4)
    assert (verdict.blp, verdict.complexity, verdict.arities) == ("unknown", "unknown", (2, 3, 4))
    assert "each arity from 2 to 4" in verdict.reason
    assert classify(directed_cycle(5), max_arity=4).blp == "unknown"


def only_skew():
    """Its unary functions leave the two leaves no multimorphism."""
    language = algebra.random_language(algebra.SkewBisubmodular("1/2"), functions=6)
    return Language(3, {**language.functions, "up": [0, 2, -1], "down": [0, -2, 1]})


def test_a_language_in_no_class_is_solved_by_column_generation(tmp_path):
    skew = only_skew()
    left = [f.table[np.ix_(*[[0, 0, 1, 1, 2, 2]] * f.arity)] for f in skew.functions.values()]
    right = [f.table[np.ix_(*[[0, 1] * 3] * f.arity)] for f in MIN_CUT.functions.values()]
    product = Language(6, left + right)
    verdict = checked(product, tmp_path)
    assert (verdict.blp, verdict.classes) == ("solves", ())
    assert verdict.polymorphism.is_symmetric
    assert is_fractional_polymorphism(product, verdict.polymorphism)


def test_infinite_costs_in_no_class_are_solved_by_a_generated_operation(tmp_path):
    skew = only_skew()
    padded = [np.pad(f.table, (0, 1), constant_values=INF) for f in skew.functions.values()]
    verdict = checked(Language(4, padded), tmp_path)
    assert (verdict.blp, verdict.classes) == ("solves", ())
    assert verdict.generator.is_symmetric and verdict.generator.is_associative


@pytest.mark.parametrize(
    ("functions", "complexity"),
    [
        ([[[INF, 0], [0, 0]], [0, 1]], "NP-hard"),  # vertex cover
        ([lambda a, b, c: 0 if a + b + c == 1 else INF], "NP-hard"),  # one in three
        ([lambda a, b, c: INF if a ^ b ^ c else 0, [INF, 0]], "P"),  # linear equations
        ([[[INF, 0], [0, 0]], [[0, 0], [0, INF]]], "P"),  # 2-SAT
        ([[[INF, 0], [0, INF]], [0, 1]], "P"),  # a weighted bipartition
    ],
)
def test_known_problems_on_two_labels(functions, complexity, tmp_path):
    verdict = checked(Language(2, functions), tmp_path)
    assert (verdict.blp, verdict.complexity) == ("fails", complexity)


def test_a_crisp_language_in_no_class_is_solved_by_a_set_function(tmp_path):
    first = [[0, INF, INF], [0, INF, 0], [INF, 0, 0]]
    second = [[0, 0, INF], [0, INF, INF], [0, INF, 0]]
    verdict = checked(Language(3, [first, second]), tmp_path)
    assert (verdict.blp, verdict.classes, len(verdict.set_function)) == ("solves", (), 7)


def test_rounded_floats_give_a_gap(tmp_path):
    model = zg.Model.from_grid(np.random.default_rng(0).random((2, 2, 2)), np.eye(2) * np.pi)
    assert_real_gap(checked(model, tmp_path).gap)


def test_a_hard_finite_part_shows_hardness(tmp_path):
    language = Language(3, {**potts(3).functions, "allowed": [0, 0, INF]})
    assert checked(language, tmp_path).complexity == "NP-hard"


@pytest.mark.parametrize("big", [10**6, 10**12, 10**15])
@pytest.mark.parametrize(("tilt", "blp"), [(-1, "solves"), (0, "solves"), (1, "fails")])
def test_one_unit_in_a_huge_cost_decides(big, tilt, blp, tmp_path):
    language = Language(2, [[[0, big], [big, 2 * big + tilt]], [0, 1], [1, 0]])
    assert checked(language, tmp_path).blp == blp


def test_fractions_and_negative_costs(tmp_path):
    language = Language(["a", "b"], [[["1/3", "-1/7"], ["-1/7", "1/5"]], ["-1/2", 0], [0, "-2/3"]])
    assert_real_gap(checked(language, tmp_path).gap)


@pytest.mark.parametrize(
    "language",
    [
        Language(1, [[[3]]]),
        Language(3, []),
        Language(2, [[[INF, INF], [INF, INF]]]),
        Language(60, [list(range(60))]),
    ],
)
def test_degenerate_languages_are_solved(language, tmp_path):
    assert checked(language, tmp_path).blp == "solves"


@pytest.mark.parametrize("size", [12, 64])
def test_a_gap_is_found_among_many_labels(size):
    verdict = classify(potts(size))
    assert verdict.blp == "fails" and verdict.gap.instance.variables == 3


def test_a_model_with_thousands_of_functions(tmp_path):
    unary = np.random.default_rng(0).integers(0, 50, (40, 40, 8))
    distance = abs(np.arange(8)[:, None] - np.arange(8))
    assert checked(zg.Model.from_grid(unary, distance), tmp_path).classes[0] == "chain"
    assert checked(zg.Model.from_grid(unary, np.minimum(distance, 2)), tmp_path).blp == "fails"


def test_one_function_among_many_spoils_a_language(tmp_path):
    language = algebra.random_language("chain", 3, functions=40)
    tables = [f.table for f in language.functions.values()]
    tables.insert(-3, np.eye(3, dtype=int))
    assert checked(Language(3, tables), tmp_path).blp == "fails"


def test_pricing_on_many_labels_is_refused_before_it_is_built():
    table = np.random.default_rng(0).integers(0, 2, (40, 40))
    with pytest.raises(zg.LimitError, match="pricing needs"):
        algebra.find_fractional_homomorphism(
            Language(300, [np.zeros((300, 300), int)]), Language(40, [np.where(table, 0, INF)])
        )


def test_limits_give_unknown():
    verdict = classify(potts(4), time_limit=0)
    assert (verdict.blp, verdict.complexity) == ("unknown", "unknown")
    assert "time limit" in verdict.reason
    model = zg.Model()
    model.add_variables([2] * 30)
    model.add_term(range(30), zg.SparseTable((2,) * 30, {(0,) * 30: 1}))
    verdict = classify(model)
    assert verdict.blp == "unknown" and "arity 30" in verdict.reason


@pytest.mark.parametrize("options", [{"time_limit": -1}, {"max_arity": 1}, {"time_limit": "1"}])
def test_bad_options_are_named(options):
    with pytest.raises(zg.ModelError, match=next(iter(options))):
        classify(MIN_CUT, **options)
