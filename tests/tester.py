"""A seeded tester for the solver. It shrinks each failure to a small model before it reports it.

The tests run a fixed range of seeds. To hunt for faults on others:

    python tests/tester.py --first 1000000 --seconds 600
"""

import argparse
import faulthandler
import functools
import itertools
import math
import operator
import random
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from families import as_arrays, build, draw, optimum
from support import Plain

import zerogap as zg
from zerogap._native import Isa
from zerogap.solver.options import Options, Technique
from zerogap.solver.search import Search
from zerogap.solver.solve import solve_with

ALL = ~Technique(0)


class Setting(NamedTuple):
    options: Options
    patience: int = 0  # effort that other methods get before the search, which ends small models
    with_proof: bool = False
    with_start: bool = False


def draw_setting(seed, techniques=None):
    rng = random.Random(f"setting {seed}")
    if techniques is None:
        some = [technique for technique in Technique if rng.random() < 0.5]
        techniques = rng.choice([ALL, functools.reduce(operator.or_, some, Technique(0))])
    effort = rng.choice([300, 3000, 30_000])
    options = Options(
        time_limit=60,
        threads=rng.choice([1, 1, 1, 2, 3]),
        gap=rng.choice([0] * 7 + [0.4]),
        seed=seed,
        memory_limit=rng.choice([None] * 8 + [1, 20_000]),
        techniques=techniques,
        isa=rng.choice(list(Isa)),
        first_effort=effort,
    )
    patience = rng.choice([0, 30 * effort, 3_000_000, 3_000_000])
    return Setting(options, patience, rng.random() < 0.5, rng.random() < 0.15)


def run(model, setting, proof):
    rng = random.Random(setting.options.seed)
    start = [rng.randrange(size) for size in model.domains] if setting.with_start else None
    with mock.patch.object(Search, "head_start", setting.patience):
        return solve_with(model, setting.options, start, proof if setting.with_proof else None)


def check(plain, setting, proof, oracle=optimum):
    """Assert that the result, each bound on the way to it, and its proof are right."""
    tries_arrays = Technique.ARRAYS in setting.options.techniques and setting.options.seed % 3
    model, least = (tries_arrays and as_arrays(plain)) or build(plain), oracle(plain)
    result = run(model, setting, proof)
    for _, objective, bound in [*result.history, (0, result.objective, result.bound)]:
        assert bound is None or bound <= least, f"the bound {bound} is above {least}"
        assert objective is None or objective >= least, f"{objective} is below {least}"
    if least == math.inf:
        assert result.status == "infeasible", f"{result.status}, though infeasible"
    else:
        assert result.assignment is not None, f"{result.status}, though the optimum is {least}"
        assert plain.cost(result.assignment) == result.objective
        allowed = setting.options.gap * abs(result.objective) * (1 + 1e-12)
        assert result.objective - result.bound <= allowed, "the gap is open"
        assert (result.status == "optimal") == (result.bound == result.objective)
    if setting.with_proof:
        claim = zg.verify(model, proof)
        assert claim.kind == {"feasible": "bound"}.get(result.status, result.status)
        assert (claim.bound, claim.objective) == (result.bound, result.objective)
        assert claim.assignment == result.assignment


def _without_variable(plain, x):
    terms = []
    for scope, table in plain.terms:
        kept = [i for i, y in enumerate(scope) if y != x]
        rows = [
            row for row in table if all(a == 0 for a, y in zip(row, scope, strict=True) if y == x)
        ]
        costs = {tuple(row[i] for i in kept): table[row] for row in rows}
        terms.append(([scope[i] - (scope[i] > x) for i in kept], costs))
    return Plain(plain.domains[:x] + plain.domains[x + 1 :], terms, plain.top)


def _without_last_value(plain, x):
    domains = [size - (y == x) for y, size in enumerate(plain.domains)]
    terms = [
        (scope, {row: table[row] for row in itertools.product(*(range(domains[y]) for y in scope))})
        for scope, table in plain.terms
    ]
    return Plain(domains, terms, plain.top)


def _simpler(plain):
    """Models that are one change smaller, the largest changes first."""
    domains, terms, top = plain.domains, plain.terms, plain.top
    yield from (_without_variable(plain, x) for x in range(len(domains)))
    yield from (Plain(domains, terms[:t] + terms[t + 1 :], top) for t in range(len(terms)))
    yield from (_without_last_value(plain, x) for x, size in enumerate(domains) if size > 1)
    if top is not None:
        yield Plain(domains, terms)
    for t, (scope, table) in enumerate(terms):
        for row in (row for row, cost in table.items() if cost):
            yield Plain(domains, [*terms[:t], (scope, table | {row: 0}), *terms[t + 1 :]], top)


def shrink(plain, fails, most_trials=400):
    """A smaller model that still fails. Passes over the changes repeat while one succeeds."""
    tried, has_shrunk = 0, False  # in this pass
    changes = _simpler(plain)
    for _ in range(most_trials):
        if (smaller := next(changes, None)) is None:
            if not has_shrunk:
                break
            changes, tried, has_shrunk = _simpler(plain), 0, False
        elif fails(smaller):
            plain, has_shrunk = smaller, True
            changes = itertools.islice(_simpler(plain), tried, None)
        else:
            tried += 1
    return plain


def confirm(plain, setting, proof, oracle=optimum, most_trials=400):
    """As `check`, but a failure is reported on a shrunk model."""

    def fault(candidate):
        try:
            check(candidate, setting, proof, oracle)
        except Exception as error:
            return error

    if (first := fault(plain)) is not None:
        small = shrink(plain, lambda p: type(fault(p)) is type(first), most_trials)
        terms = [(scope, list(table.values())) for scope, table in small.terms]
        model = f"domains {small.domains}, top {small.top}, terms {terms}"
        error = fault(small) or first
        raise AssertionError(f"{error!r}\n{setting}\n{model}") from error


def proved_optimum(plain, proof):
    """For models too large to enumerate, a proof that verifies is the reference."""
    zg.solve(model := build(plain), proof=proof)
    claim = zg.verify(model, proof)
    return math.inf if claim.kind == "infeasible" else claim.bound


def hunt(first, seconds, bits):
    with tempfile.TemporaryDirectory() as folder:
        faults, proof = 0, Path(folder, "proof")
        oracle = optimum if bits <= 20 else functools.partial(proved_optimum, proof=proof)
        for seed in itertools.count(first):
            if time.process_time() > seconds or faults >= 5:
                print(f"seeds {first} to {seed - 1}: {faults} faults")
                return faults
            Path(folder, "seed").write_text(str(seed))  # a crash leaves this behind
            try:
                confirm(draw(seed, bits, oracle=oracle), draw_setting(seed), proof, oracle)
            except AssertionError as error:
                print(f"seed {seed}: {error}\n", flush=True)
                faults += 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Compare the solver with enumeration.")
    parser.add_argument("--first", type=int, default=10**6, help="the first seed")
    parser.add_argument("--seconds", type=float, default=60, help="of processor time")
    parser.add_argument("--bits", type=int, default=15, help="log2 of the number of assignments")
    faulthandler.enable()
    raise SystemExit(hunt(**vars(parser.parse_args())) > 0)
