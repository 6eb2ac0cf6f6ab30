import ast
import json
from pathlib import Path

import pytest
from theory import INF, MAX_CUT, MIN_CUT, directed_cycle, potts

import zerogap as zg
from zerogap import algebra
from zerogap.algebra import Language

SAMPLES = Path(__file__).parent / "samples"
MEET, JOIN = [[0, 0], [0, 1]], [[0, 1], [1, 1]]


def sample(name):
    return json.loads((SAMPLES / f"{name}-v1.json").read_text())


def verified(language, record, folder):
    (folder / "witness").write_text(json.dumps(record))
    return algebra.verify_witness(language, folder / "witness")


def solved(**parts):
    blank = dict.fromkeys(["polymorphism", "generator", "set_function"])
    return {**sample("min-cut"), "structures": [], **blank, **parts}


def evenly(*tables):
    return [{"weight": f"1/{len(tables)}", "table": table} for table in tables]


def test_the_stored_samples_of_version_1_still_verify():
    claim = algebra.verify_witness(MIN_CUT, SAMPLES / "min-cut-v1.json")
    assert (claim.blp, claim.complexity, claim.classes[0]) == ("solves", "P", "chain")
    claim = algebra.verify_witness(MAX_CUT, SAMPLES / "max-cut-v1.json")
    assert claim == algebra.LanguageClaim("fails", "NP-hard", (), 0, 1)


def test_a_witness_does_not_fit_another_language():
    supermodular = Language(2, {"cut": MAX_CUT["same"]})
    for language, name in [
        (supermodular, "min-cut"),
        (potts(3), "min-cut"),
        (MIN_CUT, "max-cut"),
        (Language(2, {"same": [[0, 0], [0, 1]]}), "max-cut"),
        (Language(2, {"same": [[1, INF], [0, 1]]}), "max-cut"),
    ]:
        with pytest.raises(zg.ProofError):
            algebra.verify_witness(language, SAMPLES / f"{name}-v1.json")


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    yield path


@pytest.mark.parametrize("junk", [None, "2/3", 7, [[]]], ids=repr)
def test_every_change_to_a_gap_is_rejected(junk, tmp_path):
    for path in leaves(sample("max-cut")["gap"], ("gap",)):
        record = part = sample("max-cut")
        for key in path[:-1]:
            part = part[key]
        part[path[-1]] = junk
        if path[-1] != "weight" or junk in (None, [[]]):  # another weight may leave a real gap
            with pytest.raises(zg.ProofError):
                verified(MAX_CUT, record, tmp_path)


def test_false_arguments_are_rejected(tmp_path):
    cycle = directed_cycle(3)
    midpoint = [[2 * (a + b) % 3 for b in range(3)] for a in range(3)]
    (pair,) = algebra.recognise(cycle, "tournament-pair")
    tournament = [{"name": pair.name, "first": pair.first.table.tolist()}]
    tables = [g.table.tolist() for g in pair.polymorphism]
    lowest = [[[0], 0], [[1], 1], [[0, 1], 0]]
    for language, record, cause in [
        (MAX_CUT, solved(polymorphism=evenly(MEET, JOIN)), "fails for 'same'"),
        (MAX_CUT, solved(polymorphism=evenly([[0, 0], [1, 1]], [[0, 1], [0, 1]])), "not symmetric"),
        (MAX_CUT, solved(polymorphism=evenly([0, 1])), "not binary"),
        (MAX_CUT, solved(set_function=lowest), "not enough"),
        (MIN_CUT, solved(polymorphism=evenly(MEET, JOIN)[:1]), "sum to 1/2"),
        (directed_cycle(2), solved(set_function=lowest), "leaves a relation"),
        (cycle, solved(polymorphism=evenly(midpoint)), "not enough"),
        (cycle, solved(polymorphism=evenly(*tables), structures=tournament), "not enough"),
        (cycle, solved(polymorphism=evenly(midpoint), generator=midpoint), "generator"),
        (cycle, solved(polymorphism=evenly(midpoint), generator=[[0] * 3] * 3), "generator"),
        (MAX_CUT, {**sample("max-cut"), "complexity": "P"}, "complexity"),
        (MAX_CUT, {**sample("max-cut"), "version": 2}, "version 2"),
        (MAX_CUT, [], "no zerogap witness"),
    ]:
        with pytest.raises(zg.ProofError, match=cause):
            verified(language, record, tmp_path)
    horn = Language(2, [[[0, INF], [0, 0]]])
    assert verified(horn, solved(set_function=lowest), tmp_path).blp == "solves"


def test_the_checker_imports_nothing_that_searches():
    folder, reached = Path(algebra.__file__).parent, ["zerogap.algebra.witness"]
    for module in reached:
        if module.startswith("zerogap.algebra."):
            tree = ast.parse((folder / f"{module.split('.')[-1]}.py").read_text(encoding="utf-8"))
            for node in tree.body:
                if isinstance(node, ast.ImportFrom):
                    names = [f"{node.module}.{alias.name}" for alias in node.names]
                    found = names if node.module == "zerogap.algebra" else [node.module]
                    reached += [name for name in found if name not in reached]
    assert "zerogap.algebra.checks" in reached
    searching = "solver", "relax", "search", "columns", "pricing", "recognition", "gaps", "shapes"
    assert not [name for name in reached if set(name.split(".")) & set(searching)]
