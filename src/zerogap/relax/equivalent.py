"""The model after OSAC's Project, Extend and UnaryProject moves."""

from fractions import Fraction

import numpy as np

from zerogap.errors import LimitError
from zerogap.model import Model
from zerogap.model.costs import INFINITY, TOTAL_LIMIT
from zerogap.model.network import Functions, Terms, starts
from zerogap.relax.forms import Form
from zerogap.relax.prices import Prices, price
from zerogap.relax.program import DEFAULT_MEMORY, check_size
from zerogap.relax.rationals import Rationals, magnitude, times
from zerogap.relax.regions import Columns, Regions, Support


def equivalent_model(form: Form, support: Support, prices: Prices | None) -> Model:
    """A unary term for each variable, then a term for each set of variables that had any."""
    network, regions = form.network, form.basic
    check_size(*regions.shape, DEFAULT_MEMORY, 40)
    shifts = prices.shifts if prices else Rationals(np.zeros(len(regions.slot_value), np.int64))
    columns = regions.finite_columns(support.alive)
    if prices is not None:
        shifts = _plainest(regions, prices, columns)
    moved = price(regions, _in_range(form, shifts), columns)
    values, parent, entry = columns
    sign, count = -1 if network.maximise else 1, len(regions.sizes)
    costs = np.full(regions.shape[1], INFINITY)
    costs[values] = sign * (moved.of_values - moved.child_minima[regions.value_child[values]])
    at = len(regions.unary) + regions.entry_start[parent] + entry
    costs[at] = sign * (moved.of_entries - moved.parent_minima[parent])

    scope_start = starts(np.concatenate([np.ones(count, np.int64), regions.degrees]))
    scopes = np.concatenate([np.arange(count), regions.child]).astype(np.int32)
    size = len(scope_start) - 1
    functions = Functions(
        scope_start,
        network.domains[scopes],
        starts(np.concatenate([regions.sizes, regions.table_size])),
        costs,
        np.zeros(size + 1, np.int64),
        np.zeros(0, np.int32),
        np.zeros(size, np.bool_),
    )
    terms = Terms(np.arange(size, dtype=np.int32), np.ones(size, np.int64), scope_start, scopes)
    source = form.model
    model = Model(source.name, sense=source.sense, top=source.top)
    model.add_variables(network.domains)
    model._variables.set_names(dict(source._variables.names), dict(source._variables.value_names))
    model._add_flat(functions, terms, network.denominator * moved.shifts.denominator)
    model.add_constant(network.objective(form.constant + moved.total))
    model._is_energy, model._shape = source._is_energy, source._shape
    return model


def _plainest(regions: Regions, prices: Prices, columns: Columns) -> Rationals:
    """Shifts with few digits, if they give the same bound. People and text formats prefer them."""
    numerators, scale = prices.shifts
    for grid in (prices.total.denominator * 10**digits for digits in (0, 1, 3)):
        if grid < scale:
            nearest = (times(numerators, 2 * grid) // scale + 1) // 2
            if price(regions, Rationals(nearest, grid), columns).total >= prices.total:
                return Rationals(nearest, grid)
    return prices.shifts


def _in_range(form: Form, shifts: Rationals) -> Rationals:
    """The shifts, rounded down only as far as a model's range of costs demands."""
    regions = form.basic
    numerators, scale = shifts
    largest = np.maximum.reduceat(np.abs(numerators), regions.slot_start[:-1])
    reach = 1 + Fraction(form.problem.span) + Fraction(4 * sum(largest.tolist()), scale)
    finest = int(TOTAL_LIMIT * Fraction(99, 100) / reach)
    if scale <= finest or not magnitude(numerators):
        return shifts
    if not finest:
        raise LimitError("equivalent_model: its totals could overflow, as they would reach 2^60")
    return Rationals(times(numerators, finest) // scale, finest)
