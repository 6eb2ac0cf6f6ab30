"""What each keyword means, in terms of a few kinds of penalty."""

import math
from collections import Counter
from collections.abc import Sequence

from zerogap.errors import ModelError
from zerogap.model.keywords.arithmetic import Comparison, Disjunction, Task
from zerogap.model.keywords.automaton import Automaton, cheapest
from zerogap.model.keywords.exclusion import AllDifferent, Clique, Largest
from zerogap.model.keywords.gap import MEASURES, Gap
from zerogap.model.keywords.parameters import ARITHMETIC, Parameters
from zerogap.model.keywords.pieces import Cost, Penalty, Scope
from zerogap.model.keywords.sums import Counts, Linear, Overlap, Together, Weights, WorseCount


def penalty_of(keyword: str, p: Parameters, scope: Scope, unit: int) -> Penalty:
    """Costs in `p` are numerators over `unit`."""
    if p.get("deltacosts"):
        raise ModelError("a list of delta costs is saved solver state, which is not supported")
    if keyword in ARITHMETIC:
        _require(len(scope) == 2, "it needs exactly two variables")
        return _arithmetic(keyword, p, unit)
    if "regular" in keyword:
        return _automaton(p)
    if "alldiff" in keyword or keyword == "distinct":
        return _all_different(keyword, p, len(scope))
    if "gcc" in keyword or "same" in keyword:
        return _counting(keyword, p, scope)
    if keyword.startswith("knapsack"):
        return _knapsack(keyword, p, scope)
    if keyword == "clique":
        _require(p["rhs"] == 1, "its right-hand side must be 1")
        return Clique([frozenset(values) for values in p["values"]])
    if keyword in ("max", "smaxdp"):
        listed: dict[int, dict[int, Cost]] = {x: {} for x in scope}
        _positions([x for x, _, _ in p["tuples"]], scope)
        for x, value, cost in p["tuples"]:
            listed[x][value] = cost
        return Largest([listed[x] for x in scope], p["defaultcost"])
    return _summing(keyword, p, len(scope))


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise ModelError(cause)


def _positions(variables: Sequence[int], scope: Scope) -> list[int]:
    position = {x: i for i, x in enumerate(scope)}
    for x in variables:
        _require(x in position, f"variable {x} is not in its scope")
    return [position[x] for x in variables]


def _between(low: int, high: int, p: Parameters) -> Gap:
    weight = p.get("cost", math.inf)
    return Gap(low, high, weight, weight, MEASURES.get(p.get("metric", "hard"), 1))


def _comparing(comparator: str, bound: int, p: Parameters) -> Gap:
    return Gap.comparing(comparator, bound, p["cost"], MEASURES[p.get("metric", "hard")])


def _arithmetic(keyword: str, p: Parameters, unit: int) -> Penalty:
    if keyword == "disj":
        return Disjunction(Task(p["px"]), Task(p["py"]), p["cost"])
    if keyword == "sdisj":
        return Disjunction(Task(p["px"], p["mx"], p["wx"]), Task(p["py"], p["my"], p["wy"]))
    return Comparison(keyword, p["offset"], p["tolerance"], unit)


def _automaton(p: Parameters) -> Automaton:
    if "metric" in p:
        starts, ends = ([(q, 0) for q in p[tag]] for tag in ("starts", "ends"))
        arcs = [(*arc, 0) for arc in p["transitions"]]
    else:
        starts, ends, arcs = p["starts"], p["ends"], p["transitions"]
    used = sorted({q for q, _ in starts + ends} | {q for arc in arcs for q in (arc[0], arc[2])})
    for q in used:
        _require(0 <= q < p["nb_states"], f"there is no state {q} among {p['nb_states']}")
    number = {q: i for i, q in enumerate(used)}
    return Automaton(
        max(1, len(used)),
        cheapest((number[q], cost) for q, cost in starts),
        cheapest((number[q], cost) for q, cost in ends),
        [(number[q], value, number[r], cost) for q, value, r, cost in arcs],
        p.get("cost", math.inf),
        p.get("metric") == "edit",
    )


