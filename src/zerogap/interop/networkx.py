"""Models from NetworkX graphs, and the graph of a model."""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal

import numpy as np

import zerogap as zg
from zerogap.interop.extras import extra
from zerogap.interop.labelled import LabelledModel
from zerogap.model.costs import INFINITY, as_costs, parse_number

with extra("networkx"):
    import networkx as nx

__all__ = ["from_networkx", "to_networkx"]

_MOST_EDGES = 10**7


def from_networkx(
    graph: Any,
    values: int | Iterable[Any] | str,
    pairwise: Any = None,
    *,
    unary: Any = None,
    weight: str | None = "weight",
    sense: Literal["min", "max"] = "min",
) -> LabelledModel:
    """A variable for each node, and a term for each edge.

    `values` is a count or a list, `unary` has a cost for each value, and `pairwise` for each pair.
    Each may instead be the name of the attribute that holds it for each node or edge. An edge's
    table is multiplied by its attribute `weight`, if it has one. The rows of a table belong to the
    source of a directed edge; on an undirected graph a table must be symmetric.
    """
    if not isinstance(graph, nx.Graph):
        raise zg.ModelError(f"graph: expected a NetworkX graph, not {type(graph).__name__}")
    if isinstance(values, str):
        domains = {
            node: _domain(_attribute(data, values, f"node {node!r}"), f"node {node!r}")
            for node, data in graph.nodes(data=True)
        }
    else:
        domains = dict.fromkeys(graph, _domain(values, "values"))
    model = LabelledModel(domains, str(graph.name), sense=sense)
    if isinstance(unary, str):
        for node, costs in graph.nodes(data=unary):
            if costs is not None:
                model.add_term(model.index(node), costs, name=f"node {node}")
    elif unary is not None:
        model.add_terms(np.arange(len(domains)), unary)
    edges = [(u, v, data, data.get(weight, 1)) for u, v, data in graph.edges(data=True)]
    if isinstance(pairwise, str):
        for u, v, data, factor in edges:
            where = f"edge {(u, v)!r}"
            table = _attribute(data, pairwise, where)
            _add_edges(model, [(u, v, factor)], table, graph.is_directed(), where)
    elif pairwise is not None:
        weighted = [(u, v, factor) for u, v, _, factor in edges]
        _add_edges(model, weighted, pairwise, graph.is_directed(), "pairwise")
    return model


def to_networkx(model: zg.Model, *, factor_graph: bool = False) -> Any:
    """The graph that joins two variables if a term uses both, listing such terms in `terms`.

    Nodes are the variables' names, or the objects that they came from, and have `index` and `size`.
    With `factor_graph`, each term is instead a node ("term", index), joined to its variables.
    """
    labels: list[Hashable] = list(model._labels) if isinstance(model, LabelledModel) else []
    labels += map(model.variable_name, range(len(labels), model.num_variables))
    graph = nx.Graph(name=model.name)
    for x, (label, size) in enumerate(zip(labels, model.domains.tolist(), strict=True)):
        graph.add_node(label, index=x, size=size, bipartite=0)
    indices = map(model._term_scope, range(model.num_terms))
    scopes = [list(dict.fromkeys(labels[x] for x in scope)) for scope in indices]
    if factor_graph:
        for t, scope in enumerate(scopes):
            if ("term", t) in graph:
                raise zg.ModelError(f"factor_graph: a variable is itself called {('term', t)}")
            graph.add_node(("term", t), index=t, name=model.term_name(t), bipartite=1)
            graph.add_edges_from((("term", t), label) for label in scope)
        return graph
    if (pairs := sum(len(scope) * (len(scope) - 1) // 2 for scope in scopes)) > _MOST_EDGES:
        raise zg.LimitError(f"the terms join {pairs} pairs of variables; use factor_graph=True")
    for t, scope in enumerate(scopes):
        for u, v in itertools.combinations(scope, 2):
            graph.add_edge(u, v)
            graph[u][v].setdefault("terms", []).append(t)
    return graph


def _attribute(data: Mapping[str, Any], name: str, where: str) -> Any:
    if name not in data:
        raise zg.ModelError(f"{where}: it has no attribute {name!r}")
    return data[name]


def _domain(values: object, where: str) -> Sequence[Any]:
    if isinstance(values, int | np.integer):
        return range(values)
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise zg.ModelError(f"{where}: expected a count or a list of values, not {values!r}")
    return list(values)


def _add_edges(
    model: LabelledModel, edges: list[tuple[Any, Any, Any]], table: Any, directed: bool, where: str
) -> None:
    costs = as_costs(table, where)
    if costs.values.ndim != 2:
        raise zg.ModelError(f"{where}: expected a 2-D table, not shape {costs.values.shape}")
    if not directed and not np.array_equal(costs.values, costs.values.T):
        raise zg.ModelError(f"{where}: the table is not symmetric, so use a directed graph")
    scopes = np.array([[model.index(u), model.index(v)] for u, v, _ in edges]).reshape(-1, 2)
    weights = [parse_number(factor, f"edge {(u, v)!r}: weight") for u, v, factor in edges]
    negative = np.array([factor < 0 for factor in weights], bool)
    tables = [(~negative, table)]
    if negative.any():  # a model's weights are not negative, so the sign goes into the table
        if (costs.values >= INFINITY).any():
            raise zg.ModelError(f"{where}: a table with an infinity cannot have a negative weight")
        unit = Fraction(-1, costs.denominator) if costs.denominator > 1 else -1
        tables.append((negative, costs.values * np.array(unit)))
    for chosen, signed in tables:
        sizes = [abs(factor) for factor in itertools.compress(weights, chosen)]
        try:
            if sizes:
                model.add_terms(scopes[chosen], signed, weights=sizes)
        except zg.ModelError as error:
            raise zg.ModelError(f"{where}: {error}") from None
