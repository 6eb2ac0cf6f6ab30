import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import pytest

import zerogap as zg
from zerogap.interop.networkx import from_networkx, to_networkx

CUT = [[0, 1], [1, 0]]


@pytest.mark.parametrize("seed", range(10))
def test_independent_set_agrees_with_networkx(seed):
    graph = nx.gnp_random_graph(14, 0.3, seed)
    model = from_networkx(graph, [False, True], [[0, 0], [0, -math.inf]], unary=[0, 1], sense="max")
    assert zg.solve(model).objective == nx.max_weight_clique(nx.complement(graph), None)[1]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("unit", [1, Fraction(1, 3)])
def test_signed_cut_on_a_multigraph_with_any_nodes(seed, unit):
    rng, graph = random.Random(seed), nx.MultiGraph()
    nodes = [1, "1", (0, 1), frozenset("a"), object(), "x0"]
    graph.add_nodes_from(nodes)
    for _ in range(12):
        graph.add_edge(*rng.choices(nodes, k=2), weight=rng.randint(-4, 6))
    model = from_networkx(graph, 2, [[0, unit], [unit, 0]], sense="max")
    result = zg.solve(model)
    sides = (side for size in range(7) for side in itertools.combinations(nodes, size))
    best = max(nx.cut_size(graph, side, weight="weight") for side in sides)
    chosen = [node for node, side in model.decode(result.assignment).items() if side]
    assert result.objective == unit * best
    assert nx.cut_size(graph, chosen, weight="weight") == best


def test_attributes_and_direction():
    graph = nx.DiGraph()
    graph.add_node("b", options=["x", "y", "z"], cost=[0, 0, 1])
    graph.add_node("a", options=2)
    graph.add_edge("a", "b", table=[[5, 5, 5], [5, 5, 1]], weight=2)
    model = from_networkx(graph, "options", "table", unary="cost")
    result = zg.solve(model)
    assert (result.objective, model.decode(result.assignment)) == (3, {"a": 1, "b": "z"})


def test_the_graph_comes_back():
    graph = nx.grid_2d_graph(3, 4)
    back = to_networkx(from_networkx(graph, 2, CUT))
    assert list(back) == list(graph)
    assert nx.utils.edges_equal(back.edges, graph.edges)


def test_graphs_of_a_model_with_a_ternary_term():
    model = zg.Model()
    model.add_variables([2, 2, 2, 3])
    model.add_term([0, 1, 2], range(8))
    model.add_term([1, 0, 0], range(8))
    edges = {(u, v): terms for u, v, terms in to_networkx(model).edges(data="terms")}
    assert edges == {("x0", "x1"): [0, 1], ("x0", "x2"): [0], ("x1", "x2"): [0]}
    assert set(to_networkx(model, factor_graph=True)["term", 1]) == {"x0", "x1"}


@pytest.mark.parametrize(
    ("weight", "values", "pairwise", "message"),
    [
        (1, 2, [[0, 1], [2, 0]], "not symmetric"),
        (1, 3, CUT, "pairwise: .* shape"),
        (1, "colours", CUT, "node 0: it has no attribute 'colours'"),
        (1, 2, "costs", r"edge \(0, 1\): it has no attribute"),
        (1, 0, CUT, "empty"),
        ("heavy", 2, CUT, r"edge \(0, 1\): weight"),
        (-1, 2, [[math.inf, 0], [0, 0]], "negative weight"),
    ],
)
def test_bad_input(weight, values, pairwise, message):
    with pytest.raises(zg.ModelError, match=message):
        from_networkx(nx.Graph([(0, 1, {"weight": weight})]), values, pairwise)
