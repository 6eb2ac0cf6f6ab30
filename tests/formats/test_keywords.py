import json
import math
import random

import pytest
from definitions import ARITHMETIC, DEFINITIONS, Case
from meanings import decomposed_objectives, objectives, row_objectives

import zerogap as zg
from zerogap.model.keywords import arithmetic, diagram, exclusion, pieces
from zerogap.model.keywords.parameters import FIELDS, OWN
from zerogap.relax.row_form import row_form


@pytest.fixture
def as_if_large(monkeypatch):
    """Makes small scopes take the decompositions that are meant for large ones."""

    def switch():
        monkeypatch.setattr(arithmetic, "_LARGEST_TABLE", 0)
        monkeypatch.setattr(diagram, "_ALWAYS_DIRECT", 0)
        monkeypatch.setattr(exclusion, "_MOST_SELECTOR_ENTRIES", 0)
        monkeypatch.setattr(exclusion, "_MOST_PAIRWISE", 2)
        monkeypatch.setattr(pieces, "_LARGEST_DENSE", 0)

    return switch


def test_every_keyword_has_a_definition_here():
    assert set(DEFINITIONS) == set(FIELDS) - set(OWN)


@pytest.mark.parametrize("keyword", DEFINITIONS)
def test_a_keyword_and_its_decomposition_equal_its_definition(keyword, read, as_if_large):
    for seed in range(14):
        if seed == 9:
            as_if_large()
        case = Case(keyword, seed)
        model = read("m.cfn", case.cfn()) if seed % 2 else read("m.wcsp", case.wcsp())
        expected = list(map(case.cost, case.assignments()))
        assert objectives(model) == expected, case.wcsp()
        assert decomposed_objectives(model) == expected, case.wcsp()
        if seed < 2:
            result = zg.solve(model)
            assert result.objective == (None if min(expected) == math.inf else min(expected))
            assert result.assignment is None or len(result.assignment) == len(case.domains)


@pytest.mark.parametrize("keyword", DEFINITIONS)
def test_adders_equal_the_definition(keyword, read, as_if_large, monkeypatch):
    as_if_large()
    monkeypatch.setattr(diagram, "_MOST_ENTRIES", -1)
    for case in (Case(keyword, seed) for seed in range(20, 25)):
        model = read("m.wcsp", case.wcsp())
        assert decomposed_objectives(model) == list(map(case.cost, case.assignments())), case.wcsp()


@pytest.mark.parametrize("keyword", DEFINITIONS)
def test_the_rows_of_a_keyword_equal_its_definition(keyword, read, monkeypatch):
    monkeypatch.setattr(arithmetic, "_LARGEST_TABLE", 0)
    for case in (Case(keyword, seed) for seed in range(30, 35)):
        if (form := row_form(model := read("m.wcsp", case.wcsp()))) is not None:
            expected = list(map(case.cost, case.assignments()))
            assert row_objectives(form, model.num_variables) == expected, case.wcsp()


def test_a_sum_by_binary_digits_equals_its_definition(read, monkeypatch):
    def favouring_digits(addends, *_):
        return 2**40 * sum(max(addend.weights).bit_count() > 1 for addend in addends), 0

    monkeypatch.setattr(diagram, "_estimate", favouring_digits)
    for case in (Case(keyword, s) for keyword in ("knapsackp", "wsum") for s in range(10)):
        model = read("m.wcsp", case.wcsp())
        assert decomposed_objectives(model) == list(map(case.cost, case.assignments()))


@pytest.mark.parametrize("keyword", [k for k in DEFINITIONS if k not in ARITHMETIC][::3])
def test_maximising_mirrors_minimising(keyword, read):
    def negated(item):
        return item if item == "inf" else -item

    case = Case(keyword, 3)
    content = json.loads(case.cfn())
    content["problem"]["mustbe"] = ">-1000000.00"
    functions = content["functions"]
    functions["unary"]["costs"] = [-cost for cost in case.unary]
    p = functions["global"]["params"]
    p |= {tag: negated(p[tag]) for tag in ("cost", "defaultcost") if tag in p}
    listed = {
        "wregular": ["starts", "ends", "transitions"],
        "max": ["tuples"],
        "smaxdp": ["tuples"],
    }
    p |= {tag: [[*row[:-1], negated(row[-1])] for row in p[tag]] for tag in listed.get(keyword, [])}
    if p.get("metric") == "wdec":
        p["bounds"] = [[*row[:3], *map(negated, row[3:])] for row in p["bounds"]]
    model = read("m.cfn", json.dumps(content))
    expected = [-case.cost(values) for values in case.assignments()]
    assert objectives(model) == decomposed_objectives(model) == expected


@pytest.mark.parametrize(
    ("labels", "parameters"),
    [
        (2, "knapsack {half} {weights}"),
        (2, "wsum quad 1 == 20"),
        (40, "alldiff 0 0"),
        (10, "sgcc var 1 2 0 3 9 1 0 2"),
        (10, "salldiff var 1"),
        (3, "sregular edit 1 2 1 0 1 1 2 0 1 1 1 2 0"),
        (2, "clique 1" + " 1 1" * 40),
    ],
)
def test_forty_variables_need_no_large_table(read, labels, parameters):
    weights = [random.Random(x).randrange(10**9) for x in range(40)]
    parameters = parameters.format(half=sum(weights) // 2, weights=" ".join(map(str, weights)))
    scope = " ".join(map(str, range(40)))
    model = read("m.wcsp", f"m 40 2 1 9999\n{f'{labels} ' * 40}\n40 {scope} -1 {parameters}\n")
    assert model.num_variables == 40
    assert len(model._network().functions.costs) < 5 * 10**6


@pytest.mark.parametrize("keyword", DEFINITIONS)
def test_a_start_keeps_its_cost_beside_hidden_variables(keyword, read):
    case = Case(keyword, 5)
    model = read("m.wcsp", case.wcsp())
    for values in list(case.assignments())[::7]:
        seen = []
        zg.solve(model, start=values, time_limit=0, callback=seen.append)
        first = [(r.assignment, r.objective) for r in seen if r.assignment is not None][:1]
        assert (first == [(list(values), case.cost(values))]) == (case.cost(values) < math.inf)


def test_a_start_beside_a_long_clause(read, tmp_path):
    model = read(
        "m.wcnf",
        "".join(f"1 -{x} 0\n" for x in range(1, 41)) + f"9 {' '.join(map(str, range(1, 41)))} 0\n",
    )
    for start, cost in ([1] * 40, 40), ([0] * 40, 9), ([0] * 39 + [1], 1):
        assert cost in [objective for _, objective, _ in zg.solve(model, start=start).history]
        assert zg.solve(model, start=start, proof=tmp_path / "p").objective == 1
        assert zg.verify(model, tmp_path / "p").kind == "optimal"


@pytest.mark.parametrize("keyword", ["MST", "smstdp", "sgrammar", "sgrammardp", "wcsp"])
def test_a_keyword_that_is_left_out_is_refused_by_name(keyword, read):
    with pytest.raises(zg.FormatError, match=f"line 3: the keyword '{keyword}' is not supported"):
        read("m.wcsp", f"m 2 2 1 9\n2 2\n2 0 1 -1 {keyword} 1 2\n")
