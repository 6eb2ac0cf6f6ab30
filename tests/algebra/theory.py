"""The paper's definitions written plainly, and small languages to try them on."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

from zerogap.algebra import Language

INF = math.inf
MIN_CUT = Language(2, {"cut": [[0, 1], [1, 0]], "zero": [0, 1], "one": [1, 0]})
MAX_CUT = Language(2, {"same": [[1, 0], [0, 1]]})


def potts(size):
    return Language(size, [1 - np.eye(size, dtype=int), *(1 - np.eye(size, dtype=int))])


def directed_cycle(size):
    return Language(size, {"next": lambda a, b: 0 if b == (a + 1) % size else INF})


def sign_of_sum():
    relations = {
        "above": lambda a, b, c: 0 if a + b + c >= 1 else INF,
        "below": lambda a, b, c: 0 if a + b + c <= -1 else INF,
    }
    return Language([-1, 0, 1], relations)


def small_language(seed, size):
    """Finite, general-valued or crisp, with wells that make most of them cores."""
    rng = random.Random(seed)
    hardness, top = rng.choice([(0, 1), (0, 2), (0, 9), (0.2, 3), (0.4, 0)])
    tables = [1 - row for row in np.eye(size, dtype=int) if top and rng.random() < 0.8]
    for _ in range(rng.randint(1, 2)):
        arity = rng.choice([2, 2, 3] if size == 2 else [2])
        costs = [
            INF if rng.random() < hardness else rng.randint(0, top) for _ in range(size**arity)
        ]
        tables.append(np.array(costs, object).reshape((size,) * arity))
    return Language(size, tables)


def choices(table, count):
    """Each `count` tuples of finite cost, as their columns and their total cost."""
    allowed = [(row, cost) for row, cost in np.ndenumerate(table) if cost != INF]
    for chosen in itertools.product(allowed, repeat=count):
        rows, costs = zip(*chosen, strict=True)
        yield list(zip(*rows, strict=True)), sum(costs)


def is_fractional_polymorphism(language, omega):
    unit = math.lcm(*(weight.denominator for weight in omega.values()))
    shares = [(dict(np.ndenumerate(g.table)), int(w * unit)) for g, w in omega.items()]
    for f in language.functions.values():
        cost = dict(np.ndenumerate(f.table))
        for columns, total in choices(f.table, omega.arity):
            after = sum(share * cost[tuple(g[c] for c in columns)] for g, share in shares)
            if after * omega.arity > total * unit:
                return False
    return True


def full_lp_is_feasible(language, arity):
    """One column for each symmetric operation, and one row for each choice of tuples."""
    multisets = list(itertools.combinations_with_replacement(range(language.size), arity))
    operations = np.array(list(itertools.product(range(language.size), repeat=len(multisets))))
    rows, sides = [np.zeros(len(operations))], [0]
    for f in language.functions.values():
        table = f.table.astype(float)
        for columns, total in choices(table, arity):
            rows.append(
                table[tuple(operations[:, multisets.index(tuple(sorted(c)))] for c in columns)]
            )
            sides.append(total / arity)
    matrix = np.array(rows)[:, np.isfinite(rows).all(axis=0)]
    ones = np.ones((1, matrix.shape[1]))
    return bool(matrix.size) and linprog(0 * ones[0], matrix, sides, ones, [1]).status == 0


def optimum(instance):
    total = np.zeros((instance.language.size,) * instance.variables, object)
    labels = np.indices(total.shape, sparse=True)
    for name, scope, weight in instance.terms:
        total = total + (weight * instance.language[name].table)[tuple(labels[x] for x in scope)]
    return total.min()


def blp(size, variables, terms):
    """LP (1), for terms (table, scope)."""
    costs = [0.0] * (size * variables)
    rows = [({x * size + a: 1 for a in range(size)}, 1) for x in range(variables)]
    for table, scope in terms:
        own = {(x, a): {x * size + a: -1} for x in scope for a in range(size)}
        for row, cost in np.ndenumerate(table):
            if cost != INF and len(set(zip(scope, row, strict=True))) == len(set(scope)):
                for x, a in zip(scope, row, strict=True):
                    own[x, a][len(costs)] = 1
                costs.append(float(cost))
        rows += [(entries, 0) for entries in own.values()]
    matrix = np.zeros((len(rows), len(costs)))
    for i, (entries, _) in enumerate(rows):
        matrix[i, list(entries)] = list(entries.values())
    found = linprog(costs, A_eq=matrix, b_eq=[side for _, side in rows])
    return found.fun if found.status == 0 else INF


def instance_blp(instance):
    terms = [(weight * instance.language[f].table, scope) for f, scope, weight in instance.terms]
    return blp(instance.language.size, instance.variables, terms)


def assert_real_gap(gap):
    assert optimum(gap.instance) == gap.optimum > gap.blp
    assert math.isclose(instance_blp(gap.instance), gap.blp, abs_tol=1e-7)
    assert isinstance(gap.blp, int | Fraction)
