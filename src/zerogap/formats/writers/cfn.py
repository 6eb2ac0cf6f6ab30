"""Writing the .cfn format, as strict JSON."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from zerogap.formats.keyword_text import Cost, bracketed_text
from zerogap.formats.writers.listing import Costs, Listing
from zerogap.formats.writers.losses import Losses
from zerogap.formats.writers.numbers import decimal, each
from zerogap.formats.writers.restating import for_cfn
from zerogap.model import Model
from zerogap.model.costs import INFINITY, TOTAL_LIMIT

# What toulbar2 would take for a separator, a comment, a number or a reference to inf.
_UNSAFE = re.compile(r'[\x00-\x20\x7f-\xa0"\\:,{}\[\]/#\u2028\u2029]|^[0-9+\-.]|^i(?=nf$)')


def write_cfn(model: Model, losses: Losses) -> Iterator[str]:
    listing = Listing(model, losses, partial(for_cfn, model))
    digits, sign = listing.decimals(18, TOTAL_LIMIT // 2), 1 if model.sense == "min" else -1
    unit = listing.denominator

    def number(cost: int) -> str:
        return '"inf"' if cost == INFINITY else decimal(sign * cost, digits)

    top = listing.top
    if top is None:  # toulbar2 drops the sign of a bound between -1 and 0
        top = (max(listing.ceiling(), 0) // unit + 1) * unit
    forbidding = _hopeless(listing, top)

    def penalty(keyword: str, cost: Cost) -> str:
        if cost == math.inf:  # the knapsack forms, for their part, insist on inf
            return number(INFINITY if keyword.endswith("kp") else forbidding)
        return number(round(cost * unit))

    bound = f"{'<' if sign > 0 else '>'}{decimal(sign * top, digits)}"
    name = _quoted(str(model.name) or "model", losses)
    yield f'{{"problem": {{"name": {name}, "mustbe": "{bound}"}},\n"variables": {{'
    for x, size in enumerate(model.domains.tolist()):
        values = model.value_names(x)
        domain = f"[{', '.join(_quoted(value, losses) for value in values)}]" if values else size
        yield f"{',' * bool(x)}\n {_quoted(model.variable_name(x), losses)}: {domain}"
    yield '},\n"functions": {'

    labels = _labels(listing, losses)
    # A borrower comes before its lender, and toulbar2 lends only at arities 2 and 3.
    lender = {f: i for i, (_, scope, f) in enumerate(listing.entries) if len(scope) in (2, 3)}
    bodies: dict[Costs, str] = {}
    for i, (_, scope, function) in enumerate(listing.entries):
        if not isinstance(function, Costs):
            keyword = function.keyword
            body = bracketed_text(keyword, function.parameters, partial(penalty, keyword))
        elif lender.get(function, i) != i:
            body = f'"costs": {labels[lender[function]]}'
        elif (body := bodies.get(function, "")) == "":
            if function.rows is None and len(scope) < 4:  # toulbar2 misreads larger full tables
                body = f'"costs": [{", ".join(each(function.costs.tolist(), number))}]'
            else:
                default, rows, costs = function.listed()
                texts = zip(rows, each(costs, number), strict=True)
                listed = ", ".join(", ".join(map(str, [*row, cost])) for row, cost in texts)
                body = f'"defaultcost": {number(default)}, "costs": [{listed}]'
            if listing.uses[function] > 1:
                bodies[function] = body
        yield f'{"," * bool(i)}\n {labels[i]}: {{"scope": {scope}, {body}}}'
    if listing.offset:
        constant = f'{{"scope": [], "costs": [{number(listing.offset)}]}}'
        yield f"{',' * bool(listing.entries)}\n {labels[-1]}: {constant}"
    yield "}}\n"


def _hopeless(listing: Listing, top: int) -> int:
    """A cost that forbids as inf does. With inf as a keyword's cost, toulbar2's flows overflow."""
    if any(term.has_negative_cost for term in listing.model._keywords.values()):
        return INFINITY
    gains = sum(min(int(f.finite.min()), 0) * uses for f, uses in listing.uses.items())
    cost = max(top - gains - min(listing.offset, 0), 1)
    return cost if cost < TOTAL_LIMIT else INFINITY


def _labels(listing: Listing, losses: Losses) -> list[str]:
    """A distinct name for each entry, then one for the constant."""
    wanted = [listing.model.term_name(entry.term) for entry in listing.entries] + ["constant"]
    taken, seen, labels = set(wanted), Counter[str](), []
    for name in wanted:
        label = name
        while seen[name] and label in taken:
            seen[name] += 1
            label = f"{name}_{seen[name]}"
        seen[name] = seen[name] or 1
        taken.add(label)
        labels.append(_quoted(label, losses))
    names = listing.model._term_names
    if len(set(names.values())) < len(names):
        losses.drop("two terms of one name, so the later ones are numbered")
    return labels


def _quoted(name: str, losses: Losses) -> str:
    """toulbar2 keeps an escape as part of the name; we and JSON parsers undo it."""
    if not name or re.search("[\ud800-\udfff]", name):
        raise losses.refusal(f"the name {name!r}")
    return '"' + _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", name) + '"'
