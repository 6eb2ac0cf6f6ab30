"""The CPLEX LP format and free MPS."""

import decimal
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from zerogap.model.costs import Int64s
from zerogap.model.network import starts

_ITEMS_IN_A_LINE = 4  # some readers take only 255 characters
_DIGITS = decimal.Context(prec=24)


class Listing(NamedTuple):
    """A program with names. Columns are not negative, and the last one equals 1."""

    title: str
    maximise: bool
    integer: bool
    columns: list[str]
    numbers: list[str]  # the distinct costs
    costs: Int64s  # by column, into numbers
    rows: list[str]
    relations: list[str]  # "=" or "<="
    sides: list[int]
    row: Int64s  # this and the next two list the nonzeros
    column: Int64s
    coefficient: Int64s

    def with_row(
        self, name: str, columns: Int64s, coefficients: Int64s, relation: str, side: int
    ) -> "Listing":
        return self._replace(
            rows=[*self.rows, name],
            relations=[*self.relations, relation],
            sides=[*self.sides, side],
            row=np.append(self.row, np.full(len(columns), len(self.rows))),
            column=np.append(self.column, columns),
            coefficient=np.append(self.coefficient, coefficients),
        )


def number_text(numerator: int, denominator: int) -> str:
    """Exact if 24 digits hold it, which is more than any solver reads."""
    return str(numerator if denominator == 1 else _DIGITS.divide(numerator, denominator))


def lp_text(listing: Listing) -> Iterator[str]:
    names = listing.columns
    yield f"\\ {listing.title}\n{'Maximize' if listing.maximise else 'Minimize'}\n objective:"
    signed = [_signed(number) for number in listing.numbers]
    yield from _lines(f"{signed[c]} {name}" for c, name in zip(listing.costs, names, strict=True))
    yield "\nSubject To\n"
    for i, entries in enumerate(_grouped(listing, listing.row, listing.column, len(listing.rows))):
        if entries or listing.sides[i]:
            yield f" {listing.rows[i]}:"
            terms = entries or [(len(names) - 1, 0)]
            yield from _lines(f"{_signed(str(entry))} {names[j]}" for j, entry in terms)
            yield f" {listing.relations[i]} {listing.sides[i]}\n"
    if listing.integer:
        yield "Binaries\n"
        yield from _lines(iter(names))
        yield "\n"
    yield "End\n"


def mps_text(listing: Listing) -> Iterator[str]:
    rows, names = listing.rows, listing.columns
    yield f"NAME {listing.title}\n" + "OBJSENSE\n    MAX\n" * listing.maximise
    yield "ROWS\n N objective\n"
    for name, relation in zip(rows, listing.relations, strict=True):
        yield f" {'E' if relation == '=' else 'L'} {name}\n"
    yield "COLUMNS\n" + "    first 'MARKER' 'INTORG'\n" * listing.integer
    for j, entries in enumerate(_grouped(listing, listing.column, listing.row, len(names))):
        yield f"    {names[j]} objective {listing.numbers[listing.costs[j]]}\n"
        yield "".join(f"    {names[j]} {rows[i]} {entry}\n" for i, entry in entries)
    yield "    last 'MARKER' 'INTEND'\n" * listing.integer + "RHS\n"
    for name, side in zip(rows, listing.sides, strict=True):
        if side:
            yield f"    sides {name} {side}\n"
    if listing.integer:
        yield "BOUNDS\n"
        yield from (f" UP bounds {name} 1\n" for name in names)
    yield "ENDATA\n"


def _signed(number: str) -> str:
    return f"- {number[1:]}" if number[0] == "-" else f"+ {number}"


def _lines(items: Iterator[str]) -> Iterator[str]:
    for i, item in enumerate(items):
        yield f"\n   {item}" if i and not i % _ITEMS_IN_A_LINE else f" {item}"


def _grouped(
    listing: Listing, key: Int64s, other: Int64s, count: int
) -> Iterator[list[tuple[int, int]]]:
    """The nonzeros of each row or of each column: their other index, and their coefficient."""
    order = np.argsort(key, kind="stable")
    other, coefficient = other[order], listing.coefficient[order]
    start = starts(np.bincount(key, minlength=count)).tolist()
    for i in range(count):
        own = slice(start[i], start[i + 1])
        yield list(zip(other[own].tolist(), coefficient[own].tolist(), strict=True))
