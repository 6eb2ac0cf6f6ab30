"""The relaxations of a Plain model, written out as their definitions read, and solved by SciPy."""

import itertools
import math
import random

from scipy.optimize import linprog
from scipy.sparse import coo_array
from support import Plain

_ONLY_ZEROS = {(0, 0): 1, (0, 1): math.inf, (1, 0): math.inf, (1, 1): math.inf}
REFUTED = [  # by one term, and by arc consistency
    Plain([2], [([0], {(0,): math.inf, (1,): math.inf})]),
    Plain([2, 2], [([0, 1], _ONLY_ZEROS), ([1], {(0,): math.inf, (1,): 2})]),
]


def tuples(plain, variables):
    return itertools.product(*(range(plain.domains[x]) for x in variables))


def on_sets(plain):
    """Each term as its sorted set of variables and a table on them."""
    listed = []
    for scope, table in plain.terms:
        own = tuple(sorted(set(scope)))
        costs = {t: table[tuple(t[own.index(x)] for x in scope)] for t in tuples(plain, own)}
        listed.append((own, costs))
    return listed


def summed(plain):
    tables = {}
    for own, costs in on_sets(plain):
        tables[own] = {t: cost + tables.get(own, {}).get(t, 0) for t, cost in costs.items()}
    return tables


def arc_consistent_values(plain):
    alive = {(x, a) for x, size in enumerate(plain.domains) for a in range(size)}
    for _ in range(len(alive)):
        for own, costs in on_sets(plain):
            allowed = [set(zip(own, t, strict=True)) for t in costs if costs[t] < math.inf]
            supported = set().union(*(pairs for pairs in allowed if pairs <= alive))
            alive = {(x, a) for x, a in alive if x not in own or (x, a) in supported}
    return alive


def lp_value(plain, relaxation, constant=None):
    functions = on_sets(plain)
    singles = [((x,), dict.fromkeys(tuples(plain, [x]), 0)) for x in range(len(plain.domains))]
    if relaxation == "large-constant":
        functions = [
            (own, {t: constant if cost == math.inf else cost for t, cost in costs.items()})
            for own, costs in functions
        ]
    if relaxation == "blpg":
        alive = arc_consistent_values(plain)
        singles = [(s, {t: 0 for t in costs if (*s, *t) in alive}) for s, costs in singles]
    if relaxation in ("osac", "sa23"):
        functions = list(summed(plain).items())
    functions = singles + functions
    if relaxation != "sa23":
        links = [(x, f, (x,)) for f, (own, _) in enumerate(functions) for x in own if x != f]
        return _solved(functions, links)
    for size in (2, 3):
        for own in itertools.combinations(range(len(plain.domains)), size):
            functions.append((own, dict.fromkeys(tuples(plain, own), 0)))
    links = [
        (f, g, shared)
        for f, g in itertools.combinations(range(len(functions)), 2)
        for size in (1, 2)
        for shared in itertools.combinations(set(functions[f][0]) & set(functions[g][0]), size)
    ]
    return _solved(functions, links)


def _solved(functions, links):
    """Each function has a distribution. A link makes two agree on some variables."""
    columns = [[t for t in costs if costs[t] < math.inf] for _, costs in functions]
    if not all(columns):
        return math.inf
    number = {key: j for j, key in enumerate((f, t) for f, ts in enumerate(columns) for t in ts)}
    if not number:
        return 0
    rows = {f: f for f in range(len(functions))}
    entries = {(f, j): 1 for (f, _), j in number.items()}
    for link in links:
        for f, sign in ((link[0], 1), (link[1], -1)):
            for t in columns[f]:
                key = (link, *(t[functions[f][0].index(x)] for x in link[2]))
                entries[rows.setdefault(key, len(rows)), number[f, t]] = sign
    matrix = coo_array((list(entries.values()), tuple(zip(*entries, strict=True))))
    costs = [functions[f][1][t] for f, t in number]
    unit = max(1, max(map(abs, costs)) / 1000)
    sides = [int(i < len(functions)) for i in range(len(rows))]
    found = linprog([float(cost / unit) for cost in costs], A_eq=matrix, b_eq=sides)
    assert found.status in (0, 2)
    return found.fun * unit if found.status == 0 else math.inf


def frustrated(seed, variables=5, labels=2, terms=12, arity=2):
    """A model whose terms dislike equal values, so that its LPs tend to have gaps."""
    rng = random.Random(seed)
    plain = Plain([rng.randint(2, labels) for _ in range(variables)], [])
    hardness, high = rng.choice([0, 0, 0.08]), rng.choice([1, 3, 50, 10**12])
    for _ in range(terms):
        scope = rng.sample(range(variables), rng.randint(2, arity))
        table = {
            t: rng.randint(0, high) + high * (len(set(t)) == 1) * rng.randint(1, 3)
            for t in tuples(plain, scope)
        }
        plain.terms.append((scope, table | {t: math.inf for t in table if rng.random() < hardness}))
    return plain
