"""Random small keyword functions: their text in .wcsp and .cfn, and their plain definitions."""

import itertools
import json
import operator
import random
from math import inf
from types import SimpleNamespace

TOP = 10**6
COMPARATORS = ["==", "!=", "<=", "<", ">=", ">"]
ARITHMETIC = [">=", ">", "<=", "<", "=", "disj", "sdisj"]


class Each(list):
    """A list that has no count before it in .wcsp."""


def priced(weight, amount):
    return weight * amount if amount else 0


def out(n, low, high):
    return max(0, low - n, n - high)


def gap(comparator, s, k):
    gaps = {"==": abs(s - k), "!=": int(s == k), "<=": s - k, "<": s - k + 1}
    return max(0, (gaps | {">=": k - s, ">": k - s + 1})[comparator])


def measure(p, g):
    return priced(p.cost, {"hard": int(g > 0), "lin": g, "var": g, "quad": g * g}[p.metric])


def hard(holds):
    return 0 if holds else inf


def halves(v):
    return v[: len(v) // 2], v[len(v) // 2 :]


def comparison(violation):
    def cost(v, p):
        g = violation(*v, p.c)
        return 0 if g <= 0 else g if g <= p.t else inf

    return cost


def sdisj(v, p):
    x, y = v
    clash = x < p.mx and y < p.my and not (x >= y + p.py or y >= x + p.px)
    dropped = priced(p.wx, x == p.mx) + priced(p.wy, y == p.my)
    return dropped + hard(x <= p.mx and y <= p.my and not clash)


def salldiff(v, p):
    pairs = sum(a == b for a, b in itertools.combinations(v, 2))
    return priced(p.cost, len(v) - len(set(v)) if p.metric == "var" else pairs)


def sgcc(v, p):
    short = [max(0, bound[1] - v.count(bound[0])) for bound in p.bounds]
    over = [max(0, v.count(bound[0]) - bound[2]) for bound in p.bounds]
    if p.metric == "wdec":
        rows = zip(p.bounds, short, over, strict=True)
        return sum(priced(bound[3], s) + priced(bound[4], o) for bound, s, o in rows)
    return priced(p.cost, (max if p.metric == "var" else operator.add)(sum(short), sum(over)))


def wgcc(v, p):
    return sum(measure(p, out(v.count(a), low, high)) for a, low, high in p.bounds)


def gcc(v, p):
    return hard(all(low <= v.count(a) <= high for a, low, high in p.bounds))


def wsame(v, p):
    first, second = halves(v)
    return sum(measure(p, abs(first.count(a) - second.count(a))) for a in set(v))


def among(v, p):
    return measure(p, out(sum(a in p.values for a in v), p.min, p.max))


def ssame(v, p):
    first, second = ([p.of[x] for x in half] for half in (p.vars1, p.vars2))
    return priced(p.cost, sum(abs(first.count(a) - second.count(a)) for a in set(v)) // 2)


def knapsack(v, p):
    groups = [sum(p.of[x] == a for x, a in group) for group in getattr(p, "groups", [])]
    return hard(sum(map(operator.mul, v, p.weights)) >= p.capacity and max([0, *groups]) <= 1)


def knapsackp(v, p):
    taken = (dict(pairs).get(a, 0) for a, pairs in zip(v, p.weights, strict=True))
    return hard(sum(taken) >= p.capacity)


def largest(v, p):
    listed = {(x, a): cost for x, a, cost in p.tuples}
    return max(listed.get((x, p.of[x]), p.defaultcost) for x in p.scope)


def sregular(v, p):
    """Relaxes the distances of (values read, state) until they rest."""
    distance, changed = {(0, q): 0 for q in p.starts}, True
    while changed:
        changed = False
        for (i, q), d in list(distance.items()):
            arcs = [(a, r) for source, a, r in p.transitions if source == q]
            moves = [(i + 1, r, a != v[i]) for a, r in arcs if i < len(v)]
            if p.metric == "edit":
                moves += [(i, r, 1) for _, r in arcs] + [(i + 1, q, 1)] * (i < len(v))
            for j, r, step in moves:
                if d + step < distance.get((j, r), inf):
                    distance[j, r], changed = d + step, True
    least = min((distance.get((len(v), q), inf) for q in p.ends), default=inf)
    return inf if least == inf else priced(p.cost, least)


def wregular(v, p):
    runs = list(p.starts)
    for value in v:
        runs = [(r, c + w) for q, c in runs for s, a, r, w in p.transitions if (s, a) == (q, value)]
    return min((c + w for q, c in runs for r, w in p.ends if q == r), default=inf)


DEFINITIONS = {
    ">=": comparison(lambda x, y, c: y + c - x),
    ">": comparison(lambda x, y, c: y + c + 1 - x),
    "<=": comparison(lambda x, y, c: x - y - c),
    "<": comparison(lambda x, y, c: x - y - c + 1),
    "=": comparison(lambda x, y, c: abs(x - y - c)),
    "disj": lambda v, p: priced(p.w, not (v[0] >= v[1] + p.py or v[1] >= v[0] + p.px)),
    "sdisj": sdisj,
    "alldiff": lambda v, p: hard(all(v.count(a) == 1 or a in p.exceptedvalues for a in v)),
    "salldiffkp": lambda v, p: hard(len(set(v)) == len(v)),
    "clique": lambda v, p: hard(sum(map(operator.contains, p.values, v)) <= 1),
    "knapsackp": knapsackp,
    "knapsackv": lambda v, p: hard(
        sum(w for x, a, w in p.weightedvalues if p.of[x] == a) >= p.capacity
    ),
    "sgcc": sgcc,
    "ssame": ssame,
    "wregular": wregular,
    "wvaramong": lambda v, p: measure(p, abs(sum(a in p.values for a in v[:-1]) - v[-1])),
    "wsame": wsame,
    "wsamegcc": lambda v, p: wsame(v, p) + sum(wgcc(half, p) for half in halves(v)),
    "wsum": lambda v, p: measure(p, gap(p.comparator, sum(v), p.to)),
    "wvarsum": lambda v, p: measure(p, gap(p.comparator, sum(v[:-1]), v[-1])),
    "woverlap": lambda v, p: measure(
        p, gap(p.comparator, sum(a == b != 0 for a, b in zip(*halves(v), strict=True)), p.to)
    ),
}
for names, definition in {
    "gcc sgcckp": gcc,
    "knapsack knapsackc": knapsack,
    "wdiverse whdiverse wtdiverse": lambda v, p: hard(
        sum(map(operator.ne, v, p.values)) >= p.distance
    ),
    "salldiff salldiffdp": salldiff,
    "sgccdp wgcc": wgcc,
    "samong samongdp wamong": among,
    "sregular sregulardp": sregular,
    "max smaxdp": largest,
    "walldiff walldifferent": lambda v, p: sum(measure(p, v.count(a) - 1) for a in set(v)),
}.items():
    DEFINITIONS |= dict.fromkeys(names.split(), definition)


def _parameters(keyword, rng, scope):
    def cost():
        return rng.choice([0, 1, 2, 7, 7, inf])

    def number(low=-1, high=4):
        return rng.randint(low, high)

    def some(items=range(4)):
        return [item for item in items if rng.random() < 0.6]

    def metric(*words):
        return {"metric": rng.choice(words or ["hard", "lin", "var", "quad"]), "cost": cost()}

    def weight():
        return number(-spread, spread)

    spread, states = rng.choice([2, 9, 1000]), number(1, 3)
    low, high = sorted([number(0, 3), number(0, 3)])
    bounds = {"bounds": [(a, *sorted([number(0, 2), number(0, 3)])) for a in some()]}
    literals = [(x, a) for x in dict.fromkeys(scope) for a in range(3)]
    arcs = some(some(itertools.product(range(states), range(3), range(states))))
    compared = {"comparator": rng.choice(COMPARATORS)}
    weights = {"capacity": weight(), "weights": Each(weight() for _ in scope)}
    match keyword:
        case ">=" | ">" | "<=" | "<" | "=":
            return {"c": number(-3, 3), "t": number(0, 3)}
        case "disj":
            return {"px": number(), "py": number(), "w": cost()}
        case "sdisj":
            return {tag: number(0, 5) for tag in ("px", "py", "mx", "my")} | {"wx": 3, "wy": cost()}
        case "alldiff":
            return {"exceptedvalues": some(some()), "deltacosts": []}
        case "gcc":
            return bounds | {"deltacosts": []}
        case "salldiffkp" | "sgcckp":
            return {"metric": "hard", "cost": inf} | (bounds if keyword == "sgcckp" else {})
        case "clique":
            return {"rhs": 1, "values": Each(some(some()) for _ in scope)}
        case "knapsack":
            return weights
        case "knapsackc":
            return weights | {"groups": [[(x, number(0, 1)) for x in some(set(scope))]]}
        case "knapsackp":
            return weights | {"weights": Each([(a, weight()) for a in some()] for _ in scope)}
        case "knapsackv":
            return {
                "capacity": weight(),
                "weightedvalues": [(*xa, weight()) for xa in some(literals)],
            }
        case "wdiverse" | "whdiverse" | "wtdiverse":
            return {"distance": number(0), "values": Each(number(0, 2) for _ in scope)}
        case "salldiff":
            return metric("var", "dec", "decbi")
        case "salldiffdp":
            return metric("var")
        case "sgcc" if rng.random() < 0.3:
            return metric("wdec") | {"bounds": [(*b, cost(), cost()) for b in bounds["bounds"]]}
        case "sgcc":
            return metric("var", "dec") | bounds
        case "sgccdp":
            return metric("var") | bounds
        case "samong" | "samongdp":
            return metric("var") | {"min": low, "max": high, "values": some()}
        case "ssame":
            first, second = halves(rng.sample(scope, len(scope)))
            return {"cost": cost(), "vars1": first, "vars2": second}
        case "sregular" | "sregulardp":
            ends = {"starts": some(range(states)), "ends": some(range(states))}
            price = metric("var", "edit") if keyword == "sregular" else metric("var")
            return price | {"nb_states": states, **ends, "transitions": arcs}
        case "wregular":
            ends = {tag: [(q, cost()) for q in some(range(states))] for tag in ("starts", "ends")}
            return {"nb_states": states, **ends, "transitions": [(*arc, cost()) for arc in arcs]}
        case "max" | "smaxdp":
            return {"defaultcost": cost(), "tuples": [(*xa, cost()) for xa in some(literals)]}
        case "wamong":
            return metric() | {"values": some(), "min": low, "max": high}
        case "wvaramong":
            return metric("hard") | {"values": some()}
        case "wgcc" | "wsamegcc":
            return metric() | bounds
        case "wsum" | "woverlap":
            return metric() | compared | {"to": number()}
        case "wvarsum":
            return metric("hard") | compared
    return metric()


def _words(value):
    if not isinstance(value, list | tuple):
        return [str(TOP if value == inf else value)]
    count = [str(len(value))] if type(value) is list else []
    return count + [word for item in value for word in _words(item)]


class Case:
    """One keyword function, and unary costs that make the optimum worth finding."""

    def __init__(self, keyword, seed, repeats=True):
        rng = random.Random(f"{keyword} {seed}")
        arity = rng.choice([2, 4] if "same" in keyword or "overlap" in keyword else [1, 2, 3, 4, 4])
        arity, labels = (2, 6) if keyword in ARITHMETIC else (arity, 3)
        is_boolean = keyword in ("knapsack", "knapsackc")
        self.domains = [2 if is_boolean else rng.randint(1, labels) for _ in range(arity)]
        self.scope = rng.sample(range(arity), arity)
        if repeats and rng.random() < 0.1:
            self.scope[0] = self.scope[-1]
        self.keyword, self.parameters = keyword, _parameters(keyword, rng, self.scope)
        self.unary = [rng.randrange(5) for _ in range(self.domains[0])]

    def assignments(self):
        return itertools.product(*map(range, self.domains))

    def cost(self, values):
        p = SimpleNamespace(**self.parameters, of=values, scope=self.scope)
        return self.unary[values[0]] + DEFINITIONS[self.keyword]([values[x] for x in self.scope], p)

    def wcsp(self):
        p = list(self.parameters.values())
        if self.keyword == "ssame":
            p = [p[0], len(p[1]), len(p[2]), *p[1], *p[2]]
        lines = [
            ("case", len(self.domains), max(self.domains), 2, TOP),
            tuple(self.domains),
            (self.scope, -1, self.keyword, *p),
            ([0], 0, list(enumerate(self.unary))),
        ]
        return "".join(" ".join(_words(line)) + "\n" for line in lines)

    def cfn(self):
        p = list(self.parameters.values()) if self.keyword in ARITHMETIC else self.parameters
        content = {
            "problem": {"name": "case", "mustbe": f"<{TOP}"},
            "variables": {f"n{x}": size for x, size in enumerate(self.domains)},
            "functions": {
                "global": {"scope": self.scope, "type": self.keyword, "params": p},
                "unary": {"scope": ["n0"], "costs": self.unary},
            },
        }
        return json.dumps(content).replace("Infinity", '"inf"')
