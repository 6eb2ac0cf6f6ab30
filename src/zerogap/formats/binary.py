"""Our own format, .zgm. docs/formats.md gives its layout."""

import json
import math
import struct
import zlib
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap._native import formats as native
from zerogap.errors import FormatError
from zerogap.formats.kinds import BINARY_MARK
from zerogap.formats.scanned import add_variables
from zerogap.formats.source import Source, check_nesting
from zerogap.formats.writers.losses import Losses
from zerogap.model import Model
from zerogap.model.building import Rounding
from zerogap.model.costs import INFINITY
from zerogap.model.network import Functions, Terms

VERSION = 1

# The domains, then the fields of Functions and of Terms.
_TYPES = ("<i4", "<i8", "<i4", "<i8", "<i8", "<i8", "<i4", "u1", "<i4", "<i8", "<i8", "<i4")
_HEAD = struct.Struct(f"<8sII{len(_TYPES) + 1}Q")  # mark, version, checksum, bytes of each section
_CHECKED_FROM = 16


def write_binary(model: Model, losses: Losses) -> Iterator[bytes | memoryview]:
    network = model._built().tables
    functions, terms = network.functions, network.terms
    if model._keywords:  # the tables of their decompositions come last, and are made again
        functions = _first_functions(functions, int(terms.function.max()) + 1)
    if network.maximise:
        costs = functions.costs
        functions = functions._replace(costs=np.where(costs == INFINITY, costs, -costs))
    arrays = zip([network.domains, *functions, *terms], _TYPES, strict=True)
    sections = [np.ascontiguousarray(array, kind).view(np.uint8).data for array, kind in arrays]
    sections.append(memoryview(json.dumps(_description(model), separators=(",", ":")).encode()))
    sizes = [len(section) for section in sections]
    body = [part for section in sections for part in (section, bytes(-len(section) % 8))]
    checksum = zlib.crc32(_HEAD.pack(BINARY_MARK, VERSION, 0, *sizes)[_CHECKED_FROM:])
    for part in body:
        checksum = zlib.crc32(part, checksum)
    yield _HEAD.pack(BINARY_MARK, VERSION, checksum, *sizes)
    yield from body


def _first_functions(f: Functions, count: int) -> Functions:
    shape, cost, row = (s[: count + 1] for s in (f.shape_start, f.cost_start, f.tuple_start))
    shapes, costs, tuples = f.shapes[: shape[-1]], f.costs[: cost[-1]], f.tuples[: row[-1]]
    return Functions(shape, shapes, cost, costs, row, tuples, f.sparse[:count])


def _description(model: Model) -> dict[str, Any]:
    from zerogap.formats.keyword_text import counted_text

    network, variables = model._network(), model._variables
    lists = {names: i for i, names in enumerate(dict.fromkeys(variables.value_names.values()))}
    return {
        "name": str(model.name),
        "sense": model.sense,
        "precision": model._precision,
        "top": None if model.top is None else _ratio(model.top),
        "constant": _ratio(model._constant),
        "denominator": network.denominator,
        "rounding": network.grid and [_ratio(network.grid), _ratio(network.rounding_error)],
        "is_energy": model._is_energy,
        "shape": model._shape,
        "variable_names": [list(variables.names), list(variables.names.values())],
        "term_names": [list(map(int, model._term_names)), list(model._term_names.values())],
        "value_lists": list(lists),
        "value_names": [
            list(variables.value_names),
            [*map(lists.get, variables.value_names.values())],
        ],
        "keywords": [
            [index, term.scope, counted_text(term.keyword, term.parameters, str)]
            for index, term in model._keywords.items()
        ],
    }


def _ratio(number: int | Fraction) -> list[int]:
    return [number.numerator, number.denominator]


def read_binary(source: Source) -> Model:
    *sections, description = _sections(source)
    check_nesting(description, source.limits)
    try:
        arrays = [np.frombuffer(part, kind) for part, kind in zip(sections, _TYPES, strict=True)]
        native.check_arrays(*arrays)
        return _model(json.loads(bytes(description)), arrays, source)
    except FormatError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        raise FormatError(f"the model in it is not valid: {error}") from None


