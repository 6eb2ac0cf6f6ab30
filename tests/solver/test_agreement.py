"""The solver against enumeration on small models, and against toulbar2 on medium ones."""

import math
import random
from collections import Counter

import families
import pytest
from families import build, draw, optimum
from support import Plain, random_plain
from tester import ALL, Setting, check, confirm, draw_setting, shrink

import zerogap as zg
from zerogap._native import solver as native
from zerogap.proof.reader import read_steps
from zerogap.relax.finish import BasicLP
from zerogap.solver.arrays import stage
from zerogap.solver.compact import CompactLP
from zerogap.solver.options import Options, Technique
from zerogap.solver.probe import Probe

# What shows that a technique took part: a call, or a step in a proof that verified.
SIGNS = {
    Technique.ASCENT: ["Ascent", "SHIFT", "BOUND"],
    Technique.LP: ["BasicLP", "SHIFT"],
    Technique.DOMINANCE: ["DOMINATED"],
    Technique.SUBSTITUTION: ["SUBSTITUTE"],
    Technique.ELIMINATION: ["ELIMINATE"],
    Technique.PARTS: ["PART", "END"],
    Technique.CYCLES: ["Clusters", "TRANSFER"],
    Technique.CLIQUES: ["CLIQUE"],
    Technique.BRANCH_AND_CUT: ["CompactLP"],
    Technique.TREE_SEARCH: ["TreeSearch"],
    Technique.LOCAL_SEARCH: ["anneal"],
    Technique.PROBING: ["Probe"],
    Technique.ARRAYS: ["arrays"],
    Technique(0): ["BRANCH", "PRUNE", "DEFER", "RESUME", "MOVE"],
}
SUITED = {
    Technique.SUBSTITUTION: [families.functional, families.packing],
    Technique.ARRAYS: [families.glass, families.frustrated],
    Technique.PARTS: [families.islands],
    Technique.CLIQUES: [families.packing],
    Technique.BRANCH_AND_CUT: [families.packing],
    Technique.CYCLES: [families.glass, families.frustrated],
}


@pytest.fixture
def calls(monkeypatch):
    seen = set()

    def watch(owner, name, sign):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: (seen.add(sign), original(*a, **k))[1])

    for name in ("Ascent", "Clusters", "TreeSearch", "anneal"):
        watch(native, name, name)
    watch(BasicLP, "solve", "BasicLP")
    watch(stage, "minimise_field", "arrays")
    watch(Probe, "_start", "Probe")
    watch(CompactLP, "exact", "CompactLP")
    return seen


def test_the_fast_enumeration_is_the_plain_one():
    for seed in range(80):
        plain = draw(seed, 6)
        assert optimum(plain) == plain.optimum()


def test_odd_models_with_the_default_options(tmp_path):
    for seed in range(1300):
        confirm(random_plain(seed), Setting(Options(), with_proof=seed % 6 == 0), tmp_path / "p")


@pytest.mark.parametrize("technique", [Technique(0), *Technique], ids=str)
def test_each_technique_alone(technique, calls, tmp_path):
    reached, proof = Counter(), tmp_path / "p"
    for seed in range(40):
        setting = draw_setting(seed, technique)._replace(with_proof=seed % 2 == 0)
        if technique is Technique.LP:  # it takes its first turn late
            setting = setting._replace(patience=10**8)
        calls.clear()
        confirm(draw(seed, 12, SUITED.get(technique, families.FAMILIES[1:])), setting, proof)
        if setting.with_proof:
            with open(proof, "rb") as stream:
                calls.update(step.name for step, _ in read_steps(stream, 2**24))
        reached.update(calls)
    assert all(reached[sign] >= 3 for sign in SIGNS.get(technique, [])), reached


def test_techniques_together(tmp_path):
    for seed in range(220):
        confirm(draw(seed), draw_setting(seed), tmp_path / "p")


def toulbar2_optimum(plain):
    from pytoulbar2 import CFN

    top = 1 + sum(max(c for c in [0, *t.values()] if c < math.inf) for _, t in plain.terms)
    peer = CFN(top, verbose=-1)
    for x, size in enumerate(plain.domains):
        peer.AddVariable(f"x{x}", range(size))
    for scope, table in plain.terms:
        peer.AddFunction(scope, [min(cost, top) for cost in table.values()])
    found = peer.Solve()
    return math.inf if found is None else plain.cost(found[0])


def medium(seed):
    """Too large to enumerate. The peer's interface needs small costs and distinct variables."""
    rng = random.Random(seed)
    kinds = [families.frustrated, families.glass, families.packing, families.islands]
    plain = kinds[seed % 4](rng, 45)
    terms = [
        (scope, {row: cost if cost == math.inf else cost % 997 for row, cost in table.items()})
        for scope, table in plain.terms
        if len(set(scope)) == len(scope)
    ]
    return Plain(plain.domains, terms)


@pytest.mark.parametrize(
    "technique", [ALL, *Technique], ids=lambda t: "all" if t == ALL else t.name
)
def test_medium_models_against_toulbar2(technique, tmp_path):
    pytest.importorskip("pytoulbar2")
    for seed in range(technique.value, technique.value + (12 if technique == ALL else 3)):
        confirm(medium(seed), draw_setting(seed, technique), tmp_path / "p", toulbar2_optimum, 50)


def test_the_tester_sees_a_fault_and_shrinks_it(tmp_path):
    def wrong(plain):
        return optimum(plain) - (len(plain.terms) > 1)

    plain = draw(1, 12, [families.glass])
    with pytest.raises(AssertionError, match="is above"):
        check(plain, Setting(Options()), tmp_path / "p", wrong)
    small = shrink(plain, lambda p: len(p.terms) > 1 and zg.solve(build(p)).objective != wrong(p))
    assert small.domains == [] and small.terms == [([], {(): 0})] * 2
