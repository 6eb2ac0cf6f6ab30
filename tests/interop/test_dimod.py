import itertools
import json
import unittest

import dimod
import dimod.testing
import numpy as np
import pytest

import zerogap as zg
from zerogap.interop.dimod import ZerogapSampler, from_dimod


@dimod.testing.load_sampler_bqm_tests(ZerogapSampler)
class TestDimodsOwnChecks(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(ZerogapSampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("seed", range(15))
def test_binary_models_agree_with_the_exact_solver(vartype, seed):
    rng, unit = np.random.default_rng(seed), [1, 1e-9, 1e6][seed % 3]
    labels = [0, "0", ("a", 1), frozenset([2]), 7, "x3", -1, "b"]
    linear = {v: unit * rng.normal() for v in labels}
    pairs = [pair for pair in itertools.combinations(labels, 2) if rng.random() < 0.7]
    quadratic = {pair: unit * rng.normal() for pair in pairs}
    bqm = dimod.BQM(linear, quadratic, unit * rng.normal(), vartype)
    ours, exact = ZerogapSampler().sample(bqm), dimod.ExactSolver().sample(bqm).first
    assert ours.first.sample == exact.sample
    assert ours.info["status"] == "optimal"
    assert ours.info["bound"] == pytest.approx(exact.energy, abs=unit * 1e-4)
    assert json.dumps(ours.to_serializable())


@pytest.mark.parametrize("seed", range(15))
def test_discrete_models_agree_with_the_exact_solver(seed):
    rng, dqm = np.random.default_rng(seed), dimod.DQM()
    for label in "edcba":
        dqm.add_variable(int(rng.integers(1, 5)), label)
        dqm.set_linear(label, rng.normal(size=dqm.num_cases(label)))
    for u, v in itertools.combinations("abcde", 2):
        if rng.random() < 0.7:
            dqm.set_quadratic(u, v, rng.normal(size=(dqm.num_cases(u), dqm.num_cases(v))))
    dqm.offset = 1 / 3
    ours, exact = ZerogapSampler().sample_dqm(dqm), dimod.ExactDQMSolver().sample_dqm(dqm).first
    assert ours.first.sample == exact.sample
    assert ours.info["bound"] == pytest.approx(exact.energy, abs=1e-7)


def test_case_labels_are_decoded():
    dqm = dimod.CaseLabelDQM()
    for v in "uv":
        dqm.add_variable(["red", "green"], v, shared_labels=True)
    dqm.set_quadratic_case("u", "green", "v", "red", -1)
    model = from_dimod(dqm)
    assert model.decode(zg.solve(model).assignment) == {"u": "green", "v": "red"}


def test_a_stopped_sampler_still_has_a_sample():
    bqm = dimod.generators.ran_r(1, 60, seed=1)
    samples = ZerogapSampler().sample(bqm, time_limit=0)
    assert samples.info["status"] == "feasible"
    dimod.testing.assert_sampleset_energies(samples, bqm)


def test_bad_input():
    with pytest.raises(zg.ModelError, match="NaN"):
        from_dimod(dimod.BQM({0: float("inf")}, {}, 0, "SPIN"))
    with pytest.raises(zg.ModelError, match="not ConstrainedQuadraticModel"):
        from_dimod(dimod.CQM())
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        ZerogapSampler().sample_qubo({(0, 1): -1}, num_reads=10)
