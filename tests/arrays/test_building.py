import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from fields import grid_edges

import zerogap as zg
from zerogap import smoothness

UNARY, POTTS = np.zeros((2, 3, 2), int), smoothness.potts(2)
STEPS = {
    4: [(0, 1), (1, 0)],
    8: [(0, 1), (1, 0), (1, 1), (1, -1)],
    6: [(0, 0, 1), (0, 1, 0), (1, 0, 0)],
}


@pytest.mark.parametrize(
    ("shape", "neighbours"), [((3, 4), 4), ((1, 5), 8), ((4, 3), 8), ((2, 3, 2), 6), ((1, 1), 4)]
)
def test_grids_cost_what_a_loop_over_their_cells_does(shape, neighbours):
    rng, steps = np.random.default_rng(0), STEPS[neighbours]
    unary, table = rng.integers(-9, 9, (*shape, 3)), rng.integers(9, size=(3, 3))
    weights = [rng.integers(5, size=np.subtract(shape, np.abs(step))) for step in steps]
    model = zg.Model.from_grid(unary, table, weights=weights, neighbours=neighbours)
    result = zg.solve(model)
    assert result.array.shape == result.persistent().shape == shape
    for labels in (result.array, *rng.integers(3, size=(5, *shape))):
        total = sum(unary[cell][labels[cell]] for cell in np.ndindex(shape))
        for cell, (step, weight) in itertools.product(
            np.ndindex(shape), zip(steps, weights, strict=True)
        ):
            other = np.add(cell, step)
            if (other >= 0).all() and (other < shape).all():
                corner = tuple(np.minimum(cell, other))
                total += weight[corner] * table[labels[cell], labels[tuple(other)]]
        assert result.objective <= model.evaluate(labels) == total


@pytest.mark.parametrize(
    "dtype", ["?", "i1", "u1", "i2", "u2", ">i2", "i4", "u4", "i8", "u8", "f2", "f4", ">f8", "g"]
)
def test_any_type_and_strides_give_one_model_and_stay_unchanged(dtype):
    rng = np.random.default_rng(1)
    top = 2 if dtype == "?" else 128
    plain = [rng.integers(top, size=shape) for shape in ((3, 4, 3), (3, 3), (3, 3), (2, 4))]
    strided = [
        np.asfortranarray(a[::-1].repeat(2, -1).astype(dtype))[::-1, ..., ::2] for a in plain
    ]
    models = [zg.Model.from_grid(u, p, weights=w) for u, p, *w in (plain, strided)]
    first, second = (zg.solve(model) for model in models)
    assert (first.objective, first.assignment) == (second.objective, second.assignment)
    for given, original in zip(strided, plain, strict=True):
        assert (given == original).all()


def test_a_model_keeps_no_reference_to_its_arrays():
    arrays = np.ones((2, 2), np.int16), np.array([[0, 1]], np.int32), POTTS.copy(), np.array([3])
    model = zg.Model.from_edges(*arrays[:3], weights=arrays[3])
    for array in arrays:
        array[...] = 0
    assert model.evaluate([0, 1]) == 5


@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok"])
def test_a_sparse_matrix_gives_edges_and_weights(layout):
    matrix = scipy.sparse.coo_array(([2, 0.5, 7], ([0, 2, 1], [1, 0, 1])), (3, 3))
    model = zg.Model.from_edges(np.zeros((3, 2)), matrix.asformat(layout), [[0, 1], [10, 100]])
    assert model.evaluate([0, 1, 1]) == 2 * 1 + 0.5 * 10 + 7 * 100


@pytest.mark.parametrize("labels", [2, 3])
@pytest.mark.parametrize("size", [1e-4, 1, 1e7])
def test_floats_are_rounded_within_the_stated_error(labels, size):
    rng, edges = np.random.default_rng(labels), grid_edges(2, 3)
    unary, weights = size * rng.normal(size=(6, labels)), rng.random(len(edges))
    every = np.array(list(itertools.product(range(labels), repeat=6)))
    for table in (size * rng.random((labels, labels)), size / 3 * smoothness.potts(labels)):
        totals = unary[np.arange(6), every].sum(axis=1) + table[*every.T[edges.T]].T @ weights
        result = zg.solve(zg.Model.from_edges(unary, edges, table, weights=weights))
        assert result.status == "optimal" and 0 < result.rounding_error < 1e-3 * size
        assert abs(result.objective - totals.min()) <= result.rounding_error + 1e-14 * size


def test_short_decimals_are_kept_exactly():
    result = zg.solve(zg.Model.from_grid([[[0.1, 0.9], [0.8, 0.25]]], POTTS, weights=0.3))
    assert (result.objective, result.rounding_error) == (Fraction(65, 100), 0)


def test_forbidden_pairs_and_later_terms_join_the_arrays():
    model = zg.Model.from_grid([[[0, 1], [0, 2], [0, 4]]], [[math.inf, 0], [0, math.inf]])
    assert zg.solve(model).array.tolist() == [[0, 1, 0]]
    model = zg.Model.from_grid([[[0, 1], [0, 2], [0, 4]]], POTTS)
    model.add_term([0, 2], [[9, 9], [0, 9]])
    assert zg.solve(model).array.tolist() == [[1, 0, 0]]


