"""Fields whose LP has a gap in a few places, so that only the exact finish can close it."""

import numpy as np
import pytest
from fields import Arrays, grid_edges

import zerogap as zg
from zerogap.proof.reader import read_steps
from zerogap.proof.steps import Step
from zerogap.solver.options import Options, Technique
from zerogap.solver.solve import solve_with


def spotted(seed, side=18):
    """Clear data, but for a few spots. These have parallel edges, and huge and forbidden costs."""
    rng, labels = np.random.default_rng(seed), 3 + seed % 2
    unary = 12 * (np.arange(labels) != rng.integers(labels, size=(side**2, 1)))
    edges = grid_edges(side, side)
    for corner in rng.choice(side * (side - 3), 3):
        spot = corner + np.add.outer([0, side, 2 * side], range(3)).ravel()
        unary[spot] = rng.integers(3, size=(9, labels))
        edges = np.concatenate([edges, rng.choice(spot, (24, 2))])
    tables = rng.integers(2, size=(len(edges), labels, labels))
    tables[-72:] *= 5
    unary[rng.random(unary.shape) < 0.03] = 10**7
    forbidden = (rng.random(unary.shape) < 0.05 * (seed % 3)) & (np.arange(labels) > 0)
    return Arrays(unary, edges, tables, np.ones(len(edges), int), forbidden)


def steps_of(proof):
    with open(proof, "rb") as stream:
        return [step for step, _ in read_steps(stream, 2**24)]


@pytest.mark.parametrize("seed", range(12))
def test_regions_give_the_optimum_and_its_proof(seed, tmp_path):
    arrays, proof = spotted(seed), tmp_path / "proof"
    model = arrays.model()
    optimum = solve_with(model, Options(techniques=~Technique.ARRAYS)).objective
    for result in (zg.solve(model), zg.solve(model, proof=proof)):
        assert (result.status, arrays.totals(result.array)[0]) == ("optimal", optimum)
        assert all(bound <= optimum for _, _, bound in result.history)
    claim = zg.verify(model, proof)
    assert (claim.kind, claim.bound) == ("optimal", optimum)
    assert steps_of(proof)[:2] == [Step.SHIFT, Step.TRANSFER]
