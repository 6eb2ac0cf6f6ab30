"""What tests share: the folder of benchmark files, small random models, and enumeration."""

import itertools
import math
import os
import random
from pathlib import Path

import pytest

import zerogap as zg

SHARED = Path(os.environ.get("ZEROGAP_SHARED", Path(__file__).parents[2] / "shared"))
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the benchmark files are absent")


class Plain:
    """A model as plain Python data, evaluated without zerogap."""

    def __init__(self, domains, terms, top=None):
        self.domains = domains
        self.terms = terms  # (scope, {tuple: cost})
        self.top = top

    def cost(self, values):
        total = sum(table[tuple(values[x] for x in scope)] for scope, table in self.terms)
        return math.inf if self.top is not None and total >= self.top else total

    def assignments(self):
        return itertools.product(*map(range, self.domains))

    def optimum(self):
        return min(map(self.cost, self.assignments()))

    def model(self):
        model = zg.Model(top=self.top)
        model.add_variables(self.domains)
        for scope, table in self.terms:
            model.add_term(scope, list(table.values()))
        return model


def random_plain(seed, variables=6, labels=3, terms=10, arity=3):
    """Mixed arities and domains, with ties, infinities, and repeated variables and scopes."""
    rng = random.Random(seed)
    domains = [rng.randint(1, labels) for _ in range(rng.randint(0, variables))]
    hardness = rng.choice([0, 0, 0.1, 0.3])
    low, high = rng.choice([(0, 1), (0, 3), (-5, 20), (0, 10**12)])
    listed = []
    for _ in range(rng.randint(0, terms)):
        scope = [
            rng.randrange(len(domains)) for _ in range(rng.randint(0, arity) if domains else 0)
        ]
        tuples = itertools.product(*(range(domains[x]) for x in scope))
        forbid = hardness if scope else 0
        table = {t: math.inf if rng.random() < forbid else rng.randint(low, high) for t in tuples}
        listed.append((scope, table))
    return Plain(domains, listed, rng.randint(1, 3 * high) if rng.random() < 0.15 else None)
