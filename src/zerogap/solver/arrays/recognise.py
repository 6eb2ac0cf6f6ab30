"""Finding a field in a model that was read from a file, or built term by term."""

import numpy as np

from zerogap.model.costs import INFINITY
from zerogap.model.dense import densified
from zerogap.model.field import Field, chunks, field_of
from zerogap.model.network import Network


def field_in(network: Network) -> Field | None:
    """None unless it is pairwise, with one domain size and no forbidden pair."""
    if (field := field_of(network)) is not None:
        return field
    domains, arity = network.domains, np.diff(network.terms.scope_start)
    if arity.max(initial=0) != 2 or domains.min() != domains.max():
        return None
    network, labels = densified(network), int(domains[0])
    functions, terms = network.functions, network.terms
    first_cost, first_variable = functions.cost_start[terms.function], terms.scope_start[:-1]
    pairs = np.flatnonzero(arity == 2)
    used, which = np.unique(first_cost[pairs], return_inverse=True)
    tables = np.lib.stride_tricks.sliding_window_view(functions.costs, labels**2)[used]
    if tables.max() == INFINITY:
        return None

    # A constant counts as a cost of every label of the first variable.
    others = np.flatnonzero(arity < 2)
    unary = np.zeros((len(domains), labels), np.int64)
    is_forbidden = np.zeros(unary.size, np.bool_)
    for rows in chunks(len(others), labels):
        chosen = others[rows, np.newaxis]
        costs = functions.costs[first_cost[chosen] + np.outer(arity[chosen], range(labels))]
        variables = terms.scopes.take(first_variable[chosen], mode="clip") * arity[chosen]
        entries = variables * labels + np.arange(labels)
        is_forbidden[entries[costs == INFINITY]] = True
        costs = np.where(costs == INFINITY, 0, costs) * terms.weight[chosen]
        np.add.at(unary.reshape(-1), entries.reshape(-1), costs.reshape(-1))
    unary.reshape(-1)[is_forbidden] = INFINITY
    edges = terms.scopes[first_variable[pairs, np.newaxis] + np.arange(2)]
    tables = tables.reshape(-1, labels, labels)
    return Field(unary, edges, tables, which.astype(np.int32), terms.weight[pairs])
