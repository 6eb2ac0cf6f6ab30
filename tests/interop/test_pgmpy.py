import math

import numpy as np
import pytest
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork, DiscreteMarkovNetwork, FactorGraph

import zerogap as zg
from zerogap.interop.pgmpy import from_pgmpy, map_query


def random_states(rng, size):
    return {f"v{x}": [f"s{x}{a}" for a in range(rng.integers(2, 4))] for x in range(size)}


def bayesian(rng):
    states = random_states(rng, 6)
    names, network = list(states), DiscreteBayesianNetwork()
    network.add_nodes_from(names)
    for x, name in enumerate(names):
        parents = [names[p] for p in rng.permutation(x)[: rng.integers(1, 4)]]
        sizes = [len(states[parent]) for parent in parents]
        table = rng.random((len(states[name]), math.prod(sizes)))
        table[1:][rng.random(table[1:].shape) < 0.15] = 0
        network.add_edges_from((parent, name) for parent in parents)
        own = {v: states[v] for v in [name, *parents]}
        table /= table.sum(axis=0)
        network.add_cpds(TabularCPD(name, len(table), table, parents or None, sizes or None, own))
    return network, {names[-1]: states[names[-1]][0]}


def factors(rng):
    states = random_states(rng, 6)
    names = list(states)
    for x in range(6):
        scope = [names[(x + step) % 6] for step in (2, 0, 1)[x % 2 :]]
        sizes = [len(states[v]) for v in scope]
        yield DiscreteFactor(scope, sizes, 5 * rng.random(sizes), {v: states[v] for v in scope})


def markov(rng):
    network = DiscreteMarkovNetwork()
    for factor in factors(rng):
        network.add_edges_from((u, v) for u in factor.scope() for v in factor.scope() if u < v)
        network.add_factors(factor)
    return network, {"v2": "s21"}


def factor_graph(rng):
    network = FactorGraph()
    for factor in factors(rng):
        network.add_edges_from((v, factor) for v in factor.scope())
        network.add_factors(factor)
    return network, {}


@pytest.mark.parametrize("build", [bayesian, markov, factor_graph])
@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_variable_elimination(build, seed):
    network, evidence = build(np.random.default_rng(seed))
    hidden = [f"v{x}" for x in range(6) if f"v{x}" not in evidence]
    theirs = network.to_markov_model() if build is factor_graph else network
    expected = VariableElimination(theirs).map_query(hidden, evidence, show_progress=False)
    assert map_query(network, evidence) == expected


def test_objective_is_the_energy_of_the_joint_state():
    network, evidence = bayesian(np.random.default_rng(0))
    model = from_pgmpy(network, evidence)
    result = zg.solve(model)
    probability = network.get_state_probability(model.decode(result.assignment))
    assert float(result.objective) == pytest.approx(-math.log(probability), abs=1e-7)


def one_variable(*tables):
    network = DiscreteMarkovNetwork()
    network.add_node((0, 1))
    for states, values in tables:
        network.add_factors(DiscreteFactor([(0, 1)], [2], values, {(0, 1): states}))
    return network


def test_factors_may_list_states_in_different_orders():
    network = one_variable(([True, None], [3, 1]), ([None, True], [5, 1]))
    assert map_query(network) == {(0, 1): None}


@pytest.mark.parametrize(
    ("network", "evidence", "message"),
    [
        (one_variable((["a", "b"], [1, 0])), {(0, 1): "b"}, "probability zero"),
        (one_variable((["a", "b"], [1, 1])), {(0, 1): "c"}, "no state 'c'"),
        (one_variable((["a", "b"], [1, 1])), {"z": "a"}, "no variable 'z'"),
        (one_variable((["a", "b"], [1, -1])), {}, "negative"),
        (one_variable((["a", "b"], [1, 1]), (["a", "c"], [1, 1])), {}, "in one factor"),
        (one_variable(), {}, "in no factor"),
        (DiscreteBayesianNetwork([("a", "b")]), {}, "no CPD"),
        ("alarm.bif", {}, "not str"),
    ],
)
def test_bad_input(network, evidence, message):
    with pytest.raises(zg.ModelError, match=message):
        map_query(network, evidence)
