"""Column generation: a mixture of maps that meets every row, or weights that rule one out."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.master import Master, solve_master_exactly
from zerogap.algebra.operations import FractionalOperation, Labels
from zerogap.algebra.pricing import improved_map, map_within_bounds, whole_weights
from zerogap.algebra.system import System
from zerogap.errors import LimitError
from zerogap.model.costs import INFINITY, TOTAL_LIMIT, Int64s
from zerogap.relax.rationals import (
    Integers,
    Rationals,
    Reals,
    dot,
    magnitude,
    recover,
    with_room,
)

_TOLERANCE = 1e-7
_ROWS_PER_ROUND = 60
_INERTIA = 0.95


class Refutation(NamedTuple):
    """Farkas multipliers: every allowed map exceeds this weighted sum of the rows' bounds."""

    system: System
    weights: Int64s


def decide(
    system: System, deadline: Deadline, rounds: int = 10**4, known: Iterable[Labels] = ()
) -> FractionalOperation | Refutation:
    """Either answer is exact. `known` are maps to start from."""
    nothing = np.zeros(len(system), np.int64)
    if (first := map_within_bounds(system, nothing, deadline)) is None:
        return Refutation(system, nothing)
    if (system.excess(first) <= 0).all():
        return FractionalOperation.uniform([first])
    # The master's duals are sparse and jump about. Maps are priced at a slow average of them and
    # of the violations, which stabilises the search.
    centre = np.full(len(system), 1 / len(system))
    master = Master(system, deadline)
    master.add_map(improved_map(system, whole_weights(system, centre), first, 0, deadline))
    for labels in known:
        if (system.image_costs(labels) < INFINITY).all():
            master.add_map(labels)
    for _ in range(rounds):
        level, shares, duals = master.solve()
        mixed, shares = master.maps[shares > 0], shares[shares > 0]
        violation = np.zeros(len(system))
        for share, labels in zip(shares, mixed, strict=True):
            deadline.check()
            violation += share * system.relative_excess(labels)
        rows = _worst(violation, violation > level + _TOLERANCE, master.rows)
        has_grown = False
        if level > _TOLERANCE:
            prices = np.zeros(len(system))
            prices[master.rows] = duals
            weights = whole_weights(system, prices)
            if (found := map_within_bounds(system, weights, deadline)) is None:
                return Refutation(system, weights)
            pull = np.maximum(violation, 0) ** 2
            centre += (1 - _INERTIA) * ((pull / (pull.sum() or 1) + prices) / 2 - centre)
            has_grown = _add_maps(system, master, found, prices, centre, level, deadline)
        if len(rows):
            master.add_rows(rows)
        elif not has_grown:
            guess = recover(shares)
            if guess and sum(guess.fractions()) == 1 and (_excess(system, mixed, guess) <= 0).all():
                return FractionalOperation(zip(mixed, guess.fractions(), strict=True))
            return _decide_exactly(system, master.rows, mixed, deadline, rounds)
    raise LimitError(f"column generation has not ended after {rounds:,} rounds")


def _add_maps(
    system: System,
    master: Master,
    found: Labels,
    prices: Reals,
    centre: Reals,
    level: float,
    deadline: Deadline,
) -> bool:
    """Add maps priced ever nearer the duals, up to the first that clearly improves on the level."""
    for nearness in (0, 0.9):
        weights = whole_weights(system, nearness * prices + (1 - nearness) * centre)
        labels = improved_map(system, weights, found, len(master.maps), deadline)
        if master.add_map(labels) and prices @ system.relative_excess(labels) < level / 2:
            return True
    return master.add_map(found)


def _decide_exactly(
    system: System, rows: Labels, maps: Labels, deadline: Deadline, rounds: int
) -> FractionalOperation | Refutation:
    """The same search without floats, from where their precision ends."""
    for _ in range(rounds):
        level, shares, multipliers = solve_master_exactly(system.select(rows), maps, deadline)
        if level == 0:
            if not (is_broken := (excess := _excess(system, maps, shares)) > 0).any():
                return FractionalOperation(zip(maps, shares.fractions(), strict=True))
            rows = np.append(rows, _worst(excess, is_broken, rows))
            continue
        too_long = dot(multipliers, system.span[system.function[rows]]) // (TOTAL_LIMIT // 4)
        weights = np.zeros(len(system), np.int64)
        weights[rows] = multipliers >> too_long.bit_length()
        if (found := map_within_bounds(system, weights, deadline)) is None:
            return Refutation(system, weights)
        if (maps == found).all(axis=1).any():
            raise LimitError("the costs span too many digits for the solver to price them")
        maps = np.vstack([maps, found])
    raise LimitError(f"column generation has not ended after {rounds:,} rounds")


def _worst(violation: Integers, is_broken: Integers, chosen: Labels) -> Labels:
    rows = np.setdiff1d(np.flatnonzero(is_broken), chosen)
    return np.asarray(rows[np.argsort(-violation[rows], kind="stable")[:_ROWS_PER_ROUND]])


def _excess(system: System, maps: Labels, shares: Rationals) -> Integers:
    """Of each row under a mixture, over the denominator of the shares."""
    reach = shares.denominator * (magnitude(system.span) + magnitude(system.bound))
    total = with_room(np.zeros(len(system), np.int64), reach)
    for share, labels in zip(shares.numerators.tolist(), maps, strict=True):
        if share:
            total += share * with_room(system.excess(labels), reach)
    return total
