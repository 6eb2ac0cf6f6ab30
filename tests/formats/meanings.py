"""What a model means, in forms that can be compared."""

import itertools
import math

import numpy as np

from zerogap.model.costs import INFINITY


def objectives(model):
    return [model.evaluate(values) for values in itertools.product(*map(range, model.domains))]


def names(model):
    variables = range(model.num_variables)
    return (
        [(model.variable_name(x), model.value_names(x)) for x in variables],
        [model.term_name(t) for t in range(model.num_terms)],
    )


def meaning(model):
    return (
        model.name,
        model.sense,
        model.top,
        model.domains.tolist(),
        names(model),
        objectives(model),
    )


def decomposed_objectives(model):
    """The objectives as the solver sees them, by eliminating the hidden variables."""
    network, own = model._network(), list(range(model.num_variables))
    factors = []
    for t in range(network.terms.size):
        table = network.functions.table(network.terms.function[t])
        table = np.where(table == INFINITY, np.inf, table * float(network.terms.weight[t]))
        factors.append((network.terms.scope(t).tolist(), table))

    def joined(factors, variables):
        grids = np.indices(network.domains[variables], sparse=True)
        total = np.zeros(network.domains[variables])
        return sum((f[tuple(grids[variables.index(x)] for x in s)] for s, f in factors), total)

    def neighbours(x):
        return list({y for scope, _ in factors if x in scope for y in scope} - {x})

    hidden = set(range(len(own), len(network.domains)))
    while hidden:
        hidden.remove(x := min(hidden, key=lambda x: np.log(network.domains[neighbours(x)]).sum()))
        rest = neighbours(x)
        least = joined([f for f in factors if x in f[0]], [x, *rest]).min(axis=0)
        factors = [f for f in factors if x not in f[0]] + [(rest, least)]
    top = math.inf if network.top is None else network.top
    worst = -math.inf if network.maximise else math.inf
    totals = (joined(factors, own) + network.offset).ravel().tolist()
    return [network.objective(int(total)) if total < top else worst for total in totals]
