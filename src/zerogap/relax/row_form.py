"""A model as tables and linear constraints, for the solver's LP."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import TOTAL_LIMIT
from zerogap.model.freeze import cost_ranges
from zerogap.model.keywords.assembly import assemble
from zerogap.model.keywords.pieces import Row
from zerogap.model.model import Model
from zerogap.model.network import Functions, Network, Terms, starts
from zerogap.relax.rows import Rows

_ROW_BITS = 40  # of the sum of a row's weights, without their signs


class RowForm(NamedTuple):
    """A relaxation, in the units of the model's network.

    Each assignment of the model extends to one that keeps the rows, and costs no more.
    """

    network: Network
    rows: Rows


def row_form(model: Model) -> RowForm | None:
    """None if the model has no linear constraint, or if this form of it is too large."""
    try:
        parts = assemble(model, keeps_rows=True)
    except (LimitError, ModelError):
        return None
    built = model._built()
    tables, factor = built.tables, built.tables.denominator // parts.denominator
    span = sum(
        times * float((terms.weight * cost_ranges(functions)[terms.function]).sum())
        for times, terms, functions in (
            (1, tables.terms, tables.functions),
            (factor, parts.terms, parts.functions),
        )
    )
    if not any(pieces.rows for pieces, _ in parts.placed) or span >= TOTAL_LIMIT:
        return None
    first = starts(parts.domains).tolist()
    rows = [_numbered(row, at, first) for own, at in parts.placed for row in own.rows]
    rows += [({first[x] + value: -1}, -1) for x, value in built.fixed]
    added = parts.terms._replace(
        function=parts.terms.function + np.int32(tables.functions.size),
        weight=parts.terms.weight * factor,
    )
    network = replace(
        tables,
        domains=parts.domains,
        functions=Functions.join([tables.functions, parts.functions]),
        terms=Terms.join([tables.terms, added]),
    )
    # An empty row always holds or never does.
    rows = [(weights or {0: 1}, most) for weights, most in rows if weights or most < 0]
    return RowForm(network, Rows.of(rows))


def _numbered(row: Row, variables: list[int], first: list[int]) -> tuple[dict[int, int], int]:
    """Weights that are too large for 64 bits are rounded down, which only loosens the row."""
    totals: dict[int, int] = {}
    for x, weights in row.addends:
        for a, weight in weights.items():
            value = first[variables[x]] + a
            totals[value] = totals.get(value, 0) + weight
    reach = sum(map(abs, totals.values()))
    shift, most = max(0, reach.bit_length() - _ROW_BITS), max(-reach - 1, min(row.most, reach))
    return {value: w >> shift for value, w in totals.items() if w >> shift}, most >> shift
