"""What commands print: results on standard output, everything else on standard error."""

import json
import logging
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from enum import IntEnum
from fractions import Fraction

from zerogap._text import decimal_text, printable


class Exit(IntEnum):
    ANSWERED = 0  # infeasible and stopped included
    REJECTED = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def note(message: str) -> None:
    """A remark or an error. Having nowhere to print it must not lose the answer."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"zerogap: {printable(message)}", file=sys.stderr, flush=True)


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def showing_remarks() -> Iterator[None]:
    """Print what the library logs, such as the evidence that it applied."""
    logger, handler = logging.getLogger("zerogap"), _Remarks()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def exact_text(value: int | Fraction | None) -> str | None:
    """The form that an exact number has in JSON, such as "97/4"."""
    return None if value is None else str(value)


def json_text(record: Mapping[str, object]) -> str:
    """Strict JSON on one line. A whole Fraction is an integer; an infinity or NaN is null."""
    return json.dumps(_strict(record), allow_nan=False)


def print_json(record: Mapping[str, object]) -> None:
    print(json_text(record))


def print_fields(fields: Mapping[str, object]) -> None:
    """Aligned `name  value` lines for a person. Fields that are None are left out."""
    shown = {name: value for name, value in fields.items() if value is not None}
    width = max(map(len, shown), default=0)
    for name, value in shown.items():
        text = decimal_text(value) if isinstance(value, Fraction) else str(value)
        print(printable(f"{name:<{width}}  {text}"))


def _strict(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) is int else _strict(item) for item in value]
    if isinstance(value, Fraction):
        if value.denominator == 1 or abs(value) >= 2**1023:
            return round(value)
        return float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
