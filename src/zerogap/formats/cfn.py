"""Reading the .cfn format."""

from fractions import Fraction

import numpy as np

from zerogap._native import formats as native
from zerogap.errors import FormatError
from zerogap.formats.scanned import add_variables, take_terms
from zerogap.formats.source import Source, decode
from zerogap.model import Model
from zerogap.model.costs import INFINITY, TOTAL_LIMIT
from zerogap.model.network import Functions, Terms, exact_sum


def read_cfn(source: Source) -> Model:
    try:
        return _read_in_order(source)
    except (native.ScanError, FormatError):
        from zerogap.formats.cfn_order import in_order

        ordered = in_order(source)
        if ordered is None:
            raise
    try:
        return _read_in_order(ordered)
    except (native.ScanError, FormatError) as error:
        raise FormatError(
            f"{error} (lines count after reordering the fields, one item each)"
        ) from None


def _read_in_order(source: Source) -> Model:
    text, store = source.scanner(), native.Store(len(source))
    reader = native.CfnReader(text, store, source.limits.arity)
    bound, unit = reader.bound.decode(), 10**reader.digits
    top, sign = Fraction(bound[1:]), 1 if bound[0] == "<" else -1
    model = Model(decode(reader.name), sense="min" if sign > 0 else "max", top=top)
    add_variables(model, store.domains(), source.limits)
    model._variables.set_names(
        {x: decode(name) for x, name in reader.variable_names()},
        {x: tuple(map(decode, names)) for x, names in reader.value_names()},
    )
    while (scope := reader.next_keyword()) is not None:
        from zerogap.formats.keyword_text import Bracketed, make_term, read_bracketed

        keyword, parameters = read_bracketed(Bracketed(text, reader, sign), len(scope))
        model._keywords[store.num_terms - 1] = make_term(keyword, scope, parameters, text.place)
    model._term_names = {t: decode(name) for t, name in reader.term_names()}
    functions, terms = take_terms(store)
    if terms.size and not any(term.has_negative_cost for term in model._keywords.values()):
        hopeless = _forbid_hopeless(functions, terms, int(sign * top * unit), sign)
        for index, term in model._keywords.items():
            model._keywords[index] = term.forbidding(Fraction(hopeless, unit))
    model._add_flat(functions, terms, unit)
    return model


def _forbid_hopeless(functions: Functions, terms: Terms, top: int, sign: int) -> int:
    """Files write "forbidden" as a large cost. Make it inf where no other term can offset it.

    Returns the least cost, in the minimised direction, that is hopeless.
    """
    costs = functions.costs
    penalties = costs if sign > 0 else np.where(costs == INFINITY, costs, -costs)
    gains = np.minimum(np.minimum.reduceat(penalties, functions.cost_start[:-1]), 0)
    hopeless = top - exact_sum(gains[terms.function])
    if hopeless < TOTAL_LIMIT:
        np.putmask(costs, penalties >= max(hopeless, -TOTAL_LIMIT), INFINITY)
    return hopeless
