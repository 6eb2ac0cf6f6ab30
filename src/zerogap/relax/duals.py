"""From the regions' shifts to a solution of the dual of LP (1) or (5), in the model's terms."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zerogap._native.solver import INFINITE
from zerogap.errors import ModelError
from zerogap.model.costs import INFINITY, Exact
from zerogap.relax.forms import Form
from zerogap.relax.prices import Prices
from zerogap.relax.rationals import Integers, sums
from zerogap.relax.regions import Regions, Support, owners


class Duals(NamedTuple):
    """The LP's value is `constant + sum(z)`. When maximising, both inequalities are reversed.

    Each allowed tuple of term t costs at least the sum of y[t][x][a] over its variables x and
    their values a. For each variable x and value a, z[x] is at most the sum of y[t][x][a] over t.
    In OSAC the first term on a set of variables stands for their sum, and the others' y is empty.
    """

    y: list[dict[int, list[Exact]]]
    z: list[Exact]
    constant: Exact


def term_duals(form: Form, support: Support, prices: Prices | None) -> Duals:
    network, regions = form.network, form.basic
    if len(network.domains) > form.model.num_variables or form.model._keywords:
        raise ModelError("duals: a keyword function or a large sparse table has no table in the LP")
    shifts, scale = _on_every_value(regions, support, prices)
    constant = network.offset
    tables: dict[int, Integers] = {}
    first_on: dict[tuple[int, ...], int] = {}
    for t, scope in enumerate(form.scopes):
        table = form.table(t)
        if not scope:
            constant += int(table[0])
        elif form.merges and (first := first_on.setdefault(scope, t)) != t:
            forbidden = np.maximum(tables[first], table) == INFINITY
            tables[first] = np.where(forbidden, INFINITY, tables[first] + table * ~forbidden)
        else:
            tables[t] = table

    y: list[dict[int, Integers]] = [{} for _ in form.scopes]
    received = [np.zeros(size, object) for size in network.domains.tolist()]
    for t, table in tables.items():
        scope = form.scopes[t]
        if len(scope) == 1:
            y[t] = {scope[0]: np.where(table == INFINITY, 0, table).astype(object) * scale}
        else:
            at = regions.slot_start[regions.link_start[form.parents[t]] :]
            y[t] = {x: shifts[at[i] : at[i + 1]].copy() for i, x in enumerate(scope)}
            y[t][scope[0]] += int(table.min()) * scale  # the regions' tables start at 0
        for x, moved in y[t].items():
            received[x] += moved
    alive = np.split(support.alive, regions.value_start[1:-1])
    z = [min(total[alive[x]]) for x, total in enumerate(received)]
    for t, table in tables.items():
        if len(form.scopes[t]) == 1:  # a forbidden value can pay whatever it lacks
            (x,) = form.scopes[t]
            lack = np.where(table == INFINITY, np.maximum(z[x] - received[x], 0), 0)
            y[t][x] += lack
            received[x] += lack

    def in_units(values: list[int]) -> list[Exact]:
        return [network.objective(Fraction(value, scale)) for value in values]

    shown = [{x: in_units(moved.tolist()) for x, moved in term.items()} for term in y]
    return Duals(shown, in_units(z), network.objective(constant))


def _on_every_value(
    regions: Regions, support: Support, prices: Prices | None
) -> tuple[Integers, int]:
    """Shifts, and their scale, that leave no entry below 0 and no removed value below the others.

    Removed values are taken last to first. Each pays what its entries lack, and recovers that from
    the parent in which it had no support, whose entries all hold a value that was removed earlier.
    """
    if prices is None:
        shifts, scale = np.zeros(len(regions.slot_value), object), 1
    else:
        shifts, scale = prices.shifts.numerators.astype(object), prices.shifts.denominator
        first_links = regions.link_start[:-1]
        lifts = sums(prices.parent_minima, first_links, len(regions.child))
        shifts += lifts[owners(regions.slot_start)]
    slot_link, link_parent = owners(regions.slot_start), owners(regions.link_start)
    order = np.argsort(regions.slot_value, kind="stable")
    first_slot = np.searchsorted(regions.slot_value[order], np.arange(len(regions.unary) + 1))
    totals = regions.unary.astype(object) * scale + sums(
        shifts, regions.slot_value, len(regions.unary)
    )
    for value, culprit in support.removed[::-1].tolist():
        child = regions.value_child[value]
        values = slice(regions.value_start[child], regions.value_start[child + 1])
        lack = min(totals[values][support.alive[values]]) - int(regions.unary[value]) * scale
        own = order[first_slot[value] : first_slot[value + 1]]
        for slot in own[slot_link[own] != culprit].tolist():
            shifts[slot] += min(
                0, _least(regions, shifts, scale, link_parent[slot_link[slot]], slot)
            )
        if culprit >= 0:
            shifts[own[slot_link[own] == culprit]] += max(0, lack - shifts[own].sum())
    return shifts, scale


def _least(regions: Regions, shifts: Integers, scale: int, parent: int, slot: int) -> int:
    """The least shifted cost of the parent's allowed entries at a slot, or 0 if it has none."""
    first = regions.table_start[parent]
    costs = regions.pool[first : first + regions.table_size[parent]]
    entry = np.flatnonzero(costs < INFINITE)
    slots = regions.incidence(np.full(len(entry), parent), entry).slots.reshape(len(entry), -1)
    chosen = (slots == slot).any(axis=1)
    shifted = costs[entry[chosen]].astype(object) * scale - shifts[slots[chosen]].sum(axis=1)
    return int(min(shifted, default=0))
