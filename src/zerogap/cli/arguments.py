"""Options that several commands share, and the types that check their values."""

import argparse
import math
import re
import time
from collections.abc import Callable


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-limit", type=not_negative, metavar="S", help="stop after S seconds of wall time"
    )


def time_left(arguments: argparse.Namespace, began: float) -> float | None:
    """What remains of --time-limit, which covers reading too."""
    limit = arguments.time_limit
    return None if limit is None else max(0.0, float(began + limit - time.perf_counter()))


def not_negative(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value >= 0:
        raise argparse.ArgumentTypeError(f"expected a number of 0 or more, not {text!r}")
    return value


def at_least(least: int) -> Callable[[str], int]:
    def integer(text: str) -> int:
        if not re.fullmatch(r"[+-]?\d{1,19}", text.strip()) or int(text) < least:
            raise argparse.ArgumentTypeError(
                f"expected a whole number of {least} or more, not {text!r}"
            )
        return int(text)

    return integer


def size_in_bytes(text: str) -> int:
    """A size such as 500M or 1.5GiB, in powers of 1024. A bare number is ambiguous."""
    match = re.fullmatch(r"(\d{1,19}(?:\.\d*)?) ?(?:B|([KMGT])(?:I?B)?)", text.strip().upper())
    size = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if size <= 0:
        raise argparse.ArgumentTypeError(f"expected a size such as 500M or 2G, not {text!r}")
    return size
