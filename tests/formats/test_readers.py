"""Each reader against the meaning of its format, on files that the tests write themselves."""

import gzip
import itertools
import json
import math
import random
from fractions import Fraction
from math import inf

import pytest
import specimens
from meanings import meaning, objectives
from support import random_plain

import zerogap as zg


def test_random_wcsp_files(read):
    for seed in range(120):
        rng, plain = random.Random(seed), random_plain(seed, variables=4, arity=5, terms=5)
        plain.top = top = rng.choice([10, 10**13, 10**30])
        words = ["m", len(plain.domains), 3, len(plain.terms), top, *plain.domains]
        for scope, table in plain.terms:
            table |= {row: min(abs(cost), top) for row, cost in table.items()}
            default = rng.choice(list(table.values()))
            listed = [(*row, cost) for row, cost in table.items() if cost != default]
            rng.shuffle(listed)
            words += [len(scope), *scope, default, len(listed), *itertools.chain(*listed)]
        model = read("m.wcsp", " ".join(map(str, words)))
        assert objectives(model) == list(map(plain.cost, plain.assignments())), seed


def test_wcsp_shares_tables_and_keeps_the_last_of_two_tuples(read):
    model = read("m.wcsp", specimens.WCSP)
    assert [model.evaluate(v) for v in ([0, 0, 0], [0, 1, 1], [1, 1, 2])] == [6, 10, inf]
    assert objectives(read("m.wcsp", "m 1 2 2 99 2  1 0 0 2 1 5 1 7  0 9 1 3")) == [3, 10]
    wide = "m 9 3 1 99" + " 3" * 9 + " 9 0 1 2 3 4 5 6 7 8 1 2" + " 0" * 9 + " 5" + " 0" * 9 + " 7"
    assert read("m.wcsp", wide).evaluate([0] * 9) == 7


def test_equal_tables_are_stored_once(read):
    text = "m 3 2 3 99\n2 2 2\n2 0 1 0 1 0 0 5\n2 1 2 0 1 0 0 5\n2 0 2 5 3 0 1 0 1 0 0 1 1 0\n"
    assert read("m.wcsp", text)._network().functions.size == 1


def test_a_table_that_begins_like_the_one_before_is_not_taken_for_it(read):
    assert objectives(read("m.wcsp", "m 1 2 2 99 2 1 0 0 1 0 5 1 0 0 1 0 55")) == [60, 0]
    assert objectives(read("m.LG", "MARKOV 1 2 2 1 0 1 0 2 1 1 2 1 15")) == [-2, -16]


def test_integers_never_pass_through_a_float(read):
    large = 2**59 + 1
    assert objectives(read("m.wcsp", f"m 1 2 1 {2**70} 2 1 0 {large} 1 0 {2**70}")) == [inf, large]
    assert objectives(read("m.wcnf", f"{large} 1 0")) == [large, 0]
    assert objectives(read("m.qpbo", f"1 1 1 1 {large}")) == [0, large]
    assert objectives(read("m.cfn", f"{{{{m <{2**62}}} {{2}} {{{{[0] [0 {large}]}}}}}}")) == [
        0,
        large,
    ]


@pytest.mark.parametrize("suffix", ["uai", "LG"])
def test_random_uai_files(read, suffix):
    spellings = ["0", "1", "1.0", "0.25", "3", "1e-30", "2.5E+2", "0.3333333333333333333333", ".5"]
    for seed in range(60):
        rng, plain = random.Random(seed), random_plain(seed, variables=4, terms=5)
        words = [rng.choice(["MARKOV", "BAYES"]), len(plain.domains), *plain.domains]
        words += [len(plain.terms), *(n for s, _ in plain.terms for n in (len(s), *s))]
        plain.top = None
        for _, table in plain.terms:
            entries = rng.choices(rng.sample(spellings, rng.randint(1, 4)), k=len(table))
            words += [len(table), *entries]
            for row, entry in zip(table, map(float, entries), strict=True):
                table[row] = -entry if suffix == "LG" else -math.log(entry) if entry else inf
        model = read(f"m.{suffix}", rng.choice(" \n").join(map(str, words)))
        error = float(model._network().rounding_error) + 1e-12
        expected = list(map(plain.cost, plain.assignments()))
        assert list(map(float, objectives(model))) == pytest.approx(expected, abs=error), seed


def test_probabilities_beyond_the_range_of_a_float(read):
    energies = objectives(read("m.uai", "MARKOV 1 2 1 1 0 2 1e-400 1e400"))
    assert energies == pytest.approx([400 * math.log(10), -400 * math.log(10)])


def test_large_logarithms_get_a_coarser_grid(read):
    model = read("m.LG", "MARKOV 1 3 1 1 0 3 -1e12 0.123456789 -inf")
    assert objectives(model) == [10**12, Fraction(-1235, 10**4), inf]
    assert model._network().rounding_error == Fraction(1, 2 * 10**4)


