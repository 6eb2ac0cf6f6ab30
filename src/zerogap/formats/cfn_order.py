"""JSON leaves the order of an object's fields open, and .cfn fixes it."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from zerogap.formats.source import Source, check_nesting, decode
from zerogap.model.keywords.parameters import FIELDS

_TAGS = (
    *("problem", "variables", "functions"),
    *("name", "mustbe"),
    *("scope", "defaultcost", "costs", "type", "params"),
)


class _Number(str):
    """A number with the digits that the file gave it."""


def in_order(source: Source) -> Source | None:
    """The same model with its fields in order; None unless it is strict JSON and out of order."""
    check_nesting(source.content, source.limits)
    try:
        root = json.loads(
            decode(source.content),
            object_pairs_hook=tuple,  # keeps repeated names, and tells objects from lists
            parse_int=_Number,
            parse_float=_Number,
            parse_constant=_Number,
        )
        ordered = tuple((tag, _section(tag, part)) for tag, part in _sorted(root, _TAGS))
        return None if ordered == root else source.with_text("\n".join(_lines(ordered)))
    except (ValueError, TypeError, RecursionError):
        return None


def _sorted(fields: Any, tags: Sequence[str]) -> Any:
    if not isinstance(fields, tuple):
        return fields
    return tuple(sorted(fields, key=lambda field: tags.index(field[0].lower())))


def _section(tag: str, part: Any) -> Any:
    if str(tag).lower() != "functions":
        return _sorted(part, _TAGS) if str(tag).lower() == "problem" else part
    if isinstance(part, tuple):
        return tuple((name, _function(fields)) for name, fields in part)
    return [_function(fields) for fields in part]


def _function(fields: Any) -> Any:
    tags = list(FIELDS.get(str(dict(fields).get("type")).lower(), ()))
    return tuple((tag, _sorted(value, tags)) for tag, value in _sorted(fields, _TAGS))


def _lines(value: Any) -> Iterator[str]:
    if isinstance(value, tuple):
        yield "{"
        for tag, item in value:
            yield f"{json.dumps(tag)}:"
            yield from _lines(item)
        yield "}"
    elif isinstance(value, list):
        yield "["
        for item in value:
            yield from _lines(item)
        yield "]"
    else:
        yield value if isinstance(value, _Number) else json.dumps(value)
