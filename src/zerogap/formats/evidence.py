"""The .evid format: observed values, which become hard unary terms."""

import logging
import math

from zerogap.errors import FormatError
from zerogap.formats.source import Source
from zerogap.model import Model, SparseTable, Table

_LARGEST_DENSE = 256


def apply_evidence(model: Model, source: Source) -> None:
    with source.blamed():
        observed, samples = _first_sample(model, source)
    if not observed:
        return
    groups: dict[tuple[int, int], list[int]] = {}
    for x, value in observed.items():
        groups.setdefault((int(model.domains[x]), value), []).append(x)
    for (size, value), variables in groups.items():
        model.add_terms(variables, _only(size, value))
    which = f" (the first of {samples} samples)" if samples > 1 else ""
    logging.getLogger("zerogap").warning(
        "applied the evidence in %s%s: %d of %d variables are fixed",
        *(source.name, which, len(observed), model.num_variables),
    )


def _only(size: int, value: int) -> Table | SparseTable:
    if size > _LARGEST_DENSE:
        return SparseTable([size], {(value,): 0}, math.inf)
    return Table([0 if a == value else math.inf for a in range(size)])


def _first_sample(model: Model, source: Source) -> tuple[dict[int, int], int]:
    text, numbers = source.scanner(), []
    while not text.at_end():
        numbers.append(text.integer("a count or an index", 0, 2**31))
    if len(numbers) <= 1 and not any(numbers):
        return {}, 1
    text, samples = source.scanner(), 1
    if len(numbers) != 1 + 2 * numbers[0]:
        samples = text.integer("the number of samples", 0, 2**31)
        if not _are_samples(numbers):
            raise FormatError(
                f"{text.place()}: the count {samples} fits neither as many pairs nor as many "
                f"samples: {len(numbers) - 1} numbers follow it"
            )
    observed: dict[int, int] = {}
    for _ in range(text.count("the number of observations", 4)):
        x = text.integer("a variable index", 0, model.num_variables - 1)
        value = text.integer(f"the value of variable {x}", 0, int(model.domains[x]) - 1)
        if observed.setdefault(x, value) != value:
            raise FormatError(f"{text.place()}: variable {x} is observed with two values")
    return observed, samples


def _are_samples(numbers: list[int]) -> bool:
    at = 1
    for _ in range(numbers[0]):
        if at >= len(numbers):
            return False
        at += 1 + 2 * numbers[at]
    return at == len(numbers)