@pytest.mark.parametrize("dialect", ["cnf", "wcnf", "wcnf with top", "headless"])
def test_random_clauses(read, dialect):
    for seed in range(20):
        rng = random.Random(seed)
        weights = {"cnf": [1], "wcnf": [1, 9]}.get(dialect, [1, 9, 9, inf])
        clauses = [
            (rng.choice(weights), [rng.choice([x, -x]) for x in rng.choices(range(1, 7), k=k)])
            for k in rng.choices([0, 1, 2, 3, 6, 8], k=5)
        ] + [(1, [1, 2, -3, 4, 5, 6])]
        headers = {"cnf": "p cnf 6 6", "wcnf": "p wcnf 6 6", "wcnf with top": "p wcnf 6 6 10"}
        lines = ["c first", headers.get(dialect, "c")]
        for weight, literals in clauses:
            word = (
                weight if weight < inf else "h" if dialect == "headless" else rng.choice([10, 11])
            )
            lines += [" ".join(map(str, [word, *literals, 0][dialect == "cnf" :])), "c more"]
        expected = [
            sum(w for w, literals in clauses if not any(v[abs(i) - 1] == (i > 0) for i in literals))
            for v in itertools.product([0, 1], repeat=6)
        ]
        assert objectives(read("m.wcnf", "\n".join(lines))) == expected


def test_a_long_clause_is_one_tuple(read):
    model = read("m.wcnf", f"7 {' '.join(map(str, range(1, 5001)))} 0\n")
    assert len(model._network().functions.costs) == 2
    assert (model.evaluate([0] * 5000), model.evaluate([0] * 4999 + [1])) == (7, 0)


def test_the_ending_of_satlib_files(read):
    assert objectives(read("m.cnf", "p cnf 1 1\n1 0\n%\n0\n")) == [1, 0]


def test_qpbo(read):
    assert objectives(read("m.qpbo", specimens.QPBO)) == [0, -2, -3, -2]
    spins = read("m.qpbo", specimens.SPIN_QPBO)
    assert (spins.sense, objectives(spins)) == ("max", [-2, -4, -2, 8])
    assert objectives(read("m.qpbo", "1 2 1 1 1e-30 1 1 0.25")) == pytest.approx(
        [0, 0.25], abs=2e-9
    )


def test_cfn_in_each_syntax(read):
    model = read("m.cfn", specimens.CFN)
    assert model.evaluate({"day": "sat", "site": 0, "spare": 0}) == Fraction(22, 10)
    assert model.evaluate(["été", 0, 1]) == Fraction(35, 10)
    assert model.evaluate(["été", 0, 2]) == inf
    assert (model.name, model.term_name(3)) == ("fête", "apart")
    assert meaning(read("m.cfn", specimens.RELAXED_CFN)) == meaning(model)
    content = json.loads(specimens.CFN)
    assert meaning(read("m.cfn", json.dumps(content, indent=2))) == meaning(model)
    content["functions"] = {k: dict(reversed(f.items())) for k, f in content["functions"].items()}
    assert meaning(read("m.cfn", json.dumps(dict(reversed(content.items()))))) == meaning(model)


@pytest.mark.parametrize(
    ("bound", "expected"),
    [("<5", [3, inf, inf, -1]), (">3", [-inf, 5, -inf, -inf]), ("<-0.5", [inf, inf, inf, -1])],
)
def test_the_bound_of_cfn_tests_the_total(read, bound, expected):
    text = "{{m BOUND} {x 4} {{[x] [10 5 inf 0]} {[x] [-7 0 0 -1]}}}"
    assert objectives(read("m.cfn", text.replace("BOUND", bound))) == expected


@pytest.mark.parametrize("text", [*specimens.EVIDENCE])
def test_evidence_in_each_dialect(save, text, caplog):
    save("m.uai.evid", text)
    model = zg.read(save("m.uai", specimens.UAI))
    assert [cost < inf for cost in objectives(model)] == [1, 0, 0, 1, 0, 0]
    assert "m.uai.evid" in caplog.text


def test_evidence_is_replaced_or_ignored(save):
    path = save("m.uai.gz", gzip.compress(specimens.UAI.encode()))
    save("m.uai.evid", "1 0 1")

    def allowed(**options):
        return [cost < inf for cost in objectives(zg.read(path, **options))]

    assert allowed() == [0, 0, 0, 1, 1, 1]
    assert allowed(evidence=save("other", "1 1 1")) == [0, 1, 0, 0, 1, 0]
    assert allowed(evidence=False) == allowed(evidence=save("none", "0")) == [1, 1, 0, 1, 1, 1]


@pytest.mark.parametrize("text", specimens.SOLUTIONS)
def test_solutions_in_each_style(read, save, text):
    assert list(zg.read_solution(read("m.cfn", specimens.CFN), save("s.sol", text))) == [1, 0, 2]
