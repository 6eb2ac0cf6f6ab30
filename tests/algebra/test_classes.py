import itertools
import math
import random

import numpy as np
import pytest
from theory import INF, blp, directed_cycle, is_fractional_polymorphism, small_language

import zerogap as zg
from zerogap import algebra
from zerogap.algebra.generate import KINDS

CLASS_OF = {"diamond": "lattice", "pentagon": "lattice"}


@pytest.mark.parametrize(("arity", "hard"), [(2, False), (2, True), (3, False)])
@pytest.mark.parametrize("kind", KINDS)
def test_a_member_is_recognised_after_shuffling(kind, arity, hard):
    language = algebra.random_language(kind, arity=arity, functions=5 - arity, hard=hard, seed=1)
    structure = algebra.random_structure(kind, seed=1)
    assert structure.check(language) and language.is_finite_valued != hard
    shuffled = language.restrict(random.Random(kind).sample(range(language.size), language.size))
    found = {s.name: s for s in algebra.recognise(shuffled)}
    assert CLASS_OF.get(kind, kind) in found
    for each in found.values():
        assert algebra.check_fractional_polymorphism(shuffled, each.polymorphism)
    if arity == 2:
        assert is_fractional_polymorphism(shuffled, found[CLASS_OF.get(kind, kind)].polymorphism)


@pytest.mark.parametrize("kind", KINDS)
def test_blp_is_exact_on_generated_instances_and_rounds_to_an_optimum(kind):
    for seed, graph in enumerate(["grid", "random"]):
        hard = seed == 0 and kind != "tournament-pair"
        language = algebra.random_language(kind, arity=2 + seed, functions=2, hard=hard, seed=seed)
        model = algebra.random_instance(language, 12, graph=graph, ties=True, seed=seed)
        network, least = model._network(), zg.solve(model).objective
        terms = []
        for t, (f, weight) in enumerate(zip(*network.terms[:2], strict=True)):
            table = network.functions.table(f)
            terms.append((np.where(table > 2**60, INF, table * 1.0) * weight, model._term_scope(t)))
        assert math.isclose(blp(language.size, 12, terms) + network.offset, least, abs_tol=1e-6)
        relaxed, structure = zg.bound(model), algebra.classify(language).structures[0]
        labels = algebra.round_marginals(model, list(map(relaxed.mu, range(12))), structure)
        assert model.evaluate(labels) == least


def every_structure(size):
    labels = range(size)
    for order in itertools.permutations(labels):
        yield algebra.Chain(order)
        yield algebra.Lattice(
            size, [(order[a], order[b]) for a, b in algebra.Lattice.diamond(4).covers]
        )
        for at in range(size - 1):
            yield algebra.OneDefect(order, order[at : at + 2], *order[:at], *order[at + 2 :])
    for parents in itertools.product([None, *labels], repeat=size):
        try:
            yield from (algebra.WeakTree(parents), algebra.StrongTree(parents))
        except zg.ModelError:
            continue
    yield from (algebra.KSubmodular(size - 1, root) for root in labels)


def test_recognition_agrees_with_trying_every_structure():
    structures = set(every_structure(4))
    names = ["chain", "lattice", "one-defect", "weak-tree", "strong-tree", "k-submodular"]
    seen = set()
    for seed, kind in enumerate([*names, *names[2:5], None]):
        language = small_language(seed, 4)
        if kind:
            language = algebra.random_language(kind, 4, functions=2, hard=seed >= 6, seed=seed)
        expected = {s.name for s in structures if s.check(language)}
        expected |= {"lattice"} if "chain" in expected else set()
        assert {s.name for s in algebra.recognise(language, *names)} == expected
        seen.add(frozenset(expected))
    assert len(seen) > 4


def test_the_operations_of_a_tree():
    parents = [None, 0, 1, 2, 0]  # the path 3 - 2 - 1 - 0 - 4
    weak, strong = (
        kind(parents).polymorphism.support for kind in (algebra.WeakTree, algebra.StrongTree)
    )
    assert [g(3, 4) for g in weak] == [0, 2]
    assert [g(3, 4) for g in strong] == [1, 1]
    assert [g(2, 4) for g in strong] == [0, 1]
    low, high = algebra.KSubmodular(3).polymorphism.support
    assert (low(1, 2), high(1, 2), low(0, 3), high(0, 3)) == (0, 0, 0, 3)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "tournament-pair"])
def test_each_class_has_symmetric_polymorphisms(kind):
    for seed in range(4):
        structure = algebra.random_structure(kind, seed=seed)
        assert all(structure.symmetric_operation(m).is_symmetric for m in (2, 3, 4, 5))
    language = algebra.random_language(structure, functions=1, hard=True)
    assert algebra.check_polymorphism(language, structure.symmetric_operation(3))


def test_the_chain_behind_a_tournament_pair():
    pair = algebra.random_structure("tournament-pair", 5)
    language = algebra.random_language(pair)
    assert not pair.first.is_associative
    assert is_fractional_polymorphism(language, pair.chain(language).polymorphism)
    (cyclic,) = algebra.recognise(directed_cycle(3), "tournament-pair")
    with pytest.raises(zg.ModelError, match="finite-valued"):
        cyclic.chain(directed_cycle(3))


def test_a_seed_fixes_what_is_generated():
    first, again, other = (algebra.random_language("lattice", seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    models = [algebra.random_instance(first, 30, graph="random", seed=s) for s in (1, 1, 2)]
    costs = [model.term_costs([0, 1, 2] * 10) for model in models]
    assert costs[0] == costs[1] != costs[2]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: algebra.Lattice(3, [(0, 1), (0, 2)]), "1 and 2 have no least upper bound"),
        (lambda: algebra.Lattice(2, [(0, 1), (1, 0)]), "cycle"),
        (lambda: algebra.Lattice(2, [(0, 2)]), "no label 2"),
        (lambda: algebra.WeakTree([None, 2, 1]), "cycle 1 - 2 - 1"),
        (lambda: algebra.StrongTree([None, None]), "one root"),
        (lambda: algebra.Chain([0, 0]), "each label once"),
        (lambda: algebra.Semilattice([[1, 0], [0, 1]], [[0, 0], [0, 0]]), "not idempotent"),
        (lambda: algebra.TournamentPair([[0, 0], [1, 1]]), "symmetric"),
        (lambda: algebra.OneDefect(range(4), (0, 2), 1, 3), "neighbours"),
        (lambda: algebra.SkewBisubmodular(2), "alpha"),
        (lambda: algebra.random_language("ring"), "no class 'ring'"),
        (lambda: algebra.random_language("pentagon", 6), "5 labels"),
    ],
)
def test_a_bad_structure_is_named(build, cause):
    with pytest.raises(zg.ModelError, match=cause):
        build()
