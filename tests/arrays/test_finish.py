"""Fields whose LP has a gap in a few places, so that only the exact finish can close it."""

import pytest
from fields import spotted

import zerogap as zg
from zerogap.proof.reader import read_steps
from zerogap.proof.steps import Step
from zerogap.solver.options import Options, Technique
from zerogap.solver.solve import solve_with


def steps_of(proof):
    with open(proof, "rb") as stream:
        return [step for step, _ in read_steps(stream, 2**24)]


def test_regions_with_many_labels_agree_with_the_general_solver():
    model = spotted(0, 12, labels=9).model()
    result = zg.solve(model)
    assert result.bound == solve_with(model, Options(techniques=~Technique.ARRAYS)).objective
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(6))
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
