"""However a proof or its model is changed, the checker accepts nothing that enumeration refutes.

A changed proof keeps no claim of its own. It is made to claim one unit more than the optimum, which
is false whatever its steps, so the checker must reject it.
"""

import math
import random
from collections import Counter

import families
import numpy as np
import pytest
from families import FORBIDDEN, build, draw, optimum, totals
from proof_files import load, save
from support import Plain, random_plain
from tester import draw_setting, run

import zerogap as zg
from zerogap.proof.steps import Kind, Step
from zerogap.solver.options import Technique

EXTREMES = [0, -1, 2**31, 2**60 - 1, 2**60, 2**61, 2**62 - 1, 1 - 2**62, 2**63 - 1, -(2**63)]


@pytest.fixture(scope="module")
def proofs(tmp_path_factory):
    """Feasible models, their optima, and the steps of their proofs."""
    found, path = [], tmp_path_factory.mktemp("proofs") / "p"
    techniques = [Technique(0), ~Technique(0), *Technique]
    for seed in range(45):
        alone = techniques[seed % len(techniques)]
        kinds = {Technique.CLIQUES: [families.packing], Technique.PARTS: [families.islands]}
        plain = draw(seed, 8, kinds.get(alone, families.FAMILIES))
        if (least := optimum(plain)) < math.inf:
            run(build(plain), draw_setting(seed, alone)._replace(with_proof=True), path)
            found.append((plain, least, load(path)))
    return found


def mutated(steps, rng):
    steps, at = list(steps), rng.randrange(len(steps))
    step, words = steps[at][0], list(steps[at][1])
    match rng.choice(["delete", "repeat", "swap", "kind", "length", "word", "word", "word"]):
        case "delete":
            del steps[at : at + rng.choice([1, 1, 2, 5])]
        case "repeat":
            steps.insert(rng.randrange(len(steps)), steps[at])
        case "swap":
            steps[at], steps[at - 1] = steps[at - 1], steps[at]
        case "kind":
            steps[at] = rng.choice(list(Step)), words
        case "length":
            steps[at] = step, rng.choice([words[1:], words[:-1], [*words, rng.randrange(3)]])
        case "word" if words:
            i = rng.randrange(len(words))
            near = [words[i] + 1, words[i] - 1, -words[i], 2 * words[i], rng.randrange(6)]
            words[i] = max(-(2**63), min(2**63 - 1, rng.choice([*near, rng.choice(EXTREMES)])))
            steps[at] = step, words
    return steps


def accepts(model, steps, path):
    try:
        zg.verify(model, save(steps, path))
    except zg.ProofError:
        return False
    return True


def test_no_changed_proof_shows_more_than_the_optimum(proofs, tmp_path):
    rng, still_valid = random.Random(0), Counter()
    for plain, least, steps in proofs:
        model = build(plain)
        for trial in range(7):
            changed = steps[:-1]
            for _ in range(rng.choice([1, 1, 2, 4])):
                changed = changed and mutated(changed, rng)
            assert not accepts(model, [*changed, (Step.CLAIM, [0, least + 1])], tmp_path / "p")
            if trial < 2:
                still_valid[accepts(model, [*changed, steps[-1]], tmp_path / "p")] += 1
    assert min(still_valid[True], still_valid[False]) > 8  # both kinds of change occur


def test_no_proof_holds_for_a_model_with_a_better_assignment(proofs, tmp_path):
    """Any assignment is made the optimum, by one unit, through one cost of one term."""
    rng, tried = random.Random(1), 0
    for plain, least, steps in proofs:
        costs, bound = totals(plain), (Step.CLAIM, [Kind.BOUND, least])
        rows = np.argwhere(costs < FORBIDDEN).tolist()
        for values in rng.sample(rows, min(len(rows), 4)) if plain.terms else []:
            terms, t = list(plain.terms), rng.randrange(len(plain.terms))
            scope, table = terms[t]
            row = tuple(values[x] for x in scope)
            terms[t] = scope, table | {row: table[row] - int(costs[tuple(values)]) + least - 1}
            cheaper = build(Plain(plain.domains, terms, plain.top))
            assert not accepts(cheaper, [*steps[:-1], bound], tmp_path / "p")
            tried += 1
    assert tried > 100


