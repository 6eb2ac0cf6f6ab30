"""Writing the .wcsp format."""

import math
from collections.abc import Iterator
from functools import partial

from zerogap.formats.keyword_text import Cost, counted_text
from zerogap.formats.writers.listing import Costs, Listing
from zerogap.formats.writers.losses import Losses
from zerogap.formats.writers.numbers import joined
from zerogap.formats.writers.restating import for_wcsp
from zerogap.model import Model
from zerogap.model.costs import INFINITY


def write_wcsp(model: Model, losses: Losses) -> Iterator[str]:
    listing = Listing(model, losses, partial(for_wcsp, model))
    listing.make_whole_and_nonnegative()
    losses.drop_names(model, own_name=False)
    top = listing.ceiling() + 1 if listing.top is None else max(listing.top, 0)

    def penalty(cost: Cost) -> str:
        return str(top if cost == math.inf else cost * listing.denominator)

    domains, records = model.domains.tolist(), len(listing.entries) + bool(listing.offset)
    yield f"{_name(model, losses)} {len(domains)} {max(domains, default=0)} {records} {top}\n"
    yield f"{joined(domains)}\n"
    written: dict[Costs, str] = {}  # how a later term refers to each table
    shared = 0
    for _, scope, function in listing.entries:
        head = joined([len(scope), *scope])
        if not isinstance(function, Costs):
            yield f"{head} -1 {counted_text(function.keyword, function.parameters, penalty)}\n"
        elif function in written:
            yield f"{head} {written[function]}"
        else:
            default, body = _table(function, top)
            if listing.uses[function] > 1 and len(scope) in (2, 3):  # toulbar2's reliable arities
                shared += 1
                head, written[function] = f"-{head}", f"{default} -{shared}\n"
            elif listing.uses[function] > 1:
                written[function] = f"{default} {body}"
            yield f"{head} {default} {body}"
    if listing.offset:
        yield f"0 {listing.offset} 0\n"


def _table(function: Costs, top: int) -> tuple[int, str]:
    default, rows, costs = function.listed()
    default, *costs = (top if cost == INFINITY else cost for cost in [default, *costs])
    lines = (f"{joined(row)} {cost}\n" for row, cost in zip(rows, costs, strict=True))
    return default, f"{len(rows)}\n{''.join(lines)}"


def _name(model: Model, losses: Losses) -> str:
    """One token, which no reader takes for the mark of an encoding or of compression."""
    name = "".join(c if c.isprintable() and c != " " else "_" for c in str(model.name))
    name = "_" + name if name.startswith("BZh") else name
    if name != model.name:
        losses.drop(f"the name {model.name!r}, which becomes {name!r}")
    return name or "model"
