"""zerogap against toulbar2 on seeded models with linear constraints, as keywords of .wcsp.

    python benchmarks/constraints.py

Times, settings and the ratio are as in solving.py, without its short cuts. The models have no
reference values, so the solvers check each other: the exit status is 1 if a solution of toulbar2
beats a bound of zerogap.
"""

import argparse
import math
import random
import statistics
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from harness import Instance, Table
from races import Race, best
from solving import SHIFT


def words(*items):
    return " ".join(str(item) if isinstance(item, int | str) else words(*item) for item in items)


def keyword(scope, *parameters):
    return words(len(scope), scope, -1, parameters)


def unary(x, costs):
    return words(1, x, 0, len(costs), enumerate(costs))


def random_costs(rng, count, labels, most):
    return [unary(x, [rng.randint(0, most) for _ in range(labels)]) for x in range(count)]


def knapsack(rng, items, rows):
    """Covering form, with costs that are weakly correlated with the weights."""
    weights = [[rng.randint(1, 1000) for _ in range(items)] for _ in range(rows)]
    terms = [keyword(range(items), "knapsack", sum(row) // 2, row) for row in weights]
    for x, column in enumerate(zip(*weights, strict=True)):
        terms.append(unary(x, [0, sum(column) // rows + rng.randint(1, 500)]))
    return [2] * items, terms


def generalised_assignment(rng, jobs, agents):
    terms = random_costs(rng, jobs, agents, 40)
    for agent in range(agents):
        loads = [rng.randint(5, 25) for _ in range(jobs)]
        capacity, weights = sum(loads) * 4 // (5 * agents), [(1, agent, -n) for n in loads]
        terms.append(keyword(range(jobs), "knapsackp", -capacity, weights))
    return [agents] * jobs, terms


def assignment(rng, size):
    return [size] * size, [keyword(range(size), "alldiff 0 0"), *random_costs(rng, size, size, 100)]


def latin_square(rng, size):
    cells = range(size * size)
    lines = [line for i in range(size) for line in (cells[i * size :][:size], cells[i::size])]
    terms = [keyword(line, "alldiff 0 0") for line in lines]
    return [size] * len(cells), terms + random_costs(rng, len(cells), size, 100)


def set_cover(rng, sets, elements):
    terms = [keyword(rng.sample(range(sets), 12), "knapsack", [1] * 13) for _ in range(elements)]
    return [2] * sets, terms + [unary(x, [0, rng.randint(1, 100)]) for x in range(sets)]


def pseudo_boolean(rng, size, rows):
    terms = [unary(x, [0, rng.randint(1, 100)]) for x in range(size)]
    for weights in ([rng.randint(1, 20) for _ in range(12)] for _ in range(rows)):
        terms.append(keyword(rng.sample(range(size), 12), "knapsack", sum(weights) // 5, weights))
    return [2] * size, terms


def roster(rng, staff, days):
    """Each day needs cover on three shifts, and each person needs days off."""
    cells, cover = range(staff * days), "sgcc var 30 3 1 3 4 2 3 4 3 1 2"
    terms = [keyword(cells[day::days], cover) for day in range(days)]
    terms += [keyword(cells[i * days :][:days], "samong var 20 8 10 1 0") for i in range(staff)]
    return [4] * len(cells), terms + random_costs(rng, len(cells), 4, 19)


def grid_with_budget(rng, side, labels):
    """A Potts model in which each label of each cell has a price."""
    cells = range(side * side)
    prices = [(labels, [(a, -rng.randint(1, 1000)) for a in range(labels)]) for _ in cells]
    terms = [keyword(cells, "knapsackp", -300 * len(cells), prices)]
    equal = [(a, a, 0) for a in range(labels)]
    edges = [(x, x + 1) for x in cells if (x + 1) % side] + [(x - side, x) for x in cells[side:]]
    terms += [words(2, edge, 6, labels, equal) for edge in edges]
    return [labels] * len(cells), terms + random_costs(rng, len(cells), labels, 30)


CASES = [
    (knapsack, 100, 1),
    (knapsack, 2000, 1),
    (knapsack, 40, 5),
    (generalised_assignment, 40, 5),
    (generalised_assignment, 60, 8),
    (assignment, 80),
    (latin_square, 8),
    (set_cover, 300, 150),
    (pseudo_boolean, 100, 50),
    (pseudo_boolean, 300, 200),
    (roster, 14, 28),
    (grid_with_budget, 15, 4),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--limit", type=float, default=20, help="seconds for each run")
    limit = parser.parse_args().limit
    columns = ["model", "zerogap s", "its cost", "toulbar2 s", "its cost", "ratio"]
    table, ratios, proved, wrong = Table("constraints", columns), [], [0, 0], 0
    for seed, (build, *sizes) in enumerate(CASES):
        domains, terms = build(random.Random(seed), *sizes)
        header = words("model", len(domains), max(domains), len(terms), 10**9)
        with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
            (path := Path(first, "m.wcsp")).write_text("\n".join([header, words(domains), *terms]))
            race = Race(Instance(path, Fraction(0), False), second, limit, 3)
            runs = best(race.repeated("zerogap")), race.toulbar2(["default", "vac"], limit)
        ours, theirs = (run.seconds if run.proved else limit for run in runs)
        ratios.append((theirs + SHIFT) / (ours + SHIFT))
        proved = [count + run.proved for count, run in zip(proved, runs, strict=True)]
        wrong += Fraction(runs[0].bound or 0) > runs[1].value or runs[0].value == math.inf
        cells = [(f"{run.seconds:.3f}" if run.proved else "-", run.value) for run in runs]
        name = f"{build.__name__.replace('_', ' ')} {' x '.join(map(str, sizes))}"
        table.row(name, *cells[0], *cells[1], f"{ratios[-1]:.2f}")
    table.note(
        f"Of {len(CASES)} models, zerogap proves {proved[0]} and toulbar2 {proved[1]}. The ratio "
        f"is **{statistics.geometric_mean(ratios):.1f}**. Wrong or missing answers: {wrong}. "
        "A dash marks no proof."
    )
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