def test_a_refutation_does_not_hold_once_an_assignment_is_allowed(tmp_path):
    rng, tried = random.Random(2), 0
    for seed in range(250):
        plain = draw(seed, 8, [families.frustrated, families.odd, families.functional])
        if optimum(plain) < math.inf:
            continue
        run(build(plain), draw_setting(seed)._replace(with_proof=True), tmp_path / "p")
        for _ in range(4):
            values = [rng.randrange(size) for size in plain.domains]
            rows = [tuple(values[x] for x in scope) for scope, _ in plain.terms]
            terms = [(s, t | {r: 0}) for (s, t), r in zip(plain.terms, rows, strict=True)]
            with pytest.raises(zg.ProofError):
                zg.verify(build(Plain(plain.domains, terms)), tmp_path / "p")
            tried += 1
    assert tried > 50


def random_steps(rng, variables):
    """Small words make many of these steps valid, in ways that the solver never writes."""

    def some(count, high=3):
        return [rng.randrange(high) for _ in range(count)]

    x, y = sorted(rng.sample(range(variables), 2))
    search = [
        (Step.BRANCH, [x, *sorted(some(2))]),
        (Step.PRUNE, some(2, 6)),
        (Step.MOVE, [rng.randrange(6), rng.choice([1, -2, 5, *EXTREMES])]),
        (Step.DEFER, [1]),
        (Step.RESUME, [1]),
        *[(Step.CLOSE, [])] * 2,
    ]
    amounts = [rng.choice([-3, 1, 4, 2**60 - 1, 1 - 2**60]) for _ in range(rng.randint(1, 3))]
    return rng.choice(
        [
            [(Step.FORBID, [rng.randint(1, 4)])],
            [(Step.REMOVE, [x, *some(rng.randint(1, 2))])],
            [(Step.DOMINATED, [x, *some(rng.choice([2, 2, 4]))])],
            [(rng.choice([Step.FIX, Step.ELIMINATE]), [x])],
            [(Step.SUBSTITUTE, rng.sample([x, y], 2))],
            [(Step.TRANSFER, [2, 1, x, y, rng.choice([x, y]), *amounts])],
            [(Step.DROP, [x, y])],
            [(Step.CLIQUE, [variables, x, *some(1), y, *some(1)])],
            [(Step.CASE, [x, *some(1)]), (Step.ELIMINATE, [y]), (Step.END, [])],
            [(Step.PART, rng.sample([x, y], rng.randint(1, 2))), (Step.END, [])],
            [(Step.SEARCH, []), (Step.RESUME, [0]), *rng.choices(search, k=rng.randint(1, 4))],
        ]
    )


def test_no_sequence_of_valid_steps_raises_the_optimum(tmp_path):
    """Steps are kept while the checker takes them. Eliminating the rest then shows the most."""
    taken, path = Counter(), tmp_path / "p"
    for seed in range(150):
        rng, plain = random.Random(seed), random_plain(seed, variables=4, terms=7, arity=2)
        count, least = len(plain.domains), optimum(plain)
        if count < 2 or least == math.inf:
            continue
        model, steps = build(plain), []
        tries = [random_steps(rng, count) for _ in range(8)]
        for more in [*tries, *([(Step.ELIMINATE, [x])] for x in range(count + 1))]:
            if accepts(model, [*steps, *more, (Step.CLAIM, [Kind.BOUND, -(2**63)])], path):
                steps += more
                taken.update(step for step, _ in more)
        assert not accepts(model, [*steps, (Step.CLAIM, [Kind.BOUND, least + 1])], path), steps
    assert len(taken) >= 18, taken


def test_a_claim_needs_an_assignment_that_meets_its_bound(proofs, tmp_path):
    for plain, least, steps in proofs[:30]:
        costs = totals(plain)
        worst = [int(a) for a in np.unravel_index(costs.argmax(), costs.shape)]
        claim = (Step.CLAIM, [Kind.OPTIMAL, least, *worst])
        if costs.max() > least:
            assert not accepts(build(plain), [*steps[:-1], claim], tmp_path / "p")
        assert not accepts(build(plain), [*steps[:-1], (Step.CLAIM, [3, 0])], tmp_path / "p")
