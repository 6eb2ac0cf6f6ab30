"""The most probable state of a pgmpy network: zerogap's adapter against pgmpy itself.

    python benchmarks/pgmpy_map.py

Both start from the same seeded network object, in one process, after their imports. zerogap's time
includes converting the network and decoding the answer, and is of its first call on that network.
pgmpy's `map_query` builds the joint table of the unobserved variables, so it is slow on small
networks already. Its `max_marginal` is max-product variable elimination, which reaches much larger
ones but gives only the value. Both are measured. The ratio is the geometric mean over the rows in
which pgmpy takes more than a second.
"""

import argparse
import math
import statistics
import sys
import time

import networkx as nx
import numpy as np
from harness import Table
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork, DiscreteMarkovNetwork

from zerogap.interop.pgmpy import map_query


def bayesian(size, states, rng):
    """Each node has up to three earlier ones as parents. The last two are observed."""
    network = DiscreteBayesianNetwork()
    network.add_nodes_from(f"v{x}" for x in range(size))
    for x in range(size):
        parents = [f"v{p}" for p in rng.permutation(x)[:3]]
        table = rng.dirichlet(np.ones(states), states ** len(parents)).T
        network.add_edges_from((parent, f"v{x}") for parent in parents)
        network.add_cpds(TabularCPD(f"v{x}", states, table, parents, [states] * len(parents)))
    return network, {f"v{size - 1}": 0, f"v{size - 2}": 1}


def markov(graph, states, rng):
    """Random positive factors on all nodes and edges."""
    network = DiscreteMarkovNetwork(nx.relabel_nodes(graph, str).edges)
    for scope in [*([v] for v in network), *map(list, network.edges)]:
        shape = [states] * len(scope)
        network.add_factors(DiscreteFactor(scope, shape, np.exp(rng.normal(-0.3, 0.7, shape))))
    return network, {}


CASES = [
    ("Bayesian, 27 nodes, 2 states", "map_query", bayesian, 27, 2),
    ("Bayesian, 28 nodes, 2 states", "map_query", bayesian, 28, 2),
    ("Bayesian, 18 nodes, 3 states", "map_query", bayesian, 18, 3),
    ("Bayesian, 15 nodes, 4 states", "map_query", bayesian, 15, 4),
    ("Markov, 5 x 5 grid, 2 states", "map_query", markov, nx.grid_2d_graph(5, 5), 2),
    ("Markov, 18 x 18 grid, 2 states", "max_marginal", markov, nx.grid_2d_graph(18, 18), 2),
    ("Markov, 22 x 22 grid, 2 states", "max_marginal", markov, nx.grid_2d_graph(22, 22), 2),
    ("Markov, 15 x 15 grid, 3 states", "max_marginal", markov, nx.grid_2d_graph(15, 15), 3),
    ("Markov, 12 x 12 grid, 4 states", "max_marginal", markov, nx.grid_2d_graph(12, 12), 4),
]


def log_product(network, states):
    factors = network.cpds if isinstance(network, DiscreteBayesianNetwork) else network.factors
    return sum(math.log(f.values[tuple(states[v] for v in f.variables)]) for f in factors)


def ask_pgmpy(network, evidence, method):
    """The logarithm of the largest product."""
    inference = VariableElimination(network)
    hidden = [v for v in network if v not in evidence]
    if method == "map_query":
        states = inference.map_query(hidden, evidence, show_progress=False)
        return log_product(network, states | evidence)
    # Its own heuristics order only Bayesian networks. Row by row is optimal on a grid.
    order = sorted(hidden, key=lambda v: tuple(map(int, v.strip("()").split(","))))
    return math.log(inference.max_marginal(order[-1:], None, order[:-1], show_progress=False))


def timed(function, *arguments):
    began = time.perf_counter()
    return function(*arguments), time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="networks whose name holds this text")
    only = parser.parse_args().only
    columns = ["network", "pgmpy's method", "pgmpy s", "zerogap s", "ratio", "same value"]
    table, ratios, wrong = Table("pgmpy", columns), [], 0
    for seed, (name, method, build, shape, states) in enumerate(CASES):
        if only not in name:
            continue
        network, evidence = build(shape, states, np.random.default_rng(seed))
        found, ours = timed(map_query, network, evidence)
        value, theirs = timed(ask_pgmpy, network, evidence, method)
        same = abs(log_product(network, found | evidence) - value) < 1e-5
        wrong += not same
        ratios += [theirs / ours] * (theirs > 1)
        cells = f"{theirs:.2f}", f"{ours:.4f}", f"{theirs / ours:.1f}", "yes" if same else "**no**"
        table.row(name, f"`{method}`", *cells)
    if ratios:
        table.note(
            f"Where pgmpy takes over 1 s ({len(ratios)} networks), the ratio is "
            f"**{statistics.geometric_mean(ratios):.0f}**, and at least {min(ratios):.1f}."
        )
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
