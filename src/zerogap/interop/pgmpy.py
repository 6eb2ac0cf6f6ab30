"""The most probable state of pgmpy's Bayesian networks, Markov networks and factor graphs."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import zerogap as zg
from zerogap.interop.extras import extra
from zerogap.interop.labelled import LabelledModel

with extra("pgmpy"):
    from pgmpy.factors.discrete import DiscreteFactor
    from pgmpy.models import DiscreteBayesianNetwork, DiscreteMarkovNetwork, FactorGraph

__all__ = ["from_pgmpy", "map_query"]

States = dict[Hashable, list[Any]]


def from_pgmpy(network: Any, evidence: Mapping[Any, Any] | None = None) -> LabelledModel:
    """The network's energy: minus the natural logarithm of the product of its factors.

    `evidence` maps variables to state names. It fixes them, and nothing is renormalised.
    """
    factors = _factors(network)
    states = _states(network, factors)
    model = LabelledModel(states, str(network.name))
    model._is_energy = True
    terms = [(factor.variables, _energies(factor, states)) for factor in factors]
    for variable, state in (evidence or {}).items():
        if variable not in states:
            raise zg.ModelError(f"evidence: the network has no variable {variable!r}")
        if state not in states[variable]:
            raise zg.ModelError(
                f"evidence: {variable!r} has no state {state!r}, only {states[variable]}"
            )
        costs = np.full(len(states[variable]), np.inf)
        costs[states[variable].index(state)] = 0
        terms.append(([variable], costs))
    model._add_tables(terms)
    return model


def map_query(
    network: Any, evidence: Mapping[Any, Any] | None = None, **options: Any
) -> dict[Any, Any]:
    """The most probable state of all unobserved variables, as pgmpy's `map_query` gives it.

    `options` go to `zerogap.solve`. An answer that they leave unproved raises LimitError.
    """
    model = from_pgmpy(network, evidence)
    result = zg.solve(model, **options)
    if result.status == zg.Status.INFEASIBLE:
        raise zg.ModelError("evidence: every state that agrees with it has probability zero")
    if result.status != zg.Status.OPTIMAL:
        raise zg.LimitError(
            "the search stopped before it proved a state most probable; "
            "zerogap.solve(from_pgmpy(network, evidence)) returns the best one found"
        )
    states = model.decode(result.assignment)
    return {variable: states[variable] for variable in states if variable not in (evidence or {})}


def _factors(network: Any) -> list[Any]:
    if isinstance(network, DiscreteBayesianNetwork):
        factors = list(network.cpds)
        described = {cpd.variable for cpd in factors}
        for node in network:
            if node not in described:
                raise zg.ModelError(f"network: variable {node!r} has no CPD")
    elif isinstance(network, DiscreteMarkovNetwork | FactorGraph):
        factors = list(network.factors)
    else:
        raise zg.ModelError(
            "network: expected a DiscreteBayesianNetwork, DiscreteMarkovNetwork or FactorGraph, "
            f"not {type(network).__name__}"
        )
    for factor in factors:
        if not isinstance(factor, DiscreteFactor):
            raise zg.ModelError(f"network: a {type(factor).__name__} is not a discrete factor")
    return factors


def _states(network: Any, factors: list[Any]) -> States:
    """Each variable's state names, in the order of the nodes and of the first factor to use it."""
    found: States = {}
    for factor in factors:
        for variable in factor.variables:
            names = list(factor.state_names[variable])
            if set(found.setdefault(variable, names)) != set(names):
                raise zg.ModelError(
                    f"network: {variable!r} has the states {found[variable]} in one factor "
                    f"and {names} in another"
                )
    nodes = [node for node in network if not isinstance(node, DiscreteFactor)]
    for node in nodes:
        if node not in found:
            raise zg.ModelError(f"network: variable {node!r} is in no factor")
    return {node: found[node] for node in nodes} | found


def _energies(factor: Any, states: States) -> NDArray[np.float64]:
    values = np.asarray(factor.values, np.float64)
    if not ((values >= 0) & (values < np.inf)).all():
        raise zg.ModelError(
            f"network: the factor on {factor.variables} has a negative, infinite or NaN entry"
        )
    for axis, variable in enumerate(factor.variables):
        own = list(factor.state_names[variable])
        if own != states[variable]:
            values = values.take([own.index(state) for state in states[variable]], axis)
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log(values))
