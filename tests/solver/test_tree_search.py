"""Search on the elimination tree against plain elimination, at sizes where threads share work."""

import numpy as np
import pytest

import zerogap as zg
from zerogap._native import Stop
from zerogap._native import solver as native
from zerogap.model.dense import densified
from zerogap.relax.problem import to_problem


def spin_glass(seed, side=11):
    rng, model = np.random.default_rng(seed), zg.Model()
    for x in range(side * side):
        model.add_variable(f"x{x}", 2)
    for x in range(side * side):
        for y in [x + 1] * (x % side < side - 1) + [x + side] * (x < side * (side - 1)):
            model.add_term(
                [x, y], rng.integers(0, 9, (2, 2)) + rng.integers(-30, 30) * np.eye(2, dtype=int)
            )
    return to_problem(densified(model._network()))


@pytest.mark.parametrize(("threads", "memory"), [(1, 2**24), (2, 2**24), (3, 1)])
def test_it_finds_the_least_total(threads, memory):
    stop = Stop(120)
    for seed in range(6):
        problem = spin_glass(seed)
        ordering = native.min_fill(problem, seed, 30, 10**9, stop)
        exact, split = (native.Buckets(problem, ordering, size) for size in (2.0**30, 32))
        assert exact.build(1, stop) and split.build(1, stop) and split.bound < exact.bound
        search = native.TreeSearch(split, memory, threads)
        below = (split.bound + exact.bound) // 2
        assert below <= search.run(below, 10**12, stop) <= exact.bound
        assert search.run(exact.bound + 5, 10**12, stop) == exact.bound
        assert problem.total(search.solution(exact.bound, stop)) == exact.bound
