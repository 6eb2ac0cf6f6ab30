"""The decompositions of all of a model's keyword terms, on one numbering of the variables."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from zerogap.errors import LimitError, ModelError
from zerogap.model.costs import TOTAL_LIMIT, Int32s, Int64s
from zerogap.model.keywords.pieces import STEP, Pieces, Tables
from zerogap.model.network import Functions, Terms, starts

if TYPE_CHECKING:
    from zerogap.model.model import Model


class Placed(NamedTuple):
    pieces: Pieces
    variables: list[int]  # the model's number for each of its own


class Assembly(NamedTuple):
    """Costs are penalties over `denominator`, to be minimised."""

    domains: Int32s  # the model's own, then the hidden ones
    functions: Functions
    terms: Terms
    denominator: int
    owners: Int64s  # the model's term behind each term
    placed: list[Placed]  # by keyword term


def assemble(model: "Model", *, keeps_rows: bool = False) -> Assembly:
    keywords, domains = model._keywords, model.domains.tolist()
    denominator = math.lcm(*(term.denominator for term in keywords.values()))
    if denominator >= TOTAL_LIMIT:
        raise ModelError("totals could overflow: the penalties' common denominator reaches 2^60")
    tables, placed = Tables(model._expansion_limit), []
    for term, pieces in zip(keywords.values(), _decomposed(model, tables, keeps_rows), strict=True):
        first = len(domains)
        domains += pieces.domains[len(term.scope) :]
        placed.append(Placed(pieces, [*term.scope, *range(first, len(domains))]))
    counts = [len(pieces.scopes) for pieces, _ in placed]
    terms = Terms(
        np.array([f for pieces, _ in placed for f in pieces.functions], np.int32),
        np.repeat([denominator // term.denominator for term in keywords.values()], counts),
        starts([len(scope) for pieces, _ in placed for scope in pieces.scopes]),
        np.array([at[x] for pieces, at in placed for s in pieces.scopes for x in s], np.int32),
    )
    owners = np.repeat(list(keywords), counts)
    return Assembly(
        np.array(domains, np.int32), tables.functions(), terms, denominator, owners, placed
    )


def _decomposed(model: "Model", tables: Tables, keeps_rows: bool) -> list[Pieces]:
    """Terms that differ only in their scopes share one decomposition."""
    domains, keywords = model.domains.tolist(), model._keywords
    sizes = {index: [domains[x] for x in term.scope] for index, term in keywords.items()}
    first: dict[tuple[object, ...], int] = {}
    alike = [first.setdefault((repr(t.penalty), *sizes[i]), i) for i, t in keywords.items()]
    made: dict[int, Pieces] = {}
    index = foreseen = 0
    try:
        for index in first.values():  # so that a refusal seldom waits for the work
            foreseen += keywords[index].penalty.price(sizes[index])
            tables.require(foreseen)
        for index, original in zip(keywords, alike, strict=True):
            if index == original:
                made[index] = Pieces(sizes[index], tables, keeps_rows)
                keywords[index].penalty.decompose(range(len(sizes[index])), made[index])
            else:
                addends = sum(len(row.addends) for row in made[original].rows)
                tables.spend(STEP * (len(made[original].scopes) + addends))
    except (LimitError, ModelError) as error:
        place = f"term {model.term_name(index)!r}, {keywords[index].keyword}"
        raise type(error)(f"{place}: {error}") from None
    return [made[original] for original in alike]
