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
    return _least_over_hidden(model._network(), model.num_variables, [])


def row_objectives(form, own):
    """The same for the form with linear constraints, each of which is written out as a table."""
    domains, rows, factors = form.network.domains, form.rows, []
    literals = [(x, a) for x, size in enumerate(domains) for a in range(size)]
    entries = iter(zip(rows.values, rows.weights, strict=True))
    for size, most in zip(rows.sizes, rows.most, strict=True):
        weights = {literals[value]: weight for value, weight in itertools.islice(entries, size)}
        scope = sorted({x for x, _ in weights})
        grids = np.indices(domains[scope])
        load = sum(weight * (grids[scope.index(x)] == a) for (x, a), weight in weights.items())
        factors.append((scope, np.where(load <= most, 0, np.inf)))
    return _least_over_hidden(form.network, own, factors)


def _least_over_hidden(network, own, factors):
    own = list(range(own))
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
