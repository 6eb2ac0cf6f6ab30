import pytest
from fields import FORMS, noisy_image, small_arrays

import zerogap as zg
from zerogap.solver.options import Options, Technique
from zerogap.solver.solve import solve_with


def general(model):
    return solve_with(model, Options(techniques=~Technique.ARRAYS))


@pytest.mark.parametrize("first", range(0, 320, 80))
def test_optimum_and_proof_agree_with_enumeration(first, tmp_path):
    for seed in range(first, first + 80):
        arrays, proof = small_arrays(seed), tmp_path / "proof" if seed % 3 == 0 else None
        model, (optimum, _) = arrays.model(), arrays.optima()
        result = zg.solve(model, proof=proof)
        status = "infeasible" if optimum is None else "optimal"
        assert (result.status, result.objective, result.bound) == (status, optimum, optimum), seed
        if optimum is not None:
            assert arrays.totals(result.array)[0] == optimum, seed
        if proof:
            claim = zg.verify(model, proof)
            assert (claim.kind, claim.bound) == (status, optimum), seed


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("labels", [2, 4])
def test_images_agree_with_the_general_solver(form, labels, tmp_path):
    arrays = noisy_image(labels, 9 if form in ("dense", "each") else 24, labels, form)
    model = arrays.model()
    optimum = general(model).objective
    for proof in (None, tmp_path / "proof"):
        result = zg.solve(model, proof=proof)
        assert (result.status, arrays.totals(result.array)[0]) == ("optimal", optimum)
        assert all(bound <= optimum for _, _, bound in result.history)
    assert zg.verify(model, proof).bound == optimum


@pytest.mark.parametrize("weight", [2, 10, 2**31])
def test_a_large_cut_agrees_with_pymaxflow(weight):
    maxflow = pytest.importorskip("maxflow")
    arrays = noisy_image(0, 130, 2, "potts", weight)
    graph = maxflow.GraphFloat()
    nodes = graph.add_nodes(len(arrays.unary))
    graph.add_edges(*arrays.edges.T, arrays.weights, arrays.weights)
    graph.add_grid_tedges(nodes, *arrays.unary.T)
    result = zg.solve(arrays.model())
    assert result.bound == arrays.totals(result.array)[0] == graph.maxflow()


def test_roof_duality_after_sweeps_agrees_with_the_general_solver(tmp_path):
    model = noisy_image(0, 32, 2, "each").model()
    optimum = general(model).objective
    for proof in (None, tmp_path / "proof"):
        result = zg.solve(model, proof=proof)
        assert result.objective == result.bound == optimum
    assert zg.verify(model, proof).bound == optimum
