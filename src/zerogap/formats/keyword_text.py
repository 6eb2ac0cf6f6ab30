"""The parameters of keyword functions as text: counted in .wcsp, bracketed and tagged in .cfn."""

import math
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, Protocol

from zerogap._native import formats as native
from zerogap.errors import FormatError, ModelError
from zerogap.formats.source import decode
from zerogap.model.costs import INFINITY
from zerogap.model.keywords.parameters import (
    ARITHMETIC,
    FIELDS,
    LEFT_OUT,
    OWN,
    Kind,
    ListOf,
    OneOf,
    Parameters,
    Scalar,
    kind_of,
)
from zerogap.model.keywords.term import KeywordTerm

Cost = int | Fraction | float
_LARGEST = 2**62


class Syntax(Protocol):
    def place(self) -> str: ...
    def word(self, what: str) -> str: ...
    def variable(self) -> int: ...
    def cost(self) -> Cost: ...
    def items(self, known: int | None) -> Iterator[None]:
        """Yields before each item of a list, whose length may be known without a count."""


class Counted:
    """The syntax of .wcsp. Without a top, as in our own format, costs are fractions or inf."""

    def __init__(self, text: native.Scanner, variables: int, top: int | None) -> None:
        self.text, self.variables, self.top = text, variables, top

    def place(self) -> str:
        return self.text.place()

    def word(self, what: str) -> str:
        return decode(self.text.word(what))

    def variable(self) -> int:
        return self.text.integer("a variable index", 0, self.variables - 1)

    def cost(self) -> Cost:
        token = self.word("a cost")
        if self.top is not None and re.fullmatch(r"\+?[0-9]{1,400}", token):
            return int(token) if int(token) < self.top else math.inf
        if self.top is None and re.fullmatch(r"inf|-?[0-9]{1,400}(/[1-9][0-9]{0,400})?", token):
            return math.inf if token == "inf" else Fraction(token)
        raise _unexpected(self, "a whole cost that is not negative", token)

    def items(self, known: int | None) -> Iterator[None]:
        for _ in range(self.text.count("the length of a list", 2) if known is None else known):
            yield


class Bracketed:
    """The syntax of .cfn. `sign` turns its costs into penalties."""

    def __init__(self, text: native.Scanner, reader: native.CfnReader, sign: int) -> None:
        self.text, self.reader, self.sign = text, reader, sign

    def place(self) -> str:
        return self.text.place()

    def word(self, what: str) -> str:
        return decode(self.reader.word(what))

    def variable(self) -> int:
        return self.reader.variable()

    def cost(self) -> Cost:
        cost = self.reader.cost()
        return math.inf if cost == INFINITY else Fraction(self.sign * cost, 10**self.reader.digits)

    def items(self, known: int | None) -> Iterator[None]:
        self.reader.open("'['")
        found = 0
        while found != known and not self.reader.closes("an item or ']'"):
            found += 1
            yield
        if found == known:
            self.reader.close(f"']' after {known} items")
        elif known is not None:
            raise FormatError(f"{self.place()}: expected {known} items, but found {found}")


def read_counted(syntax: Counted, arity: int) -> tuple[str, Parameters]:
    keyword = _keyword(syntax, own=syntax.top is None)
    parameters: Parameters = {}
    if keyword == "ssame":  # both lengths come before both lists
        cost, lengths = (
            _value(syntax, Scalar.COST, 0),
            [syntax.text.count("a length", 2) for _ in "12"],
        )
        first, second = ([syntax.variable() for _ in range(length)] for length in lengths)
        return keyword, {"cost": cost, "vars1": first, "vars2": second}
    for tag in FIELDS[keyword]:
        absent = tag == "deltacosts" and syntax.text.at_line_end()
        parameters[tag] = [] if absent else _value(syntax, kind_of(keyword, tag, parameters), arity)
    return keyword, parameters


def read_bracketed(syntax: Bracketed, arity: int) -> tuple[str, Parameters]:
    keyword, reader = _keyword(syntax, own=False), syntax.reader
    if keyword in ARITHMETIC and syntax.sign < 0:
        raise FormatError(f"{syntax.place()}: the type {keyword!r} cannot be maximised")
    reader.tag("params")
    reader.open("'{' before the parameters")
    parameters: Parameters = {}
    for tag in FIELDS[keyword]:
        if tag == "deltacosts" and reader.closes("'}' after the parameters"):
            parameters[tag] = []
            break
        if keyword not in ARITHMETIC:
            reader.tag(tag)
        parameters[tag] = _value(syntax, kind_of(keyword, tag, parameters), arity)
    else:
        reader.close("'}' after the parameters")
    reader.close("'}' after a function")
    return keyword, parameters


