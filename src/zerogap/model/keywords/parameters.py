"""The parameters of each keyword, in the order in which files give them."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from zerogap.model.keywords.gap import COMPARATORS, MEASURES


class Scalar(Enum):
    INTEGER = "an integer"
    VARIABLE = "a variable"
    COST = "a cost"  # exact and not negative, or math.inf
    SIGNED_COST = "a cost of any sign"


@dataclass(frozen=True)
class OneOf:
    words: tuple[str, ...]


@dataclass(frozen=True)
class ListOf:
    item: "Kind"
    per_variable: bool = False  # one item for each variable of the scope


Kind = Scalar | OneOf | ListOf | tuple[Scalar, ...]
Fields = dict[str, Kind]
Parameters = dict[str, Any]

_INT, _VAR, _COST, _SIGNED = Scalar
_INTS = ListOf(_INT)
_BOUNDS = ListOf((_INT, _INT, _INT))
_DELTAS = ListOf((_INT, _SIGNED))
_COMPARATOR = OneOf((*COMPARATORS, "="))


def _priced(*metrics: str) -> Fields:
    return {"metric": OneOf(metrics or tuple(MEASURES)), "cost": _COST}


_AUTOMATON: Fields = {"nb_states": _INT, "starts": _INTS, "ends": _INTS, "transitions": _BOUNDS}

_GROUPS: dict[str, Fields] = {
    ">= > <= < =": {"offset": _INT, "tolerance": _INT},
    "disj": {"px": _INT, "py": _INT, "cost": _COST},
    "sdisj": {"px": _INT, "py": _INT, "mx": _INT, "my": _INT, "wx": _COST, "wy": _COST},
    "alldiff": {"exceptedvalues": _INTS, "deltacosts": _DELTAS},
    "salldiff": _priced("var", "dec", "decbi"),
    "salldiffdp": _priced("var"),
    "salldiffkp": _priced("hard"),
    "walldiff walldifferent wsame": _priced(),
    "gcc": {"bounds": _BOUNDS, "deltacosts": _DELTAS},
    "sgcc": _priced("var", "dec", "wdec") | {"bounds": _BOUNDS},
    "sgccdp": _priced("var") | {"bounds": _BOUNDS},
    "sgcckp": _priced("hard") | {"bounds": _BOUNDS},
    "wgcc wsamegcc": _priced() | {"bounds": _BOUNDS},
    "samong samongdp": _priced("var") | {"min": _INT, "max": _INT, "values": _INTS},
    "wamong": _priced() | {"values": _INTS, "min": _INT, "max": _INT},
    "wvaramong": _priced() | {"values": _INTS},
    "ssame": {"cost": _COST, "vars1": ListOf(_VAR), "vars2": ListOf(_VAR)},
    "wsum woverlap": _priced() | {"comparator": _COMPARATOR, "to": _INT},
    "wvarsum": _priced() | {"comparator": _COMPARATOR},
    "clique": {"rhs": _INT, "values": ListOf(_INTS, per_variable=True)},
    "knapsack": {"capacity": _INT, "weights": ListOf(_INT, per_variable=True)},
    "knapsackc": {
        "capacity": _INT,
        "weights": ListOf(_INT, per_variable=True),
        "groups": ListOf(ListOf((_VAR, _INT))),
    },
    "knapsackp": {"capacity": _INT, "weights": ListOf(ListOf((_INT, _INT)), per_variable=True)},
    "knapsackv": {"capacity": _INT, "weightedvalues": ListOf((_VAR, _INT, _INT))},
    "wdiverse whdiverse wtdiverse": {"distance": _INT, "values": ListOf(_INT, per_variable=True)},
    "max smaxdp": {"defaultcost": _COST, "tuples": ListOf((_VAR, _INT, _COST))},
    "sregular": _priced("var", "edit") | _AUTOMATON,
    "sregulardp": _priced("var") | _AUTOMATON,
    "wregular": {
        "nb_states": _INT,
        "starts": _DELTAS,
        "ends": _DELTAS,
        "transitions": ListOf((_INT, _INT, _INT, _SIGNED)),
    },
    # These two serve the Python interface, and appear in no format but our own.
    "linear": {
        "comparator": _COMPARATOR,
        "to": _INT,
        "cost": _COST,
        "slopes": ListOf(_INT, per_variable=True),
        "weights": ListOf(ListOf((_INT, _INT)), per_variable=True),
    },
    "distinct": {"cost": _COST, "exceptedvalues": _INTS},
}

FIELDS = {keyword: fields for group, fields in _GROUPS.items() for keyword in group.split()}
ARITHMETIC = (">=", ">", "<=", "<", "=", "disj", "sdisj")
OWN = ("linear", "distinct")
LEFT_OUT = ("mst", "smstdp", "sgrammar", "sgrammardp", "wcsp", "cfnconstraint")


def kind_of(keyword: str, tag: str, earlier: Parameters) -> Kind:
    if tag == "bounds" and earlier.get("metric") == "wdec":
        return ListOf((_INT, _INT, _INT, _COST, _COST))
    return FIELDS[keyword][tag]


def map_costs(keyword: str, parameters: Parameters, change: Callable[[Any], Any]) -> Parameters:
    """The parameters, with `change` applied to every cost among them."""

    def visit(kind: Kind, value: Any) -> Any:
        if isinstance(kind, ListOf):
            return [visit(kind.item, item) for item in value]
        if isinstance(kind, tuple):
            return tuple(map(visit, kind, value))
        return change(value) if kind in (_COST, _SIGNED) else value

    return {tag: visit(kind_of(keyword, tag, parameters), v) for tag, v in parameters.items()}
