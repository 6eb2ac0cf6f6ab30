"""Give each of 25 transmitters one of 5 channels, with the least interference.

Writes frequencies.wcsp, the model that `make demo` solves, to the current folder.
"""

import itertools
import math
import random

import zerogap as zg

TRANSMITTERS, CHANNELS, REACH = 25, 5, 30


def build() -> zg.Model:
    rng = random.Random(1)
    sites = [(100 * rng.random(), 100 * rng.random()) for _ in range(TRANSMITTERS)]
    channels = range(CHANNELS)
    overlap = zg.Table([[{0: 4, 1: 1}.get(abs(a - b), 0) for b in channels] for a in channels])

    model = zg.Model("frequencies")
    for x in model.add_variables([CHANNELS] * TRANSMITTERS):
        current = int(CHANNELS * rng.random())
        model.add_term(x, [0 if channel == current else 5 for channel in channels])  # retuning
    for x, y in itertools.combinations(range(TRANSMITTERS), 2):
        strength = int(REACH - math.dist(sites[x], sites[y]))
        if strength > 0:
            model.add_term([x, y], overlap, weight=strength)
    return model


if __name__ == "__main__":
    model = build()
    zg.write(model, "frequencies.wcsp")
    result = zg.solve(model)
    print(f"{result.status}: cost {result.objective}, channels {result.assignment}")
