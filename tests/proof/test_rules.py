"""Each rule, on a step that it must refuse, and proofs written by hand from the manual."""

import math

import pytest
from proof_files import save

import zerogap as zg
from zerogap.proof.steps import Kind, Step

DIFFERENT = [[1, 0], [0, 1]]


@pytest.fixture
def triangle():
    """Its optimum is 1, and its LP gives 0."""
    model = zg.Model()
    model.add_variables([2, 2, 2])
    model.add_terms([[0, 1], [0, 2], [1, 2]], zg.Table(DIFFERENT))
    return model


def shown(model, steps, path):
    """The highest whole bound, up to 9, that the steps prove."""
    for bound in range(9, -10, -1):
        try:
            return zg.verify(model, save([*steps, (Step.CLAIM, [Kind.BOUND, bound])], path)).bound
        except zg.ProofError as error:
            assert "short of the claim" in str(error)


def case(value, *steps):
    return [(Step.CASE, [0, value]), *steps, (Step.END, [])]


ROOT = [(Step.SEARCH, []), (Step.RESUME, [0])]
REST = [(Step.ELIMINATE, [1]), (Step.ELIMINATE, [2])]


@pytest.mark.parametrize(
    ("steps", "bound"),
    [
        ([], 0),
        (REST, 1),
        ([*case(0, *REST), *case(1, *REST)], 1),
        (case(0, *REST), 0),  # the other case is not covered
        ([*case(0), *case(1, *REST)], 0),
        ([(Step.PART, [0, 1, 2]), *REST, (Step.END, [])], 1),
        ([(Step.PART, [0, 1, 2]), *REST, (Step.ABANDON, [])], 0),
        ([(Step.FORBID, [1]), *REST], 1),  # infeasible below 1 is not infeasible
        ([(Step.DROP, [0, 1]), *REST], 0),
        ([(Step.REMOVE, [0, 0, 1])], 0),
        ([*ROOT, (Step.CLOSE, [])], 0),
        ([*ROOT, (Step.PRUNE, [0, 1]), (Step.CLOSE, [])], 0),
        ([*ROOT, (Step.BRANCH, [0, 5, 9]), (Step.CLOSE, [])], 0),  # only an empty side is closed
        ([*ROOT, (Step.BRANCH, [0, 0, 1]), (Step.DEFER, [4]), (Step.CLOSE, [])], 0),
        (
            [
                (Step.TRANSFER, [3, 2, 0, 1, 2, *pair, -1, 0, 0, -1])
                for pair in ([0, 1], [0, 2], [1, 2])
            ],
            1,
        ),
    ],
)
def test_the_bound_that_steps_show(triangle, steps, bound, tmp_path):
    assert shown(triangle, steps, tmp_path / "p") == bound


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([(Step.BOUND, [1, 0])], "expected 12 shifts"),
        ([(Step.SHIFT, [-1] + [0] * 12)], "expected 12 shifts"),
        ([(Step.FORBID, [0])], "positive"),
        ([(Step.REMOVE, [0, -1])], "no such value"),
        ([(Step.REMOVE, [-1, 0])], "unknown variable"),
        ([(Step.DOMINATED, [0, 0, 1])], "can cost more"),
        ([(Step.DOMINATED, [0, 0, 0])], "is gone"),
        ([(Step.FIX, [0])], "more than one value"),
        ([(Step.ELIMINATE, [0])] * 2, "unknown variable"),
        ([(Step.SUBSTITUTE, [0, 1])], "not a function"),
        ([(Step.TRANSFER, [2, 1, 0, 1, 2, 1, 1])], "not a part"),
        ([(Step.TRANSFER, [2, 1, 1, 0, 0, 1, 1])], "not increasing"),
        ([(Step.TRANSFER, [2, 1, 0, 1, 0, 2**62, 1])], "too large"),
        ([(Step.DROP, [0])], "no function"),
        ([(Step.CLIQUE, [3, 0, 1, 1, 1])], "can both take"),
        ([(Step.CLIQUE, [2, 0, 1])], "not above"),
        ([(Step.PART, [0, 1])], "leads out"),
        ([(Step.END, [])], "out of place"),
        ([(Step.CLOSE, [])], "out of place"),
        ([(Step.SEARCH, []), (Step.CLOSE, [])], "no node is open"),
        ([*ROOT, (Step.RESUME, [0])], "no such node"),
        ([*ROOT, (Step.BRANCH, [3, 0, 0])], "no such variable"),
        ([*ROOT, (Step.BRANCH, [0, 0, 0]), *[(Step.DEFER, [1])] * 2], "in use"),
        ([*ROOT, (Step.MOVE, [1, 1, 5, 5])], "increasing"),
        ([*ROOT, (Step.MOVE, [0, 2**62])], "too large"),
        ([*ROOT, (Step.MOVE, [0, 4, 2**62 - 9, 2**62 - 9])], "too much"),
        ([*ROOT, (Step.PRUNE, [-1])], "no such value"),
        ([(Step.CLAIM, [Kind.OPTIMAL, 0, 0, 1])], "steps follow"),
    ],
)
def test_a_wrong_step_is_named(triangle, steps, cause, tmp_path):
    path = save([*steps, (Step.CLAIM, [Kind.BOUND, 0])], tmp_path / "p")
    with pytest.raises(
        zg.ProofError, match=rf"step {len(steps)} \({steps[-1][0].name.lower()}\).*{cause}"
    ):
        zg.verify(triangle, path)


def test_half_shifts_prove_a_vertex_cover(tmp_path):
    model = zg.Model()
    model.add_variables([2, 2, 2])
    model.add_terms([0, 1, 2], zg.Table([0, 1]))
    model.add_terms([[0, 1], [0, 2], [1, 2]], zg.Table([[math.inf, 0], [0, 0]]))
    assert shown(model, [(Step.BOUND, [2] + [0, -1] * 6)], tmp_path / "p") == 2


@pytest.mark.parametrize("factor", [1, 2**40, 2**63 - 1])
@pytest.mark.parametrize("shift", [2**61, 2**62, 2**63 - 1, -(2**63)])
@pytest.mark.parametrize("step", [Step.BOUND, Step.SHIFT])
def test_no_sum_wraps_around(triangle, step, shift, factor, tmp_path):
    for pattern in [shift] * 12, [shift, 0] * 6, [shift, shift, 0, 0] * 3:
        assert shown(triangle, [(step, [factor, *pattern]), *REST], tmp_path / "p") <= 1


def test_the_claim_is_in_the_models_own_units(tmp_path):
    model = zg.Model(sense="max")
    model.add_variables([2, 2])
    model.add_constant("1/7")
    model.add_term([0, 1], [["1/3", 2], [-math.inf, "5/2"]])
    result = zg.solve(model, proof=tmp_path / "p")
    claim = zg.verify(model, result.proof)
    assert (claim.kind, claim.assignment) == ("optimal", [1, 1])
    assert claim.bound == claim.objective == model.evaluate([1, 1])


@pytest.mark.parametrize(("cost", "cause"), [(1, "can cost more"), (math.inf, "is forbidden")])
def test_a_replacement_may_not_cost_one_unit_more(cost, cause, tmp_path):
    model = zg.Model()
    model.add_variables([2, 2])
    model.add_term([0, 1], [[0, 0], [0, cost]])
    assert shown(model, [(Step.DOMINATED, [0, 1, 0])], tmp_path / "p") == 0
    with pytest.raises(zg.ProofError, match=cause):
        zg.verify(model, save([(Step.DOMINATED, [0, 0, 1])], tmp_path / "p"))
