import gzip
import io
import itertools
import json
from pathlib import Path

import pytest
from theory import MAX_CUT, MIN_CUT, potts, sign_of_sum

import zerogap as zg
from zerogap import algebra


def test_a_gap_is_printed_saved_and_verified(zerogap_command):
    algebra.write_language(potts(3), "potts.json")
    run = zerogap_command(
        "classify", "potts.json", "--gap-instance", "g.wcsp", "--proof", "w", "--json"
    )
    answer, model = run.json, zg.read("g.wcsp")
    assert (run.status, answer["blp"], answer["complexity"]) == (0, "fails", "NP-hard")
    gap = answer["witness"]["gap"]
    assert model.num_terms == len(gap["terms"]) and set(model.domains) == {3}
    assignments = itertools.product(range(3), repeat=model.num_variables)
    assert str(min(map(model.evaluate, assignments))) == gap["optimum"]
    assert str(zg.bound(model).value) == gap["blp"] != gap["optimum"]
    assert zerogap_command("verify", "potts.json", "w", "--json").json["claim"] == "fails"
    assert "1/2 of 0" in zerogap_command("classify", "potts.json").out
    algebra.write_language(MIN_CUT, "cut.json")
    run = zerogap_command("verify", "cut.json", "w", "--json")
    assert (run.status, run.json["valid"]) == (1, False)


def test_nothing_is_saved_without_a_witness(zerogap_command):
    algebra.write_language(sign_of_sum(), "sign.json")
    run = zerogap_command("classify", "sign.json", "--proof", "w", "--gap-instance", "g", "--json")
    assert (run.status, run.json["blp"], run.json["witness"]) == (0, "unknown", None)
    assert run.json["arities"][:2] == [2, 3] and run.err.count("is not written") == 2
    assert not Path("w").exists() and not Path("g").exists()


@pytest.mark.parametrize("name", ["model.wcsp", "model.cfn.gz"])
def test_a_generated_model_is_classified_and_verified(zerogap_command, name):
    options = "--labels", 5, "--variables", 40, "--graph", "random", "--language", "language.json"
    assert zerogap_command("generate", "diamond", "-o", name, *options).status == 0
    assert zg.read(name).num_variables == 40
    for file in (name, "language.json"):
        assert (
            "lattice" in zerogap_command("classify", file, "--proof", "w", "--json").json["classes"]
        )
        run = zerogap_command("verify", file, "w")
        assert run.status == 0 and "BLP solves" in run.out


def test_a_language_is_told_from_a_model_by_its_content(zerogap_command, monkeypatch):
    text = zerogap_command("generate", "chain", "--labels", 3, "--seed", 4).out
    assert text == zerogap_command("generate", "chain", "--labels", 3, "--seed", 4).out
    assert json.loads(text)["domain"] == 3
    Path("plain").write_bytes(gzip.compress(text.encode("utf-16")))
    zerogap_command("generate", "chain", "--to", "cfn", "-o", "model.json")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    for file in ("plain", "model.json", "-"):
        assert zerogap_command("classify", file, "--json").json["classes"][0] == "chain"


def test_names_stay_text(zerogap_command):
    language = algebra.Language(["\x1b[2J", "b\nc"], {"\x07": MAX_CUT["same"]})
    algebra.write_language(language, "odd.json")
    out = zerogap_command("classify", "odd.json").out
    assert r"\x1b[2J" in out and out.replace("\n", "").isprintable()


def test_ctrl_c_prints_what_is_known(zerogap_command, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("zerogap.algebra.classification.search_arity", interrupt)
    algebra.write_language(MAX_CUT, "cut.json")
    run = zerogap_command("classify", "cut.json", "--json")
    assert (run.status, run.json["blp"]) == (130, "unknown")


@pytest.mark.parametrize(
    ("argv", "cause"),
    [
        ("classify missing.json", "cannot read"),
        ("classify short.json", "needs 4"),
        ("classify short.json --proof short.json", "another use"),
        ("generate ring", "invalid choice"),
        ("generate pentagon --labels 6", "5 labels"),
        ("generate lattice --arity 9", "inequalities"),
        ("generate chain --variables 9 -o x.json", "suffix"),
    ],
)
def test_bad_input_is_named(zerogap_command, argv, cause):
    Path("short.json").write_text('{"domain": 2, "functions": {"f": {"arity": 2, "costs": [0]}}}')
    run = zerogap_command(*argv.split())
    assert (run.status, run.out) == (2, "") and cause in run.err
