"""The language file: JSON with a domain and named tables."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from zerogap._files import PathLike
from zerogap.algebra.language import Language, as_language, check_table_size, whole
from zerogap.errors import FormatError
from zerogap.formats.limits import DEFAULT_LIMITS, Limits
from zerogap.formats.sink import save
from zerogap.formats.source import Source, check_nesting, load
from zerogap.model.costs import Exact

_VERSION = 1


def read_language(path: PathLike, *, limits: Limits = DEFAULT_LIMITS) -> Language:
    """Read a language file, compressed or not, in any common encoding. Decimals are exact."""
    return parse_language(load(path, limits))


def write_language(language: Language, path: PathLike) -> None:
    """Write a language file that `read_language` reads back exactly."""
    save(path, [language_text(as_language(language))])


def language_text(language: Language) -> str:
    lines = [
        f"    {json.dumps(name)}: "
        + json.dumps({"arity": f.arity, "costs": list(map(json_cost, f.table.flat))})
        for name, f in language.functions.items()
    ]
    head = f'  "version": {_VERSION},\n  "domain": {json.dumps(language.names or language.size)}'
    return "{\n" + head + ',\n  "functions": {\n' + ",\n".join(lines) + "\n  }\n}\n"


def json_cost(cost: Exact | float) -> int | str:
    return cost if isinstance(cost, int) else str(cost)


def parse_language(source: Source) -> Language:
    with source.blamed():
        record = _fields(parse_json(source), "the file", "domain", "functions")
        if record.get("version", _VERSION) != _VERSION:
            raise FormatError(f"version {record['version']!r} is unknown; this reads {_VERSION}")
        domain, listed = record["domain"], record["functions"]
        if isinstance(domain, list) and any(isinstance(a, list | dict | None) for a in domain):
            raise FormatError("domain: each name must be a string or a number")
        size = _count(len(domain) if isinstance(domain, list) else domain, "domain")
        if not isinstance(listed, dict):
            raise FormatError('functions: expected {"name": {"arity": ..., "costs": [...]}, ...}')
        tables = {name: _table(f, size, f"function {name!r}") for name, f in listed.items()}
        return Language(domain if isinstance(domain, list) else size, tables)


def parse_json(source: Source) -> Any:
    if source.is_blank():
        raise FormatError("the file is empty")
    check_nesting(source.content, source.limits)
    try:
        parsed = json.loads(source.text(), parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        found = error.doc[error.pos : error.pos + 20].partition("\n")[0]
        raise FormatError(
            f"line {error.lineno}, column {error.colno}: {repr(found) if found else 'the end'} "
            f"is not strict JSON, which has no comments or trailing commas ({error.msg})"
        ) from None
    except RecursionError:
        raise FormatError("brackets are nested too deeply") from None
    except FormatError:
        raise
    except (ValueError, ArithmeticError):
        raise FormatError("a number has too many digits") from None
    return parsed


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise FormatError(f"the name {key!r} occurs twice")
        record[key] = value
    return record


def _fields(value: Any, where: str, *needed: str) -> dict[str, Any]:
    """An object whose keywords may be in any case."""
    pairs = list(value.items()) if isinstance(value, dict) else []
    record = _without_repeats([(key.strip().lower(), item) for key, item in pairs])
    for key in needed:
        if key not in record:
            raise FormatError(f'{where}: expected an object with "{key}"')
    return record


def _count(value: Any, where: str) -> int:
    """Spreadsheets and scripts also write 2 as 2.0 or "2"."""
    if isinstance(value, str | Decimal):
        digits = re.fullmatch(r"\s*([0-9]{1,18})(\.0*)?\s*", str(value))
        value = int(digits[1]) if digits else str(value)
    return whole(value, 1, where)


def _table(value: Any, size: int, where: str) -> Any:
    record = _fields(value, where, "arity", "costs")
    arity, costs = _count(record["arity"], f"{where}: arity"), record["costs"]
    check_table_size(size, arity, where)
    if not isinstance(costs, list):
        raise FormatError(f"{where}: the costs must be a list")
    is_nested = any(isinstance(row, list) for row in costs)
    flat = list(_flattened(costs, size, arity, f"{where}: costs")) if is_nested else costs
    if len(flat) != size**arity:
        hint = "; is there a decimal comma?" if size**arity < len(flat) <= 2 * size**arity else ""
        raise FormatError(
            f"{where}: the table has {len(flat)} costs, "
            f"but arity {arity} on {size} labels needs {size**arity}{hint}"
        )
    for i, cost in enumerate(flat):
        if isinstance(cost, bool | list | dict | None) or cost != cost:
            raise FormatError(f'{where}: cost {i} is no number, fraction or "inf"')
        if isinstance(cost, str) and "," in cost:
            raise FormatError(f"{where}: cost {i}: write {cost!r} with a decimal point, no comma")
    is_whole = all(type(cost) is int and abs(cost) < 2**62 for cost in flat)
    return np.array(flat, np.int64 if is_whole else object).reshape((size,) * arity)


def _flattened(costs: Any, size: int, depth: int, where: str) -> Iterator[Any]:
    if not isinstance(costs, list) or len(costs) != size:
        raise FormatError(f"{where}: expected a list of {size}, one for each label")
    if depth == 1:
        yield from costs
    else:
        for a, row in enumerate(costs):
            yield from _flattened(row, size, depth - 1, f"{where}[{a}]")
