"""The ascent's vector paths against the portable one, and its growth with the model's size.

Usage: python benchmarks/kernels.py
"""

import json
import math
import sys
import time

from harness import Table, peak_megabytes, run_json

import zerogap as zg
from zerogap._native import Isa, Stop, best_isa
from zerogap._native import solver as native
from zerogap.algebra import random_instance, random_language
from zerogap.model.dense import densified
from zerogap.relax.problem import to_problem

LABELS = (3, 6, 12, 32)
SIZES = (10_000, 100_000)


def chain_model(labels, variables, graph):
    return random_instance(random_language("chain", labels=labels), variables, graph=graph)


def sweep_seconds(problem, isa):
    """The least time of a pass forward and back, among several."""
    ascent, stop, times = native.Ascent(problem, isa), Stop(math.inf), []
    for _ in range(9):
        began = time.perf_counter()
        ascent.sweep(1, math.inf, stop)
        times.append(time.perf_counter() - began)
    return min(times)


def compare_paths():
    paths = [isa for isa in Isa if isa.value <= best_isa().value]
    columns = [f"{isa.name}, 10^9 entries/s" for isa in paths]
    table = Table("kernels", ["labels", *columns, "best / portable"])
    for labels in LABELS:
        problem = to_problem(densified(chain_model(labels, SIZES[0], "grid")._network()))
        # A sweep reads each table once in each direction.
        rates = [2 * problem.entries / sweep_seconds(problem, isa) / 1e9 for isa in paths]
        table.row(labels, *(f"{rate:.2f}" for rate in rates), f"{max(rates) / rates[0]:.2f}")


def measure_size(variables, graph):
    """The memory is what building and solving the model add to the process's peak."""
    before = peak_megabytes()
    model = chain_model(6, variables, graph)
    status = zg.solve(model, time_limit=60).status
    memory = peak_megabytes() - before
    seconds = sweep_seconds(to_problem(densified(model._network())), Isa.avx512)
    print(json.dumps({"status": status, "memory": memory, "seconds": seconds}))


def compare_sizes():
    table = Table("scaling", ["graph", "statuses", "MB", "growth", "ms a sweep", "growth"])
    for graph in ("grid", "random"):
        small, large = (run_json([__file__, size, graph]) for size in SIZES)
        table.row(
            graph,
            f"{small['status']}, {large['status']}",
            f"{small['memory']} to {large['memory']}",
            f"{large['memory'] / small['memory']:.1f}",
            f"{1e3 * small['seconds']:.2f} to {1e3 * large['seconds']:.2f}",
            f"{large['seconds'] / small['seconds']:.1f}",
        )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure_size(int(sys.argv[1]), sys.argv[2])
    else:
        compare_paths()
        compare_sizes()
