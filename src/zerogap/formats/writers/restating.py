"""Keyword terms in the forms that toulbar2 reads with the same meaning."""

import math
from collections.abc import Iterable

from zerogap.model import Model
from zerogap.model.keywords.parameters import ARITHMETIC
from zerogap.model.keywords.sums import Weights
from zerogap.model.keywords.term import KeywordTerm

_Triples = Iterable[tuple[int, int, int]]  # variable, value, weight
_SYNONYMS = {"walldifferent": "walldiff", "sregulardp": "sregular", "wtdiverse": "wdiverse"}


def for_wcsp(model: Model, term: KeywordTerm) -> list[KeywordTerm] | None:
    if term.has_negative_cost or not _keeps_its_unit(model, term):
        return None
    return _standard(model, term)


def for_cfn(model: Model, term: KeywordTerm) -> list[KeywordTerm] | None:
    keyword, scope, p = term.keyword, term.scope, term.parameters
    if keyword in ARITHMETIC and (model.sense == "max" or model._network().denominator > 1):
        return None
    if keyword in ("<", "<="):  # toulbar2 reads these two differently in .cfn
        return [KeywordTerm(keyword.replace("<", ">"), scope[::-1], p | {"offset": -p["offset"]})]
    if keyword == "knapsackp":
        triples = (
            (x, a, w) for x, pairs in zip(scope, p["weights"], strict=True) for a, w in pairs
        )
        return [_at_least(scope, triples, p["capacity"])]
    return _standard(model, term)


def _keeps_its_unit(model: Model, term: KeywordTerm) -> bool:
    """A comparison charges 1 for each step, which cannot be scaled."""
    return term.parameters.get("tolerance", 0) <= 0 or model._network().denominator == 1


def _standard(model: Model, term: KeywordTerm) -> list[KeywordTerm] | None:
    keyword, scope, p = term.keyword, term.scope, term.parameters
    if len(scope) <= 1 or [] in (p.get("starts"), p.get("ends")):
        return None  # toulbar2 gets some of these degenerate forms wrong
    if keyword == "clique" and len(scope) <= 3:  # toulbar2 would drop it
        members = zip(scope, p["values"], strict=True)
        return [_at_least(scope, ((x, a, -1) for x, own in members for a in set(own)), -1)]
    # In gcc and wsamegcc, toulbar2 skips the bounds of values that no variable has.
    if keyword == "gcc" and any(a >= model.domains[list(scope)].max() for a, _, _ in p["bounds"]):
        return [
            KeywordTerm("wgcc", scope, {"metric": "hard", "cost": math.inf, "bounds": p["bounds"]})
        ]
    if keyword == "knapsackc":
        groups = ([(x, value, -1) for x, value in group] for group in p["groups"] if group)
        plain = KeywordTerm("knapsack", scope, {tag: p[tag] for tag in ("capacity", "weights")})
        return [plain, *(_at_least([x for x, _, _ in group], group, -1) for group in groups)]
    if keyword == "wsamegcc":
        price, half = (
            {"metric": p["metric"].replace("var", "lin"), "cost": p["cost"]},
            len(scope) // 2,
        )
        counts = (KeywordTerm("wgcc", part, p | price) for part in (scope[:half], scope[half:]))
        return [KeywordTerm("wsame", scope, price), *counts]
    if keyword == "linear":
        return (
            _knapsacks(model, term) if p["cost"] == math.inf and p["comparator"] != "!=" else None
        )
    if keyword != "distinct":
        return [KeywordTerm(_SYNONYMS[keyword], scope, p) if keyword in _SYNONYMS else term]
    if p["cost"] == math.inf:
        return [
            KeywordTerm("alldiff", scope, {"exceptedvalues": p["exceptedvalues"], "deltacosts": []})
        ]
    if p["exceptedvalues"]:
        return None
    return [KeywordTerm("salldiff", scope, {"metric": "dec", "cost": p["cost"]})]


def _knapsacks(model: Model, term: KeywordTerm) -> list[KeywordTerm]:
    p, comparator = term.parameters, term.parameters["comparator"]
    triples = [
        (x, value, weights.of(value))
        for x, slope, listed in zip(term.scope, p["slopes"], p["weights"], strict=True)
        for weights in [Weights(slope, dict(listed))]
        for value in range(model.domains[x])
    ]
    strict = comparator in ("<", ">")
    return [
        _at_least(term.scope, ((x, a, sign * w) for x, a, w in triples), sign * p["to"] + strict)
        for sign, excluded in ((1, "<"), (-1, ">"))
        if excluded not in comparator
    ]


def _at_least(scope: Iterable[int], triples: _Triples, capacity: int) -> KeywordTerm:
    totals: dict[tuple[int, int], int] = {}
    for x, value, weight in triples:
        totals[x, value] = totals.get((x, value), 0) + weight
    listed = [(*key, weight) for key, weight in totals.items() if weight]
    parameters = {"capacity": capacity, "weightedvalues": listed}
    return KeywordTerm("knapsackv", list(dict.fromkeys(scope)), parameters)
