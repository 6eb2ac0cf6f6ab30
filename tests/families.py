"""Random models that make the solver work, and the enumeration that answers them."""

import itertools
import math
import random
from collections import Counter

import numpy as np
from support import Plain, random_plain

import zerogap as zg

FORBIDDEN = 2**62  # stands for infinity among enumerated totals


def totals(plain):
    """The total of every assignment, in an array with an axis for each variable."""
    shape = tuple(plain.domains)
    axes, total, barred = np.indices(shape, sparse=True), np.zeros(shape, np.int64), False
    for scope, table in plain.terms:
        costs = np.array([FORBIDDEN if cost == math.inf else cost for cost in table.values()])
        costs = costs.reshape([shape[x] for x in scope])[tuple(axes[x] for x in scope)]
        barred = barred | (costs == FORBIDDEN)
        total += np.where(costs == FORBIDDEN, 0, costs)
    if plain.top is not None:
        barred = barred | (total >= plain.top)
    return np.where(barred, FORBIDDEN, total)


def optimum(plain):
    least = int(totals(plain).min())
    return math.inf if least == FORBIDDEN else least


def build(plain):
    """The model. Large tables are sparse, and multiples of one table share it with weights."""
    model, shared = zg.Model(top=plain.top), {}
    model.add_variables(plain.domains)
    for scope, table in plain.terms:
        costs, weight, shape = list(table.values()), 1, [plain.domains[x] for x in scope]
        if len(costs) > 100:
            default = Counter(costs).most_common(1)[0][0]
            listed = {row: cost for row, cost in table.items() if cost != default}
            costs = zg.SparseTable(shape, listed, default=default)
        elif (divisor := math.gcd(*(cost for cost in costs if cost != math.inf))) > 1:
            weight, costs = divisor, [c if c == math.inf else c // divisor for c in costs]
            table = zg.Table(np.array(costs, object).reshape(shape))
            costs = shared.setdefault((*shape, None, *costs), table)
        model.add_term(scope, costs, weight=weight)
    return model


def as_arrays(plain):
    """The model from arrays, if it is pairwise on one domain size and forbids nothing."""
    if len(set(plain.domains)) != 1 or plain.top is not None:
        return None
    size, edges, tables = plain.domains[0], [], []
    unary = np.zeros((len(plain.domains), size), np.int64)
    for scope, table in plain.terms:
        if not 1 <= len(scope) == len(set(scope)) <= 2 or math.inf in table.values():
            return None
        if len(scope) == 1:
            unary[scope[0]] += list(table.values())
        else:
            edges.append(scope)
            tables.append(np.reshape(list(table.values()), (size, size)))
    return zg.Model.from_edges(unary, edges, np.array(tables)) if edges else None


def term(domains, scope, cost):
    rows = itertools.product(*(range(domains[x]) for x in scope))
    return list(scope), {row: cost(*row) for row in rows}


def _costs(rng):
    """A source of costs: ties, a wide range, near ties, or beyond what a float holds."""
    unit, steps, noise = rng.choice(
        [(1, 1, 0), (1, 4, 0), (1, 100, 0), (6, 9, 0), (1, 10**10, 0), (10**9, 3, 2), (2**49, 3, 1)]
    )
    return lambda *_: unit * rng.randint(0, steps) + rng.randint(0, noise)


def _domains(rng, bits):
    """Domains with at most 2 ** bits assignments."""
    choices, domains = rng.choice([[2], [2], [3], [2, 3], [1, 2, 3, 4], [4, 5]]), []
    while math.prod(domains) * (size := rng.choice(choices)) <= 2**bits:
        domains.append(size)
    return domains


def _pairs(rng, count):
    degree = rng.choice([4, 5, 8])
    return [p for p in itertools.combinations(range(count), 2) if rng.random() * count < degree]


def frustrated(rng, bits):
    """Random tables on many pairs and a few triples, so that the LP has a gap."""
    domains, soft, hardness = _domains(rng, bits), _costs(rng), rng.choice([0, 0, 0.03, 0.12])
    scopes = _pairs(rng, len(domains)) + [(x,) for x in range(len(domains)) if rng.random() < 0.3]
    scopes += [rng.choices(range(len(domains)), k=3) for _ in range(rng.choice([0, 0, 4]))]

    def cost(*_):
        return math.inf if rng.random() < hardness else soft()

    return Plain(domains, [term(domains, scope, cost) for scope in scopes])


def glass(rng, bits):
    """Pairs that want to agree or to differ. The LP is far from tight, and cycles repair it."""
    domains, cost, terms = _domains(rng, bits), _costs(rng), []
    for scope in _pairs(rng, len(domains)):
        paid, when = cost(), rng.random() < 0.7
        terms.append(term(domains, scope, lambda a, b, p=paid, w=when: p * ((a == b) == w)))
    return Plain(domains, terms)


def packing(rng, bits):
    """Value 0 has a price, and groups of the other values exclude each other."""
    domains, cost = _domains(rng, bits), _costs(rng)
    terms = [term(domains, [x], lambda a: 0 if a else 1 + cost()) for x in range(len(domains))]
    for _ in range(len(domains)):
        group = rng.sample(range(len(domains)), min(len(domains), rng.randint(3, 5)))
        rule = rng.choice([lambda a, b: a and b, lambda a, b: a == b > 0])
        for scope in itertools.combinations(group, 2):
            terms.append(term(domains, scope, lambda a, b, r=rule: math.inf if r(a, b) else 0))
    return Plain(domains, terms)


def functional(rng, bits):
    """Some variables are functions of others."""
    plain = glass(rng, bits)
    domains = plain.domains
    for _ in range(rng.randint(1, 3)):
        x, y = rng.sample(range(len(domains)), 2)
        image = [rng.randrange(domains[y]) for _ in range(domains[x])]
        plain.terms.append(
            term(domains, (x, y), lambda a, b, f=image: math.inf if f[a] != b else 0)
        )
    return plain


def clauses(rng, bits):
    """Short clauses, and long sparse tables that the solver splits into pieces."""
    domains, cost, terms = [2] * bits, _costs(rng), []
    for arity in [*rng.choices([2, 3, 3], k=4 * bits), *[min(bits, 11)] * rng.choice([0, 0, 1])]:
        rows = {tuple(rng.choices([0, 1], k=arity)) for _ in range(rng.randint(1, 1 + arity // 4))}
        inside = math.inf if rng.random() < 0.15 else cost()
        outside = cost() if arity > 3 else 0
        scope = rng.sample(range(bits), arity)
        terms.append(
            term(domains, scope, lambda *t, r=rows, i=inside, o=outside: i if t in r else o)
        )
    return Plain(domains, terms)


def islands(rng, bits):
    """Independent parts, each with a gap."""
    domains, terms = [], []
    for _ in range(count := rng.choice([2, 2, 3])):
        part = rng.choice([glass, frustrated, packing])(rng, max(3, bits // count))
        terms += [([x + len(domains) for x in scope], table) for scope, table in part.terms]
        domains += part.domains
    return Plain(domains, terms)


def odd(rng, bits):
    """Repeated variables and scopes, single values, no terms, no variables."""
    return random_plain(rng.random(), variables=min(7, bits), terms=14, arity=4)


FAMILIES = [odd, frustrated, glass, packing, functional, clauses, islands]


def draw(seed, bits=12, families=FAMILIES, oracle=optimum):
    """A small model. One in eight has a `top` that is close to its optimum."""
    rng = random.Random(seed)
    plain = rng.choice(families)(rng, bits)
    if rng.random() < 0.125 and (least := oracle(plain)) < math.inf:
        plain.top = least + rng.choice([0, 1, 1, 2 + abs(least) // 4])
    return plain