def _sections(source: Source) -> list[memoryview]:
    content = source.content
    if content[: len(BINARY_MARK)] != BINARY_MARK:
        raise FormatError("it does not begin as a .zgm file does")
    if len(content) < _HEAD.size:
        raise FormatError("the file is truncated within its header")
    _, version, checksum, *sizes = _HEAD.unpack_from(content)
    if version != VERSION:
        raise FormatError(f"it has version {version} of .zgm, and this zerogap reads {VERSION}")
    at, sections = _HEAD.size, []
    for size in sizes:
        sections.append(content[at : at + size])
        at += size + -size % 8
    if at != len(content):
        raise FormatError(f"it is truncated or damaged: {len(content)} bytes, and not {at}")
    if zlib.crc32(content[_CHECKED_FROM:]) != checksum:
        raise FormatError("it is damaged: the checksum does not match")
    return sections


def _model(described: dict[str, Any], arrays: list[NDArray[Any]], source: Source) -> Model:
    top, denominator = described["top"], described["denominator"]
    model = Model(
        _each(str, [described["name"]])[0],
        sense=described["sense"],
        top=None if top is None else _fraction(top),
        precision=described["precision"],
    )
    model.add_constant(_fraction(described["constant"]))
    add_variables(model, arrays[0], source.limits)
    functions, terms = Functions._make([*arrays[1:7], arrays[7].view(np.bool_)]), Terms(*arrays[8:])
    arity = int(np.diff(functions.shape_start).max(initial=0))
    source.limits.check("arity", arity, f"a term has {arity} variables")
    _require(type(denominator) is int and 0 < denominator < 2**1000, "the denominator")
    model._add_flat(functions, terms, denominator)
    if described["rounding"] is not None:
        model._rounded[0] = rounding = Rounding(*map(_fraction, described["rounding"]))
        _require(rounding.grid > 0 and rounding.error >= 0, "the rounding")
    model._is_energy = _each(bool, [described["is_energy"]])[0]
    if described["shape"] is not None:
        model._shape = shape = tuple(_indices(described["shape"], model.num_variables + 1))
        _require(len(shape) <= 64 and math.prod(shape) <= model.num_variables, "the grid's shape")
    _add_names(model, described)
    for index, scope, text in described["keywords"]:
        _add_keyword(model, terms, index, scope, source.with_text(_each(str, [text])[0]))
    return model


def _add_names(model: Model, described: dict[str, Any]) -> None:
    def names(key: str, size: int, kind: type) -> dict[int, Any]:
        indices, items = described[key]
        return dict(zip(_indices(indices, size), _each(kind, items), strict=True))

    lists = [tuple(_each(str, listed)) for listed in described["value_lists"]]
    model._variables.set_names(
        names("variable_names", model.num_variables, str),
        {x: lists[i] for x, i in names("value_names", model.num_variables, int).items()},
    )
    model._term_names = names("term_names", model.num_terms, str)


def _add_keyword(model: Model, terms: Terms, index: Any, scope: Any, source: Source) -> None:
    from zerogap.formats.keyword_text import Counted, make_term, read_counted

    _indices([index], model.num_terms)
    functions = model._pools[0].functions
    is_zero = not len(terms.scope(index)) and not functions.table(terms.function[index])
    _require(is_zero and index not in model._keywords, "the place of a keyword term")
    text = source.scanner()
    keyword, parameters = read_counted(Counted(text, model.num_variables, None), len(scope))
    text.expect_end("a keyword's parameters")
    variables = _indices(scope, model.num_variables)
    model._keywords[index] = make_term(keyword, variables, parameters, lambda: f"term {index}")


def _require(condition: bool, what: str) -> None:
    if not condition:
        raise ValueError(f"{what} is wrong")


def _each(kind: type, items: Any) -> list[Any]:
    _require(isinstance(items, list) and set(map(type, items)) <= {kind}, "the type of a field")
    return list(items)


def _indices(items: Any, size: int) -> list[int]:
    indices = _each(int, items)
    _require(not indices or 0 <= min(indices) <= max(indices) < size, "an index")
    return indices


def _fraction(pair: Any) -> Fraction:
    numerator, denominator = _each(int, pair)
    return Fraction(numerator, denominator)
