"""Small random models to write."""

import math
import random
from fractions import Fraction
from math import inf

import zerogap as zg

NAMES = [
    "a b",
    "12",
    "-1",
    'say "x"',
    "[",
    "été",
    "x0",
    "f1",
    "v1",
    "inf",
    "a\nb",
    "\\",
    "//",
    "#",
    "🙂",
]


def random_model(seed, suffix, awkward):
    """If `awkward`, it has fractions, negative costs, either direction, a limit and odd names."""
    rng = random.Random(seed)
    sense = rng.choice(["min", "max"]) if awkward or suffix in ("cfn", "qpbo") else "min"
    top = rng.choice([None, None, rng.randint(-5, 20)]) if awkward else None
    model = zg.Model(rng.choice(NAMES) if awkward else "m", sense=sense, top=top)
    unit = Fraction(1, rng.choice([1, 4, 10])) if awkward else 1
    for x, name in enumerate(rng.sample(NAMES, rng.randint(1, 4))):
        size = 2 if suffix in ("wcnf", "qpbo") else rng.randint(1, 3)
        values = rng.choice([size, rng.sample(NAMES, size)])
        model.add_variable(*((name, values) if awkward else (f"n{x}", size)))
    costs = [0, 0, 1, 2, 9] + [-3] * awkward + [inf] * (suffix != "qpbo" and rng.randint(0, 1))
    tables = {}
    for name in rng.sample(NAMES, rng.randint(0, 5)):
        scope = rng.choices(
            range(model.num_variables), k=rng.randint(0, 2 if suffix == "qpbo" else 5)
        )
        shape = tuple(model.domains[scope].tolist())
        rows = [tuple(map(rng.randrange, shape)) for _ in range(rng.randint(0, 4))]
        sparse = zg.SparseTable(shape, {row: rng.choice(costs) for row in rows}, rng.choice(costs))
        table = rng.choice(
            [tables.setdefault(shape, sparse), rng.choices(costs, k=math.prod(shape))]
        )
        model.add_term(
            scope, table, weight=unit * rng.randint(1, 3), name=name if awkward else None
        )
    model.add_constant(rng.choice(costs[:6] if awkward else costs[:5]) * unit)
    return model


def constrained(seed):
    rng, model = random.Random(seed), zg.Model()
    for x in model.add_variables([3] * 4):
        model.add_term(x, [rng.randrange(9) for _ in range(3)])
    comparator, penalty = rng.choice(["==", "!=", "<=", "<", ">=", ">"]), rng.choice([inf, inf, 3])
    model.add_linear(
        range(4), [1, -2, [0, 5, 1], 3], comparator, rng.randint(0, 6), penalty=penalty
    )
    model.add_all_different([0, 1, 3], excepted=rng.choice([[], [2]]), penalty=rng.choice([inf, 2]))
    arcs = [(0, 0, 0, 1), (0, 1, 1), (0, 2, 0), (1, 0, 0, 4), (1, 2, 1)]
    model.add_automaton(range(4), arcs, 0, [0, 1])
    return model
