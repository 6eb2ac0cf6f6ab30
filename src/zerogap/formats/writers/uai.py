"""Writing the .uai and .LG formats."""

import math
from collections.abc import Iterator
from decimal import Context, Decimal

import numpy as np

from zerogap.formats.writers.listing import Costs, Listing
from zerogap.formats.writers.losses import Losses
from zerogap.formats.writers.numbers import decimal, each, joined
from zerogap.model import Model
from zerogap.model.costs import INFINITY

_LOG_OF_ZERO = "-1e30"  # toulbar2 cannot read -inf; this forbids a tuple there and here
_LARGEST_DOUBLE = 700  # energies whose probabilities a double holds
_LARGEST_EXTENDED = 11000  # and an x86 long double, in which toulbar2 reads them


def write_uai(model: Model, losses: Losses, logarithms: bool = False) -> Iterator[str]:
    listing = Listing(model, losses)
    losses.minimise(model)
    losses.drop_names(model)
    listing.drop_top()
    digits = listing.decimals(9, 2**55)
    tables = list(listing.tables())
    if listing.offset:
        tables.append((0, [], Costs((), np.array([listing.offset]))))

    def logarithm(cost: int) -> str:
        return _LOG_OF_ZERO if cost == INFINITY else decimal(-cost, digits)

    def probability(cost: int) -> str:
        if cost == INFINITY:
            return "0"
        if abs(energy := cost / 10**digits) <= _LARGEST_DOUBLE:
            return repr(math.exp(-energy))
        if abs(energy) > _LARGEST_EXTENDED:
            raise losses.refusal(f"the probability of the cost {decimal(cost, digits)}; .LG can")
        return str(Context(prec=17).exp(Decimal(decimal(-cost, digits))))

    yield f"MARKOV\n{model.num_variables}\n{joined(model.domains.tolist())}\n{len(tables)}\n"
    for _, scope, _ in tables:
        yield f"{joined([len(scope), *scope])}\n"
    texts: dict[Costs, str] = {}
    for term, scope, function in tables:
        if len(scope) > 64:
            raise losses.refusal(f"term {model.term_name(term)!r}, which has over 64 variables")
        if (text := texts.get(function)) is None:
            costs = listing.dense(term, function).tolist()
            entries = each(costs, logarithm if logarithms else probability)
            text = f"\n{len(costs)}\n{' '.join(entries)}\n"
        if listing.uses.get(function, 1) > 1:
            texts[function] = text
        yield text


def write_lg(model: Model, losses: Losses) -> Iterator[str]:
    return write_uai(model, losses, logarithms=True)
