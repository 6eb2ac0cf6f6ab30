"""Adding constraints to a model or a problem, without changing the original."""

import copy
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from zerogap.model import Model
from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.model.field import FieldNetwork, ScaledField, field_of
from zerogap.model.network import Functions, Network, Terms


def with_fixed(model: Model, fixed: Mapping[int, int]) -> Model:
    network = model._network()
    if not fixed:
        return model
    variables, values = np.array(list(fixed)), np.array(list(fixed.values()))
    if (field := field_of(network)) is not None:
        unary = field.unary.astype(np.int64)
        kept = unary[variables, values]
        unary[variables], unary[variables, values] = INFINITY, kept
        narrowed = replace(field, unary=unary)
        scaled = ScaledField(narrowed, network.denominator, network.grid, network.rounding_error)
        return _view(model, FieldNetwork.of(scaled, network.domains), fixed)
    groups = []
    for (size, value), chosen in grouped(network.domains[variables], values):
        groups.append((np.where(np.arange(size) == value, 0, INFINITY), variables[chosen, None]))
    return _view(model, extended(network, [], groups), fixed)


def grouped(sizes: Int32s, values: Int32s | Int64s) -> list[tuple[list[int], Int64s]]:
    """Each distinct pair of a size and a value, with the places that have it."""
    pairs, which = np.unique(np.stack([sizes, values], 1), axis=0, return_inverse=True)
    order, ends = np.argsort(which.ravel(), kind="stable"), np.cumsum(np.bincount(which.ravel()))
    return list(zip(pairs.tolist(), np.split(order, ends[:-1]), strict=True))


def extended(network: Network, hidden: list[int], groups: list[tuple[Int64s, Int64s]]) -> Network:
    """With more hidden variables, and for each table a term on each row of its scopes."""
    first = network.functions.size
    functions = [Functions.dense(table[np.newaxis]) for table, _ in groups]
    terms = [Terms.uniform(scopes, first + i) for i, (_, scopes) in enumerate(groups)]
    return replace(
        network,
        domains=np.concatenate([network.domains, np.array(hidden, np.int32)]),
        functions=Functions.join([network.functions, *functions]),
        terms=Terms.join([network.terms, *terms]),
    )


def _view(model: Model, network: Network, fixed: Mapping[int, int]) -> Model:
    """It is solved as `network`, but names and evaluates assignments as `model` does."""
    built, view = model._built(), copy.copy(model)
    view._frozen = built._replace(network=network, fixed=(*built.fixed, *fixed.items()))
    return view
