"""From a model to its network."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.model.field import FieldNetwork, ScaledField
from zerogap.model.freeze import Batch, Pool, freeze
from zerogap.model.network import Network, Terms

if TYPE_CHECKING:
    from zerogap.model.model import Model

EXPANSION_LIMIT = 2**26  # table entries that the keyword functions of a model may become


class Rounding(NamedTuple):
    grid: Fraction
    error: Fraction


class Built(NamedTuple):
    network: Network
    tables: Network  # the same, without hidden variables and the terms of decompositions
    owners: Int64s  # the model's term behind each term of a decomposition
    fixed: tuple[tuple[int, int], ...] = ()  # variables that `network` alone holds at a value


def build(model: "Model") -> Built:
    pools, batches, scaled = list(model._pools), list(model._batches), model._field
    if scaled and not (batches or model._constant) and scaled.field.size == model.num_variables:
        whole = FieldNetwork.of(scaled, model.domains)
        return Built(whole, whole, np.zeros(0, np.int64))
    arrays = [pool.functions.costs for pool in pools] + [batch.terms.weight for batch in batches]
    has_floats, roundings = any(a.dtype.kind == "f" for a in arrays), [*model._rounded.values()]
    if scaled:
        _prepend_field(scaled, pools, batches, as_floats=has_floats and scaled.grid is not None)
        roundings += [Rounding(scaled.grid, scaled.rounding_error)] if scaled.grid else []
    if has_floats:
        # As exact numbers, they would leave no room in the denominator for the floats' grid.
        for index in model._rounded:
            pools[index] = _as_floats(pools[index])
    domains, owners = model.domains, np.zeros(0, np.int64)
    if model._keywords:
        domains, pool, terms, owners = _decompose(model)
        batches.append(Batch(len(pools), terms))
        pools.append(pool)
    network = freeze(
        domains,
        pools,
        batches,
        constant=Fraction(model._constant),
        limit=model._top,
        maximise=model._sense == "max",
        precision=model._precision,
    )
    for grid, error in roundings:
        grid = max(grid, network.grid or grid)
        network = replace(network, grid=grid, rounding_error=network.rounding_error + error)
    own = _first_terms(network.terms, model.num_terms)
    return Built(network, replace(network, domains=model.domains, terms=own), owners)


def _prepend_field(
    scaled: ScaledField, pools: list[Pool], batches: list[Batch], *, as_floats: bool
) -> None:
    (unary, tables), (nodes, edges) = scaled.field.pieces(scaled.denominator, len(pools))
    if as_floats:
        unary, tables = _as_floats(unary), Pool(tables.functions)
        weight = edges.terms.weight / scaled.denominator
        edges = edges._replace(terms=edges.terms._replace(weight=weight))
    pools += unary, tables
    batches[:0] = nodes, edges


def _as_floats(pool: Pool) -> Pool:
    costs = pool.functions.costs
    floats = np.where(costs == INFINITY, np.inf, costs / pool.denominator)
    return Pool(pool.functions._replace(costs=floats))


def _first_terms(terms: Terms, count: int) -> Terms:
    start = terms.scope_start[: count + 1]
    return Terms(terms.function[:count], terms.weight[:count], start, terms.scopes[: start[-1]])


def _decompose(model: "Model") -> tuple[Int32s, Pool, Terms, Int64s]:
    from zerogap.model.keywords.assembly import assemble

    domains, functions, terms, denominator, owners, _ = assemble(model)
    if model.sense == "max":
        np.negative(functions.costs, out=functions.costs, where=functions.costs != INFINITY)
    return domains, Pool(functions, denominator), terms, owners
