"""What holds for every run: the paper's promise, exact numbers, independence, and the limits."""

import itertools
import math
import random
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import families
import numpy as np
import pytest
from families import build, draw, optimum
from samples import dense_wcsp
from support import SHARED, needs_shared

import zerogap as zg
from zerogap._native import Isa, Stop
from zerogap._native import solver as native
from zerogap.algebra.generate import KINDS
from zerogap.relax.problem import exact_dual, to_problem
from zerogap.solver import strategy
from zerogap.solver.ascend import ascend
from zerogap.solver.method import Method
from zerogap.solver.options import Options, Technique
from zerogap.solver.search import Search
from zerogap.solver.solve import solve_with

TRAPS = {
    "non-core-k4": 0,
    "same-scope": 1,
    "repeated-variable": 1,
    "triangle": 1,
    "sign-soft": 2,
    "sign-hard": None,
    "huge-costs": 576460752303423489,
    "total-reaches-top": None,
}


@needs_shared
@pytest.mark.parametrize("name", TRAPS)
def test_traps(name, tmp_path):
    model = zg.read(SHARED / "instances" / "traps" / f"{name}.wcsp")
    for techniques in (Technique(0), *Technique, ~Technique(0)):
        result = solve_with(model, Options(techniques=techniques), proof=tmp_path / "p")
        claim = zg.verify(model, tmp_path / "p")
        assert result.status == claim.kind == ("infeasible" if TRAPS[name] is None else "optimal")
        assert result.objective == result.bound == claim.bound == TRAPS[name]


def test_costs_beyond_a_float_keep_their_last_digit(tmp_path):
    model, big = zg.Model(), 2**56
    model.add_variables([2] * 4)
    for i, scope in enumerate(itertools.combinations(range(4), 2)):
        model.add_term(scope, [[big + i, 0], [0, big + i + 1]])
    least = min(map(model.evaluate, itertools.product((0, 1), repeat=4)))
    for techniques in (Technique(0), *Technique):
        result = solve_with(model, Options(techniques=techniques), proof=tmp_path / "p")
        assert result.objective == zg.verify(model, tmp_path / "p").bound == least


