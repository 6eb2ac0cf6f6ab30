"""Parts, subtrees and their joined proofs against enumeration. The tasks run in this process."""

import itertools
import math
import random

import numpy as np
import pytest
from support import Plain

import zerogap as zg
from zerogap.interop.cluster.coordinator import _publish
from zerogap.interop.cluster.parts import independent_parts, write_proof
from zerogap.interop.cluster.task import Task, Work
from zerogap.solver.options import Options, Technique
from zerogap.solver.shrink import shrink
from zerogap.solver.solve import solve_with


def two_clusters(rng):
    domains = [rng.randint(2, 3) for _ in range(7)]
    groups = rng.choice([[range(7)], [(0, 2, 4, 6), (1, 3, 5)]])
    hardness, unit, terms = rng.choice([0, 0.1, 0.3]), rng.choice([1, 10]), []
    for group in groups:
        for scope in [
            *itertools.combinations(group, 2),
            rng.sample(group, 3),
            rng.sample(group, 1),
        ]:
            tuples = itertools.product(*(range(domains[x]) for x in scope))
            costs = {
                t: math.inf if rng.random() < hardness else unit * rng.randint(-2, 6)
                for t in tuples
            }
            terms.append((scope, costs))
    return Plain(domains, terms, rng.choice([None, None, 12 * unit]))


def scattered(rng, finishes):
    """A strategy that splits at random, and abandons some tasks unless it `finishes`."""

    def strategy(core):
        shrink(core)
        if not core.is_open:
            return
        parts = independent_parts(core.problem, 3, core.bounds.cutoff - core.form.base)
        step = core.step if len(parts) == 1 else 1
        for part in parts:
            part.split(part.root, rng.choice([1, 2, 5]))
            part.root.needs_task = not part.root.children or rng.random() < 0.2
            for subtree in part.root.still_open(math.inf):
                if subtree.needs_task and (finishes or rng.random() < 0.8):
                    options = Options(techniques=Technique(rng.randrange(2 ** len(Technique))))
                    work = Work(
                        Task(0, part.portable, subtree.cases, step, part.cutoff, options, True)
                    )
                    proof, report = work.solve(), work.report()
                    subtree.proved, subtree.read_proof = report.bound, proof.__bytes__
                    if report.values is not None:
                        part.offer(np.frombuffer(report.values, "<i4").copy())
        write_proof(parts, core.run.proof)
        _publish(core, parts, proved=True)

    return strategy


@pytest.mark.parametrize("seed", range(60))
def test_joined_proofs_agree_with_enumeration(seed, tmp_path):
    rng, finishes = random.Random(seed), seed % 3 > 0
    plain = two_clusters(rng)
    model, optimum = plain.model(), plain.optimum()
    options = Options(techniques=rng.choice([Technique(0), Technique.DOMINANCE, ~Technique(0)]))
    result = solve_with(model, options, proof=tmp_path / "p", strategy=scattered(rng, finishes))
    assert zg.verify(model, tmp_path / "p").bound == result.bound
    bound = math.inf if result.bound is None else result.bound
    assert bound == optimum if finishes else bound <= optimum
    if result.assignment is not None:
        assert plain.cost(result.assignment) == result.objective
