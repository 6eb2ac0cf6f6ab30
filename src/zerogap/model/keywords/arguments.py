"""From the arguments of the Python interface to keyword terms."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from zerogap.errors import ModelError
from zerogap.model.costs import Exact, exact_number, parse_number
from zerogap.model.keywords.gap import COMPARATORS
from zerogap.model.keywords.term import KeywordTerm
from zerogap.model.variables import Variables


def linear(
    variables: Variables,
    scope: list[int],
    coefficients: object,
    comparator: str,
    bound: object,
    penalty: object,
) -> KeywordTerm:
    if not isinstance(comparator, str) or comparator not in COMPARATORS:
        raise ModelError(f"comparator: expected one of {' '.join(COMPARATORS)}, not {comparator!r}")
    given = _items(coefficients, "coefficients")
    if len(given) != len(scope):
        raise ModelError(f"coefficients: expected {len(scope)}, one for each variable")
    slopes: list[Exact] = []
    rows: list[list[Exact]] = []
    for i, (x, item) in enumerate(zip(scope, given, strict=True)):
        where = f"coefficients[{i}]"
        by_value = isinstance(item, Iterable) and not isinstance(item, str)
        slopes.append(0 if by_value else exact_number(item, where))
        rows.append([exact_number(w, where) for w in _items(item, where)] if by_value else [])
        if by_value and len(rows[-1]) != variables.size(x):
            raise ModelError(f"{where}: expected one number, or {variables.size(x)}")
    right = exact_number(bound, "bound")
    numbers = [Fraction(n) for n in (right, *slopes, *(weight for row in rows for weight in row))]
    scale = math.lcm(*(number.denominator for number in numbers))
    if any(abs(number) * scale >= 2**62 for number in numbers):
        raise ModelError("coefficients: over their common denominator, one of them reaches 2^62")
    parameters = {
        "comparator": comparator,
        "to": int(right * scale),
        "cost": _penalty(penalty),
        "slopes": [int(slope * scale) for slope in slopes],
        "weights": [[(a, int(w * scale)) for a, w in enumerate(row) if w] for row in rows],
    }
    return KeywordTerm("linear", scope, parameters)


def all_different(
    variables: Variables, scope: list[int], excepted: object, penalty: object
) -> KeywordTerm:
    names = _common_names(variables, scope)
    values = [_value(names, value, "excepted") for value in _items(excepted, "excepted")]
    return KeywordTerm("distinct", scope, {"cost": _penalty(penalty), "exceptedvalues": values})


def automaton(
    variables: Variables,
    scope: list[int],
    transitions: object,
    start: Hashable,
    accepting: object,
    sign: int,
) -> KeywordTerm:
    names = _common_names(variables, scope)
    states: dict[Hashable, int] = {}

    def number(state: Any, where: str) -> int:
        try:
            return states.setdefault(state, len(states))
        except TypeError:
            raise ModelError(f"{where}: a state must be hashable, which {state!r} is not") from None

    starts, arcs = [(number(start, "start"), 0)], []
    for i, transition in enumerate(_items(transitions, "transitions")):
        where = f"transitions[{i}]"
        parts = _items(transition, where)
        if len(parts) not in (3, 4):
            raise ModelError(f"{where}: expected a state, a value, a state and perhaps a cost")
        state, value, following, cost = [*parts, 0][:4]
        arc = number(state, where), _value(names, value, where), number(following, where)
        arcs.append((*arc, _cost(cost, sign, where)))
    known = len(states)
    ends = [(number(state, "accepting"), 0) for state in _items(accepting, "accepting")]
    if len(states) > known:
        raise ModelError(f"accepting: no transition has the state {list(states)[known]!r}")
    parameters = {"nb_states": known, "starts": starts, "ends": ends, "transitions": arcs}
    return KeywordTerm("wregular", scope, parameters)


def _items(items: object, where: str) -> list[Any]:
    is_scalar = isinstance(items, np.ndarray) and items.ndim == 0
    if not isinstance(items, Iterable) or isinstance(items, str | Mapping) or is_scalar:
        raise ModelError(f"{where}: expected a list, not {items!r}")
    return list(items)


def _cost(cost: object, sign: int, where: str) -> Exact | float:
    if parse_number(cost, where) in (math.inf, sign * math.inf):
        return math.inf
    return sign * exact_number(cost, where)


def _penalty(penalty: object) -> Exact | float:
    cost = _cost(penalty, 1, "penalty")
    if cost < 0:
        raise ModelError("penalty: must not be negative")
    return cost


def _common_names(variables: Variables, scope: list[int]) -> Sequence[str]:
    """Values are compared by index, which would mislead if one index had two names."""
    named = [x for x in scope if x in variables.value_names]
    longest = max((variables.value_names[x] for x in named), key=len, default=())
    for x in named:
        if variables.value_names[x] != longest[: variables.size(x)]:
            raise ModelError(
                f"scope: variable {variables.name(x)!r} lists other values than the rest; "
                "give them all the same values in the same order"
            )
    return longest


def _value(names: Sequence[str], value: object, where: str) -> int:
    if isinstance(value, str) and value in names:
        return names.index(value)
    if isinstance(value, int | np.integer) and 0 <= value < 2**31:
        return int(value)
    raise ModelError(f"{where}: there is no value {value!r}")
