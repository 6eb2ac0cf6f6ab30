"""Views of a model with further constraints, which leave the user's model as it is."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from zerogap.errors import LimitError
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
        return _view(model, FieldNetwork.of(scaled, network.domains))
    groups = []
    for (size, value), chosen in _grouped(network.domains[variables], values):
        groups.append((np.where(np.arange(size) == value, 0, INFINITY), variables[chosen, None]))
    return _view(model, _extended(network, [], groups))


def far_from(model: Model, earlier: Sequence[Int32s], distance: int, memory: int) -> Model:
    """A solution must differ from each earlier one in `distance` variables or more.

    A hidden counter after each variable holds the differences so far, up to `distance`.
    """
    network, count = model._network(), model.num_variables
    needed = 16 * len(earlier) * int(model.domains.sum()) * (distance + 1) ** 2
    if needed > memory:
        raise LimitError(f"distance: {distance} needs {needed} bytes, beyond memory_limit")
    states, groups, tables = np.arange(distance + 1), [], {}
    for i, values in enumerate(earlier):
        counters = len(network.domains) + i * (count + 1) + np.arange(count + 1)
        groups.append((np.where(states == 0, 0, INFINITY), counters[:1, None]))
        groups.append((np.where(states == distance, 0, INFINITY), counters[-1:, None]))
        for (size, value), xs in _grouped(model.domains, values):
            if (size, value) not in tables:
                after = np.minimum(states + (np.arange(size) != value)[:, None], distance)
                tables[size, value] = np.where(after[..., None] == states, 0, INFINITY)
            groups.append((tables[size, value], np.stack([xs, counters[xs], counters[xs + 1]], 1)))
    return _view(model, _extended(network, [distance + 1] * (len(earlier) * (count + 1)), groups))


def _grouped(sizes: Int32s, values: Int32s | Int64s) -> list[tuple[list[int], Int64s]]:
    """Each distinct pair of a size and a value, with the places that have it."""
    pairs, which = np.unique(np.stack([sizes, values], 1), axis=0, return_inverse=True)
    order, ends = np.argsort(which.ravel(), kind="stable"), np.cumsum(np.bincount(which.ravel()))
    return list(zip(pairs.tolist(), np.split(order, ends[:-1]), strict=True))


def _extended(network: Network, hidden: list[int], groups: list[tuple[Int64s, Int64s]]) -> Network:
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


def _view(model: Model, network: Network) -> Model:
    """It is solved as `network`, but names and evaluates assignments as `model` does."""
    built, view = model._built(), copy.copy(model)
    view._frozen = built._replace(network=network)
    return view