@pytest.mark.parametrize("sweeps", [0, 2], ids=["no ascent", "short ascent"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_lp_alone_solves_the_papers_classes(kind, sweeps, monkeypatch):
    """The search is given no effort, so only the LP and its self-reduction can end the run."""
    monkeypatch.setattr(Search, "head_start", 10**18)
    monkeypatch.setattr(strategy, "ascend", lambda core: ascend(core, sweeps))
    techniques = Technique.LP | (Technique.ASCENT if sweeps else Technique(0))
    for seed in (sweeps, sweeps + 1):
        language = zg.algebra.random_language(kind, hard=seed % 2 == 1, seed=seed, shuffle=True)
        model = zg.algebra.random_instance(language, 60, graph="random", ties=True, seed=seed)
        result = solve_with(model, Options(time_limit=60, techniques=techniques))
        assert (result.status, result.nodes) == ("optimal", 0)
        assert result.objective == zg.bound(model).value


@pytest.mark.parametrize("labels", [2, 3, 4, 5, 7, 8, 9, 16, 17, 33])
def test_every_instruction_set_reaches_the_portable_bound(labels):
    rng, model = np.random.default_rng(labels), zg.Model()
    model.add_variables([labels] * 10 + [3, 2])
    for scope in [*rng.permutation(list(itertools.combinations(range(12), 2)))[:24], (0, 10, 11)]:
        costs = rng.integers(0, 100, model.domains[list(scope)]).astype(float)
        costs[(0,) * len(scope)] = math.inf if len(scope) > 2 or rng.random() < 0.3 else 7
        model.add_term(list(scope), costs)
    model.add_terms(np.arange(10), rng.integers(0, 100, (10, labels)))
    problem, bounds = to_problem(model._network()), {}
    for isa in Isa:
        ascent = native.Ascent(problem, isa)
        claimed = ascent.sweep(20, math.inf, Stop(math.inf))
        dual = exact_dual(problem, ascent.shifts())
        bounds[isa] = dual.gain / dual.factor
        assert bounds[isa] == pytest.approx(claimed, abs=0.05)
        assert bounds[isa] == pytest.approx(bounds[Isa.portable], abs=0.05)
    assert bounds[Isa.portable] > 10


def fingerprint(model, seed=3):
    result = solve_with(model, Options(seed=seed, first_effort=3000))
    return result.assignment, result.nodes, [entry[1:] for entry in result.history]


def test_one_seed_gives_one_run_whatever_else_is_solved():
    kinds = [families.glass, families.frustrated, families.packing]
    models = [build(kinds[seed % 3](random.Random(seed), 40)) for seed in range(9)]
    alone = list(map(fingerprint, models))
    assert sum(nodes > 0 for _, nodes, _ in alone) >= 3
    assert list(map(fingerprint, reversed(models))) == alone[::-1]
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(fingerprint, models * 2)) == alone * 2


@pytest.fixture
def hard(tmp_path):
    (tmp_path / "hard.wcsp").write_text(dense_wcsp(60))
    return zg.read(tmp_path / "hard.wcsp")


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seconds", [0, 0.002, 0.1])
def test_a_stopped_run_proves_its_bound(hard, seconds, threads, tmp_path):
    result = zg.solve(hard, time_limit=seconds, threads=threads, proof=tmp_path / "p")
    claim = zg.verify(hard, tmp_path / "p")
    assert result.status == ("unknown" if result.assignment is None else "feasible")
    assert (claim.kind, claim.bound, claim.objective) == ("bound", result.bound, result.objective)
    if result.assignment is not None:
        assert result.bound < result.objective == hard.evaluate(result.assignment)


def test_a_stop_at_any_improvement_leaves_a_true_and_proved_result(tmp_path):
    stopped = 0
    for seed in range(80):
        plain, runs, left = draw(seed, 12, families.FAMILIES[1:]), [], itertools.count(-(seed % 5))

        def minimise(core, runs=runs):
            runs.append(core.run)
            strategy.minimise(core)

        def callback(_, runs=runs, left=left):
            if runs and next(left) >= 0:
                runs[0].stop.request()

        model, least, options = build(plain), optimum(plain), Options(first_effort=300)
        result = solve_with(model, options, None, tmp_path / "p", callback, minimise)
        assert zg.verify(model, tmp_path / "p").bound == result.bound
        assert least == math.inf if result.bound is None else result.bound <= least
        stopped += result.status in ("feasible", "unknown")
    assert stopped > 25


def test_without_memory_the_search_goes_depth_first_and_still_ends(tmp_path):
    (tmp_path / "m.wcsp").write_text(dense_wcsp(15))
    model = zg.read(tmp_path / "m.wcsp")
    tracemalloc.start()
    cramped = zg.solve(model, memory_limit=1, proof=tmp_path / "p")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert cramped.status == "optimal" and cramped.nodes > 0 and peak < 2**25
    assert cramped.objective == zg.solve(model).objective == zg.verify(model, tmp_path / "p").bound


def test_an_error_in_the_callback_reaches_the_caller_and_leaves_no_proof(hard, tmp_path):
    with pytest.raises(ZeroDivisionError):
        zg.solve(hard, callback=lambda _: 1 / 0, proof=tmp_path / "p")
    assert [path.name for path in tmp_path.iterdir()] == ["hard.wcsp"]


@pytest.mark.parametrize(
    "option",
    [
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"threads": 0},
        {"gap": "wide"},
        {"memory_limit": 0},
        {"start": [0]},
        {"callback": 3},
    ],
    ids=str,
)
def test_a_bad_option_is_named(option):
    with pytest.raises(zg.ModelError, match=next(iter(option))):
        zg.solve(zg.Model(), **option)


def test_proposals_that_gain_nothing_cannot_starve_the_search(monkeypatch):
    class Futile(Method):
        def __init__(self, core):
            self._core = core

        def advance(self, effort):
            pass

        def proposal(self, leading):
            return self._core.draft()

    monkeypatch.setattr(strategy, "_methods", lambda _, core: [Search(core), Futile(core)])
    plain = families.glass(random.Random(4), 16)
    result = solve_with(build(plain), Options(30, techniques=Technique(0), first_effort=10))
    assert (result.status, result.objective) == ("optimal", optimum(plain))
