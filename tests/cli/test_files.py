"""convert, evaluate and info."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import specimens

import zerogap as zg


@pytest.fixture
def run(zerogap_command):
    for name, text in specimens.MODELS.items():
        Path(name).write_text(text, encoding="utf-8")
    return zerogap_command


def test_convert_changes_costs_only_with_consent(run):
    refused = run("convert", "toy.cfn", "out.wcsp")
    assert (refused.status, Path("out.wcsp").exists()) == (2, False)
    assert "fractions" in refused.err and "--lossy" in refused.err
    done = run("convert", "toy.cfn", "out.wcsp", "--lossy")
    assert done.status == 0 and "multiplied by 10" in done.err and "names" in done.err
    assert run("solve", "out.wcsp", "--json").json["objective"] == 22


def test_convert_to_standard_output(run):
    done = run("convert", "toy.cnf", "-", "--to", "wcnf")
    assert done.out == "p wcnf 3 3 4\n1 1 2 0\n1 -1 0\n1 -2 0\n"


def test_evaluate_lists_the_terms(run):
    Path("s.sol").write_text("sat 0 0")
    record = run("evaluate", "toy.cfn", "s.sol", "--terms", "--json").json
    assert (record["feasible"], record["exact"]) == (True, "11/5")
    costs = [(term["name"], term["cost"]) for term in record["terms"]]
    assert costs == [("rain", 1.5), ("again", 0.3), ("trip", 0.3), ("apart", 0.1)]
    assert "trip(day, site)  0.3" in run("evaluate", "toy.cfn", "s.sol", "--terms").out


def test_evaluate_names_what_forbids_a_solution(run):
    Path("s.sol").write_text("1 2 0")
    assert "forbidden by trip" in run("evaluate", "toy.cfn", "s.sol").out
    record = run("evaluate", "toy.cfn", "s.sol", "--json").json
    assert (record["feasible"], record["objective"], record["violated"]) == (False, None, [2])


def test_info_counts_the_model_and_not_its_hidden_variables(run):
    facts = run("info", "toy.cfn", "--json").json
    assert (facts["variables"], facts["terms"], facts["functions"]) == (3, 4, 2)
    assert (facts["domain_sizes"], facts["arities"]) == ({"2": 1, "3": 2}, {"1": 1, "2": 3})
    assert (facts["keywords"], facts["hard"], facts["width"]) == ({"salldiff": 1}, True, 2)
    assert "1 salldiff" in run("info", "toy.cfn").out


@pytest.mark.parametrize(("sign", "is_submodular"), [(1, True), (-1, False)])
def test_info_finds_components_width_and_class(run, sign, is_submodular):
    model = zg.Model()
    model.add_variables([2] * 9)
    edges = [*itertools.combinations(range(5), 2), (5, 6), (6, 7)]
    model.add_terms(edges, sign * (1 - np.eye(2)))
    zg.write(model, "m.zgm")
    facts = run("info", "m.zgm", "--json").json
    assert (facts["components"], facts["width"]) == (3, 4)
    assert ("chain" in facts["classes"]) == is_submodular


def test_info_finds_the_width_of_a_grid(run):
    zg.write(zg.Model.from_grid(np.zeros((20, 30, 2), int), 1 - np.eye(2, dtype=int)), "m.zgm")
    assert run("info", "m.zgm", "--json").json["width"] in (20, 21)