def test_an_empty_grid_has_the_optimum_zero():
    result = zg.solve(zg.Model.from_grid(np.zeros((0, 4, 2)), POTTS))
    assert (result.status, result.objective, result.array.shape) == ("optimal", 0, (0, 4))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"unary": np.zeros((4, 2))}, r"unary: expected shape \(H, W, D\)"),
        ({"unary": [[[0, 1], [0]]]}, "unary: the rows differ"),
        ({"unary": np.zeros((2, 3, 0))}, "unary: .* no labels"),
        ({"unary": UNARY + np.array([0, np.nan])}, r"unary: NaN .* \(0, 0, 1\)"),
        ({"unary": UNARY - np.inf}, "unary: -inf"),
        ({"unary": UNARY + 1j}, "unary: .* not a number"),
        ({"unary": UNARY + 2**62}, "unary: totals could overflow"),
        ({"unary": np.ma.masked_equal(UNARY, 0)}, "unary: .* masked"),
        ({"pairwise": np.zeros((3, 3))}, r"pairwise: expected shape \(2, 2\)"),
        ({"pairwise": POTTS * np.nan}, "pairwise: NaN"),
        ({"pairwise": POTTS * 2**40, "weights": 2**40}, "could overflow"),
        ({"weights": -1}, "weights: .* not negative"),
        ({"weights": np.inf}, "weights: .* finite"),
        ({"weights": np.ones((2, 3))}, r"weights: expected .* \[\(2, 2\), \(1, 3\)\]"),
        ({"weights": [1, np.ones((2, 3))]}, r"weights\[1\]: expected .* \(1, 3\)"),
        ({"weights": [np.nan, 1]}, r"weights\[0\]: NaN"),
        ({"neighbours": 6}, "neighbours: expected 4 or 8"),
        ({"precision": 99}, "precision"),
        ({"memory_limit": 0}, "memory_limit"),
    ],
)
def test_bad_grids_are_refused_by_name(changes, message):
    with pytest.raises(zg.ModelError, match=message):
        zg.Model.from_grid(**{"unary": UNARY, "pairwise": POTTS, **changes})


@pytest.mark.parametrize(
    ("edges", "weights", "message"),
    [
        ([[0, 1], [1, 3]], None, r"edges\[1\]: there is no variable 3 among 3"),
        ([[0, -1]], None, r"edges\[0\]: there is no variable -1"),
        ([[0, 2**32]], None, r"edges\[0\]: there is no variable 4294967296"),
        ([[0, 1.5]], None, "edges: expected variable indices"),
        ([[0, 1, 2]], None, r"edges: expected shape \(M, 2\)"),
        (None, None, r"edges: expected shape \(M, 2\)"),
        ([[0, 1]], [1, 2], r"weights: expected .* \(1,\)"),
        (scipy.sparse.eye_array(2), None, r"edges: expected shape \(3, 3\)"),
        (scipy.sparse.eye_array(3), 2, "weights: a sparse matrix"),
        (-scipy.sparse.eye_array(3), None, "edges: .* not negative"),
    ],
)
def test_bad_edges_are_refused_by_name(edges, weights, message):
    with pytest.raises(zg.ModelError, match=message):
        zg.Model.from_edges(UNARY[0], edges, POTTS, weights=weights)


def test_a_model_beyond_the_memory_limit_is_refused_before_it_is_read():
    with pytest.raises(zg.LimitError, match=r"unary: the model needs \d{15} bytes"):
        zg.Model.from_grid(np.broadcast_to(np.nan, (10**6, 10**6, 16)), smoothness.potts(16))
    with pytest.raises(zg.LimitError, match=r"edges: the model needs 240 bytes, .* is 200"):
        zg.Model.from_grid(UNARY, POTTS, memory_limit=200)


def test_tables_follow_their_formulas():
    assert smoothness.truncated_linear(4, 2)[0].tolist() == [0, 1, 2, 2]
    assert smoothness.truncated_quadratic(4, 5)[3].tolist() == [5, 4, 1, 0]
    assert smoothness.tree_metric([-1, 0, 0, 1], [0, 1, 2, 4])[3].tolist() == [5, 4, 7, 0]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (smoothness.potts, [0], "labels"),
        (smoothness.truncated_linear, [4, -1], "cap"),
        (smoothness.truncated_quadratic, [4, 1.5], "cap"),
        (smoothness.tree_metric, [[-1, -1]], "parents: .* one root"),
        (smoothness.tree_metric, [[-1, 2, 1]], "parents: label 1 has no path"),
        (smoothness.tree_metric, [[-1, 0], [1, 2, 3]], "lengths"),
    ],
)
def test_bad_tables_are_refused_by_name(function, arguments, message):
    with pytest.raises(zg.ModelError, match=message):
        function(*arguments)