def make_term(
    keyword: str, scope: list[int], parameters: Parameters, place: Callable[[], str]
) -> KeywordTerm:
    try:
        return KeywordTerm(keyword, scope, parameters)
    except ModelError as error:
        raise FormatError(f"{place()}: {error}") from None


def _unexpected(syntax: Syntax, what: str, token: str) -> FormatError:
    return FormatError(f"{syntax.place()}: expected {what}, but found {token[:40]!r}")


def _keyword(syntax: Syntax, own: bool) -> str:
    written = syntax.word("a keyword")
    keyword = written.lower()
    if keyword in LEFT_OUT:
        raise FormatError(f"{syntax.place()}: the keyword {written!r} is not supported")
    if keyword not in FIELDS or (keyword in OWN and not own):
        raise FormatError(f"{syntax.place()}: unknown keyword {written[:40]!r}")
    return keyword


def _value(syntax: Syntax, kind: Kind, arity: int) -> Any:
    if isinstance(kind, ListOf):
        known = arity if kind.per_variable else None
        return [_value(syntax, kind.item, arity) for _ in syntax.items(known)]
    if isinstance(kind, tuple):
        items = enumerate(syntax.items(len(kind)))
        return tuple(_value(syntax, kind[i], arity) for i, _ in items)
    if isinstance(kind, OneOf):
        what = f"one of {' '.join(kind.words)}"
        if (token := syntax.word(what)).lower() not in kind.words:
            raise _unexpected(syntax, what, token)
        return token.lower()
    if kind is Scalar.VARIABLE:
        return syntax.variable()
    if kind is Scalar.INTEGER:
        token = syntax.word("an integer")
        if not re.fullmatch(r"[+-]?[0-9]{1,19}", token) or abs(int(token)) >= _LARGEST:
            raise _unexpected(syntax, "an integer below 2^62", token)
        return int(token)
    if (cost := syntax.cost()) < 0 and kind is Scalar.COST:
        raise FormatError(f"{syntax.place()}: the cost of a violation must worsen the objective")
    return cost


def counted_text(keyword: str, parameters: Parameters, cost_text: Callable[[Cost], str]) -> str:
    def words(kind: Kind, value: Any) -> Iterator[str]:
        if isinstance(kind, ListOf):
            if not kind.per_variable:
                yield str(len(value))
            for item in value:
                yield from words(kind.item, item)
        elif isinstance(kind, tuple):
            for part, item in zip(kind, value, strict=True):
                yield from words(part, item)
        else:
            yield cost_text(value) if kind in (Scalar.COST, Scalar.SIGNED_COST) else str(value)

    if keyword == "ssame":
        first, second = parameters["vars1"], parameters["vars2"]
        numbers = map(str, [len(first), len(second), *first, *second])
        return " ".join([keyword, cost_text(parameters["cost"]), *numbers])
    fields = (words(kind_of(keyword, tag, parameters), parameters[tag]) for tag in FIELDS[keyword])
    return " ".join([keyword, *(word for field in fields for word in field)])


def bracketed_text(keyword: str, parameters: Parameters, cost_text: Callable[[Cost], str]) -> str:
    def text(kind: Kind, value: Any) -> str:
        if isinstance(kind, ListOf | tuple):
            kinds = kind if isinstance(kind, tuple) else [kind.item] * len(value)
            return f"[{', '.join(map(text, kinds, value))}]"
        if isinstance(kind, OneOf):
            return f'"{value}"'
        return cost_text(value) if kind in (Scalar.COST, Scalar.SIGNED_COST) else str(value)

    fields = {t: text(kind_of(keyword, t, parameters), parameters[t]) for t in FIELDS[keyword]}
    if keyword in ARITHMETIC:
        return f'"type": "{keyword}", "params": [{", ".join(fields.values())}]'
    tagged = ", ".join(f'"{tag}": {value}' for tag, value in fields.items())
    return f'"type": "{keyword}", "params": {{{tagged}}}'
