"""Solutions: the .sol format, and the result file of the UAI competitions."""

import logging
from typing import Literal

import numpy as np

from zerogap._files import PathLike
from zerogap.errors import FormatError, ModelError
from zerogap.formats.kinds import kind_of
from zerogap.formats.limits import DEFAULT_LIMITS, Limits
from zerogap.formats.sink import save
from zerogap.formats.source import load, path_name
from zerogap.model import Model
from zerogap.model.costs import Int64s
from zerogap.model.variables import Assignment, Variables

_TASKS = ("MPE", "MAP")
_Token = tuple[int, str]  # and its line


def write_solution(
    model: Model,
    assignment: Assignment,
    path: PathLike,
    *,
    style: Literal["indices", "names", "pairs", "uai"] | None = None,
) -> None:
    """Write value indices, value names, pairs `variable=value`, or a UAI result file.

    The default is "uai" for the suffixes .MPE and .MAP, and "indices" for all others. An index
    stands in for a name that the format cannot carry.
    """
    variables = model._variables
    values = variables.indices(assignment, "assignment").tolist()
    if style is None:
        style = "uai" if kind_of(path_name(path), None, ("mpe", "map")) else "indices"
    if style in ("indices", "uai"):
        words = list(map(str, values if style == "indices" else [f"MPE\n{len(values)}", *values]))
    elif style in ("names", "pairs"):
        words = [_word(variables, x, value, style == "pairs") for x, value in enumerate(values)]
    else:
        raise ModelError(f"style: expected 'indices', 'names', 'pairs' or 'uai', not {style!r}")
    save(path, [" ".join(words), "\n"])


def _word(variables: Variables, x: int, value: int, paired: bool) -> str:
    label = variables.value_names[x][value] if x in variables.value_names else f"v{value}"
    if not _can_carry(label) or label[0].isdigit() or label.upper() in _TASKS:
        label = str(value)
    return f"{variables.name(x)}={label}" if paired and _can_carry(variables.name(x)) else label


def _can_carry(name: str) -> bool:
    return name.isprintable() and name[:1].isalnum() and " " not in name and "=" not in name


def read_solution(model: Model, path: PathLike, *, limits: Limits = DEFAULT_LIMITS) -> Int64s:
    """The value indices in a .sol file of any style, or in a UAI result file.

    Of several solutions, the last counts.
    """
    source = load(path, limits)
    lines = [
        [(number, token) for token in tokens]
        for number, line in enumerate(source.text().split("\n"), 1)
        if (tokens := line.split())
    ]
    with source.blamed():
        solutions = _solutions(model._variables, lines)
        values = _values(model._variables, solutions[-1])
    if len(solutions) > 1:
        logger = logging.getLogger("zerogap")
        logger.warning("%s: took the last of %d solutions", source.name, len(solutions))
    return values


def _solutions(variables: Variables, lines: list[list[_Token]]) -> list[list[_Token]]:
    tokens, size = [token for line in lines for token in line], len(variables)
    first = tokens[0][1] if tokens else ""
    if first.upper() in _TASKS and first not in variables.value_names.get(0, ()):
        solutions: list[list[_Token]] = [[]]
        for token in tokens[1:]:
            if token[1].upper() == "-BEGIN-":
                solutions.append([])
            else:
                solutions[-1].append(token)
        if not solutions[-1] or solutions[-1][0][1] != str(size):
            line = (solutions[-1] or tokens[-1:])[0][0]
            raise FormatError(f"line {line}: expected the number of variables, {size}")
        return [solution[1:] for solution in solutions if solution]
    if len(tokens) > size and all(len(line) == size for line in lines):
        return lines
    return [tokens]


def _values(variables: Variables, tokens: list[_Token]) -> Int64s:
    if len(tokens) != len(variables):
        raise FormatError(
            f"line {tokens[-1][0] if tokens else 1}: found {len(tokens)} values, separated by "
            f"blanks, for the model's {len(variables)} variables"
        )
    values = [-1] * len(tokens)
    for x, (line, token) in enumerate(tokens):
        if "=" in token and token not in variables.value_names.get(x, ()):
            name, _, token = token.partition("=")
            x = variables.index(name, f"line {line}")
        if values[x] >= 0:
            raise FormatError(f"line {line}: variable {variables.name(x)!r} has two values")
        digits = token if x in variables.value_names else token.removeprefix("v")
        is_index = digits.isascii() and digits.isdigit() and len(digits) < 20
        values[x] = variables.value_index(x, int(digits) if is_index else token, f"line {line}")
    return np.array(values, np.int64)
