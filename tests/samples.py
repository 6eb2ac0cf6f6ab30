"""Small files with known answers, and models that keep the solver busy."""

import itertools
import random

TOY = "toy 2 3 3 50\n2 3\n0 4 0\n1 0 0 1\n0 3\n2 0 1 2 2\n0 0 0\n1 2 1\n"  # 5 at (1, 2)
INFEASIBLE = "none 1 2 1 5\n2\n1 0 5 0\n"
UAI = "MARKOV\n2\n2 2\n1\n2 0 1\n4\n1 2 8 4\n"  # the product 8 at (1, 0)


def dense_wcsp(variables, labels=3, seed=0):
    """Random tables on all pairs. The LP is far from tight: 60 variables are beyond any solver."""
    rng, pairs = random.Random(seed), list(itertools.combinations(range(variables), 2))
    lines = [f"dense {variables} {labels} {len(pairs)} {10**9}", f"{labels} " * variables]
    for x, y in pairs:
        lines.append(f"2 {x} {y} 0 {labels**2}")
        lines += [f"{a} {b} {rng.randrange(100)}" for a in range(labels) for b in range(labels)]
    return "\n".join(lines) + "\n"