def _all_different(keyword: str, p: Parameters, arity: int) -> Penalty:
    weight = math.inf if keyword == "salldiffkp" else p.get("cost", math.inf)
    if weight == math.inf or p.get("metric", "dec").startswith("dec"):
        return AllDifferent(weight, frozenset(p.get("exceptedvalues", ())))
    return Counts([1] * arity, every=_between(0, 1, p))


def _counting(keyword: str, p: Parameters, scope: Scope) -> Penalty:
    arity = len(scope)
    if keyword == "ssame":
        half = len(p["vars1"])
        _require(half == len(p["vars2"]), "its two lists differ in length")
        excess = Counts([1] * half + [-1] * half, every=Gap.comparing("<=", 0, p["cost"], power=1))
        return Together([(_positions(p["vars1"] + p["vars2"], scope), excess)])
    if p.get("metric") == "wdec":
        return Counts(
            [1] * arity,
            [(a, Gap(low, high, below, above, 1)) for a, low, high, below, above in p["bounds"]],
        )
    price = {} if keyword == "sgcckp" else p
    bounds = [(a, _between(low, high, price)) for a, low, high in p.get("bounds", ())]
    if keyword == "sgcc" and p["metric"] == "var" and p["cost"] != math.inf:
        return WorseCount(bounds, p["cost"])
    if "same" not in keyword:
        return Counts([1] * arity, bounds)
    _require(arity % 2 == 0, "it needs an even number of variables")
    half = arity // 2
    same, each = (
        Counts([1] * half + [-1] * half, every=_between(0, 0, p)),
        Counts([1] * half, bounds),
    )
    return Together([(range(arity), same), (range(half), each), (range(half, arity), each)])


def _totalled(pairs: Sequence[Sequence[int]], slope: int = 0) -> Weights:
    totals = Counter[int]()
    for value, weight in pairs:
        totals[value] += weight
    return Weights(slope, totals)


def _knapsack(keyword: str, p: Parameters, scope: Scope) -> Penalty:
    if keyword == "knapsackp":
        weights = [_totalled(pairs) for pairs in p["weights"]]
    elif keyword == "knapsackv":
        triples = p["weightedvalues"]
        listed: list[list[Sequence[int]]] = [[] for _ in scope]
        for i, triple in zip(_positions([x for x, _, _ in triples], scope), triples, strict=True):
            listed[i].append(triple[1:])
        weights = [_totalled(pairs) for pairs in listed]
    else:
        weights = [Weights(weight, {}) for weight in p["weights"]]
    filled = Linear(weights, Gap.comparing(">=", p["capacity"]))
    parts: list[tuple[Sequence[int], Penalty]] = [(range(len(scope)), filled)]
    for group in p.get("groups", ()):
        parts.append((_positions([x for x, _ in group], scope), Clique([{a} for _, a in group])))
    return Together(parts)


def _summing(keyword: str, p: Parameters, arity: int) -> Penalty:
    if keyword.endswith("diverse"):
        agreeing = [Weights.among([value]) for value in p["values"]]
        return Linear(agreeing, Gap.comparing("<=", arity - p["distance"]))
    if keyword == "woverlap":
        _require(arity % 2 == 0, "it needs an even number of variables")
        return Overlap(_comparing(p["comparator"], p["to"], p))
    if keyword == "linear":
        weights = list(map(_totalled, p["weights"], p["slopes"]))
        return Linear(weights, _comparing(p["comparator"], p["to"], p))
    each = Weights.among(p["values"]) if "among" in keyword else Weights(1, {})
    if keyword.startswith("wvar"):
        _require(arity > 0, "it needs a last variable")
        gap = _comparing(p.get("comparator", "=="), 0, p)
        return Linear([*[each] * (arity - 1), Weights(-1, {})], gap)
    if keyword == "wsum":
        return Linear([each] * arity, _comparing(p["comparator"], p["to"], p))
    return Linear([each] * arity, _between(p["min"], p["max"], p))
