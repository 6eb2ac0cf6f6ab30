"""Wherever a run is stopped, and however little memory it has, what it returns holds."""

import math

import pytest
from fields import noisy_image, spotted

import zerogap as zg
from zerogap._native import Stop
from zerogap.solver.arrays import cut, prepare

CASES = {
    "flow": lambda: noisy_image(0, 12, 2, "potts"),
    "levels": lambda: noisy_image(0, 12, 5, "convex"),
    "roof": lambda: noisy_image(0, 7, 2, "each"),
    "regions": lambda: spotted(1, 14),
}


@pytest.mark.parametrize("case", CASES)
def test_a_run_can_stop_at_any_check(case, monkeypatch, tmp_path):
    arrays, proof = CASES[case](), tmp_path / "proof"
    model, check = arrays.model(), prepare.chunks
    optimum, statuses, stops = zg.solve(model).objective, set(), []
    left = allowed = 0

    def counted(count, width):
        nonlocal left
        left -= 1
        if left < 0:
            stops[-1].request()
        return check(count, width)

    monkeypatch.setattr("zerogap.solver.run.Stop", lambda s: stops.append(Stop(s)) or stops[-1])
    monkeypatch.setattr(prepare, "chunks", counted)
    while left <= 0:
        left = allowed = allowed + 1 + allowed // 4
        result = zg.solve(model, proof=proof)
        assert zg.verify(model, proof).bound == result.bound <= optimum
        assert result.array is None or arrays.totals(result.array)[0] == result.objective
        statuses.add(result.status)
    assert result.objective == result.bound == optimum and len(statuses) > 1


def test_a_stopped_flow_still_gives_a_bound(monkeypatch, tmp_path):
    arrays, max_flow = noisy_image(0, 12, 2, "potts"), cut.grid.max_flow
    model, stop = arrays.model(), Stop(math.inf)
    optimum = zg.solve(model).objective
    monkeypatch.setattr("zerogap.solver.run.Stop", lambda _: stop)
    monkeypatch.setattr(cut.grid, "max_flow", lambda *given: stop.request() or max_flow(*given))
    result = zg.solve(model, proof=tmp_path / "proof")
    assert zg.verify(model, tmp_path / "proof").bound == result.bound < optimum
    assert optimum < result.objective == arrays.totals(result.array)[0]


@pytest.mark.parametrize("case", CASES)
def test_little_memory_changes_the_method_and_not_the_optimum(case):
    model = CASES[case]().model()
    results = [zg.solve(model, memory_limit=limit) for limit in (None, 10**5, 1000)]
    assert {(r.status, r.objective) for r in results} == {("optimal", results[0].bound)}


def test_a_search_that_does_not_fit_is_reported(caplog):
    result = zg.solve(noisy_image(0, 200, 32, "linear").model(), memory_limit=10**6)
    assert result.status != "optimal" and "memory_limit is 1000000" in caplog.text


def test_a_gap_on_two_threads_leaves_a_mask_that_an_optimum_agrees_with():
    arrays = noisy_image(1, 92, 32, "potts", weight=1)
    model = arrays.model()
    optimum, result = zg.solve(model).objective, zg.solve(model, gap=0.02, threads=2)
    assert result.bound <= optimum < result.objective and result.gap <= 0.02
    mask = result.persistent(threads=2)
    assert 0.02 < mask.mean() < 1
    arrays.forbidden[mask] = True
    arrays.forbidden[mask, result.array[mask]] = False
    assert zg.solve(arrays.model()).objective == optimum
