"""From a model to its network."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from zerogap.model.costs import INFINITY
from zerogap.model.freeze import Pool, freeze
from zerogap.model.network import Network

if TYPE_CHECKING:
    from zerogap.model.model import Model


def build_network(model: "Model") -> Network:
    pools, batches = list(model._pools), model._batches
    arrays = [pool.functions.costs for pool in pools] + [batch.terms.weight for batch in batches]
    if model._rounded and any(array.dtype.kind == "f" for array in arrays):
        # As exact numbers, they would leave no room in the denominator for the floats' grid.
        for index in model._rounded:
            pools[index] = _as_floats(pools[index])
    network = freeze(
        model.domains,
        pools,
        batches,
        constant=Fraction(model._constant),
        limit=model._top,
        maximise=model._sense == "max",
        precision=model._precision,
    )
    if not model._rounded:
        return network
    grids = [Fraction(1, model._pools[index].denominator) for index in model._rounded]
    return replace(
        network,
        grid=max([*grids, network.grid or Fraction(0)]),
        rounding_error=network.rounding_error + sum(model._rounded.values()),
    )


def _as_floats(pool: Pool) -> Pool:
    costs = pool.functions.costs
    floats = np.where(costs == INFINITY, np.inf, costs / pool.denominator)
    return Pool(pool.functions._replace(costs=floats))
