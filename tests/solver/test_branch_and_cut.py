"""Branch and cut with no other method beside it, so that every answer is its own."""

import itertools
import math
import random

import pytest
from families import build, optimum
from support import Plain

from zerogap.relax.finish import BasicLP
from zerogap.solver.branch_and_cut import BranchAndCut
from zerogap.solver.options import Options
from zerogap.solver.solve import solve_with


def constrained(seed):
    """Unary costs, tables that forbid a tuple or two, and a few soft pairs."""
    rng = random.Random(seed)
    domains = [rng.choice([2, 2, 3]) for _ in range(rng.randint(5, 10))]
    most = rng.choice([3, 1000, 10**14])
    terms = [([x], {(a,): rng.randint(0, most) for a in range(d)}) for x, d in enumerate(domains)]
    for i in range(rng.randint(12, 45)):
        scope = rng.sample(range(len(domains)), rng.choice([2, 3, 3]))
        rows = list(itertools.product(*(range(domains[x]) for x in scope)))
        if i % 10 == 9:
            terms.append((scope, {row: rng.randint(0, most) for row in rows}))
        else:
            terms.append((scope, dict.fromkeys(rows, 0) | {rng.choice(rows): math.inf}))
    return Plain(domains, terms)


def alone(core):
    """Its number of threads changes from turn to turn, as it does in a race."""
    method, most = BranchAndCut(core), core.run.options.threads
    for threads in itertools.cycle([most, most, 1]):
        if not core.is_open or method.is_spent:
            return
        method.threads = threads if method.uses_threads else 1
        method.advance(1_000_000)


def agree(seeds, most_nodes=math.inf):
    closed = 0
    for seed in seeds:
        plain = constrained(seed)
        options = Options(threads=1 + seed % 3)
        result, best = solve_with(build(plain), options, strategy=alone), optimum(plain)
        if result.status in ("optimal", "infeasible"):
            closed += 1
            assert result.objective == (None if best == math.inf else best), seed
            assert result.nodes <= most_nodes, seed
        else:  # too few of its tables were constraints
            assert result.nodes == 0, seed
    assert closed > 0.8 * len(seeds)


def test_it_agrees_with_enumeration():
    agree(range(100), most_nodes=100)


@pytest.mark.parametrize("fault", ["duals", "value"])
def test_wrong_answers_from_highs_cost_only_time(fault, monkeypatch):
    duals, solve = BasicLP.duals, BasicLP.solve
    if fault == "duals":
        monkeypatch.setattr(BasicLP, "duals", lambda lp: [1.7 * d[::-1] for d in duals(lp)])
    else:
        monkeypatch.setattr(BasicLP, "solve", lambda lp, *a: (solve(lp, *a), math.inf)[1])
    agree([0, 1, 2, 3])
