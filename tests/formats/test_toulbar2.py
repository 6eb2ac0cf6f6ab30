"""toulbar2 finds the same optimum in what we write."""

import json
import os
import subprocess
import sys
from math import inf

import pytest
from definitions import DEFINITIONS, Case
from meanings import objectives
from random_models import constrained, random_model

import zerogap as zg
from zerogap.formats.writers import listing

pytest.importorskip("pytoulbar2")
pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

# The seeds of cases that toulbar2 gets wrong unless they are restated.
TRIPPING = {"clique": 17, "gcc": 16, "knapsackc": 4, "wregular": 6, "wsamegcc": 7}

# toulbar2 keeps its options in the process, so each file gets a fork of its own.
PEER = """
import json, os, signal, sys, pytoulbar2
for path in sys.argv[1:]:
    if os.fork() == 0:
        signal.setitimer(signal.ITIMER_PROF, 2)
        problem = pytoulbar2.CFN()
        try:
            problem.Read(path)
            found = problem.Solve()
        except problem.Contradiction:
            found = None
        with open(path + ".json", "w") as stream:
            json.dump(found and found[:2], stream)
        os._exit(0)
    os.wait()
"""


def agrees(path, model):
    if not (answer := path.with_name(f"{path.name}.json")).exists():
        return False
    found = json.loads(answer.read_text())
    best = (min if model.sense == "min" else max)(objectives(model))
    if found is None:
        return abs(best) == inf
    is_scaled = path.suffix in (".uai", ".LG")
    is_optimal = model.evaluate(found[0][: model.num_variables]) == best != inf
    return is_optimal and (is_scaled or found[1] == pytest.approx(best))


def disagreements(folder, models):
    for name, model in models.items():
        zg.write(model, folder / name)
    command = [sys.executable, "-c", PEER, *models]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [name for name, model in models.items() if not agrees(folder / name, model)]


def test_tables(tmp_path):
    models = {
        f"{seed}.{suffix}": random_model(seed, suffix, awkward=suffix == "cfn")
        for suffix in ("wcsp", "cfn", "uai", "LG", "wcnf")
        for seed in range(10)
    }
    assert not disagreements(tmp_path, models)


def test_a_hard_keyword_gets_a_finite_cost_that_still_forbids(tmp_path, read):
    scope = " ".join(map(str, range(6)))
    model = read("in.wcsp", f"m 6 6 1 1\n{'6 ' * 6}\n6 {scope} -1 salldiff var 1\n")
    zg.write(model, tmp_path / "m.cfn")
    assert '"cost": 1}' in (tmp_path / "m.cfn").read_text()
    assert zg.read(tmp_path / "m.cfn").term_costs([0] * 6)[0] == inf


def test_keywords_that_stay_keywords(tmp_path, monkeypatch, read):
    monkeypatch.setattr(listing, "_ALWAYS_TABULATED", 0)
    models = {f"linear{seed}": constrained(seed) for seed in range(4)}
    for i, keyword in enumerate(DEFINITIONS):
        seed = TRIPPING.get(keyword, 0)
        models[f"{i}{keyword.strip('<=>')}"] = read("in.cfn", Case(keyword, seed).cfn())
    files = {name + suffix: model for name, model in models.items() for suffix in (".wcsp", ".cfn")}
    assert not disagreements(tmp_path, files)
