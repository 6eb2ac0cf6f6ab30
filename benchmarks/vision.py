"""Array models against gco and PyMaxflow, and their memory, scaling and time to stop.

python benchmarks/vision.py [--only stereo segmentation scaling stopping]

Each measurement has a process of its own. Times include building the model from its arrays.
"""

import argparse
import json
import math
import signal
import sys
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
from harness import Table, peak_megabytes, run_json

import zerogap as zg

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))

STEREO = [(60, 20, 2), (60, 10, 4)]  # the cap of a match, and the weight and cap of smoothness
SEGMENTATION = [(5, "int32"), (30, "int32"), (200, "int32"), (30, "float64")]  # weight, type
SIDES, LABELS = (316, 1000), 16


def energy(costs, table, labels):
    labels = labels.reshape(costs.shape[:2]).astype(np.intp)
    pairs = table[labels[:, :-1], labels[:, 1:]].sum() + table[labels[:-1], labels[1:]].sum()
    return (np.take_along_axis(costs, labels[..., np.newaxis], 2).sum() + pairs).item()


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def stereo_arrays(match_cap, weight, cap):
    from stereo import DISPARITIES, matching_costs, photographs

    table = weight * zg.smoothness.truncated_linear(DISPARITIES, cap)
    return matching_costs(*photographs(), match_cap), table.astype(np.int32)


def measure_expansion(*setting):
    import gco

    costs, table = stereo_arrays(*setting)
    labels, seconds = timed(lambda: gco.cut_grid_graph_simple(costs, table, n_iter=-1))
    return energy(costs, table, labels), seconds


def measure_stereo(target, limit, *setting):
    costs, table = stereo_arrays(*setting)
    began, reached = time.perf_counter(), []

    def note(result):
        if result.gap is not None and result.gap < 0.001 and result.objective <= target:
            reached.append(time.perf_counter() - began)

    result = zg.solve(zg.Model.from_grid(costs, table), threads=2, time_limit=limit, callback=note)
    seconds = time.perf_counter() - began
    assert energy(costs, table, result.array) == result.objective
    return min(reached, default=math.inf), seconds, result.status, result.objective, result.bound


def measure_segmentation(weight, dtype):
    import maxflow
    from segmentation import channel, class_costs

    costs = class_costs(channel()).astype(dtype)
    if dtype == "float64":
        costs, weight = costs / 255, weight / 255
    table = weight * zg.smoothness.potts(2)

    def peer():
        pixels = costs.size // 2
        graph = maxflow.Graph[type(weight)](pixels, 2 * pixels)
        nodes = graph.add_grid_nodes(costs.shape[:2])
        graph.add_grid_edges(nodes, weight, [[0, 0, 0], [0, 0, 1], [0, 1, 0]], symmetric=True)
        graph.add_grid_tedges(nodes, costs[..., 1], costs[..., 0])
        graph.maxflow()
        return graph.get_grid_segments(nodes)

    def ours():
        result = zg.solve(zg.Model.from_grid(costs, table))
        assert result.status == "optimal"
        return result.array

    runs = [timed(work) for _ in range(3) for work in (ours, peer)]
    return [(energy(costs, table, runs[i][0]), min(t for _, t in runs[i::2])) for i in (0, 1)]


def noisy_costs(side, labels):
    """Patches of one label under heavy noise."""
    rng = np.random.default_rng(0)
    patches = rng.integers(labels, size=(side // 20 + 1,) * 2, dtype=np.int32)
    truth = patches.repeat(20, 0).repeat(20, 1)[:side, :side, np.newaxis]
    costs = rng.integers(40, size=(side, side, labels), dtype=np.int32)
    costs += np.arange(labels) != truth
    return costs


def noisy_model(side, labels=LABELS, cap=3):
    table = zg.smoothness.truncated_linear(labels, cap)
    return zg.Model.from_grid(noisy_costs(side, labels), table, weights=5)


def measure_memory(side, gap):
    idle = peak_megabytes()
    result = zg.solve(noisy_model(side), time_limit=30, gap=gap)
    return idle, peak_megabytes(), result.gap


def measure_sweep():
    from zerogap._native import Isa, Stop
    from zerogap.solver.arrays.messages import Layout, Messages

    found = []
    for side in SIDES:
        layout = Layout(noisy_model(side)._field.field, 1, 1, Stop(math.inf))
        messages, schedule = Messages(layout, layout.words()[0], Isa.avx512), layout.schedule()
        sweeps = [timed(partial(messages.sweep, schedule, 1))[1] for _ in range(10)]
        # Each half of a sweep reads every row, and writes every shift.
        moved = 2 * (messages.unary.nbytes + 2 * messages.shifts.nbytes)
        found.append((min(sweeps), moved))
    source, target = np.ones((2, moved // 8), np.uint8)
    copying = min(timed(partial(np.copyto, target, source))[1] for _ in range(10))
    return found, 2 * source.nbytes / copying


def measure_stopping(kind, by_signal, waits):
    """The most seconds that a run took to return, after each of these waits."""
    model = {
        "messages": lambda: noisy_model(1000),
        "two-label flow": lambda: noisy_model(1411, 2),
        "convex flow": lambda: noisy_model(500, cap=None),
    }[kind]()
    delays = []
    for wait in waits:
        timer = threading.Timer(wait, signal.raise_signal, [signal.SIGINT])
        began = time.perf_counter()
        try:
            if by_signal:
                timer.start()
            zg.solve(model, time_limit=None if by_signal else wait)
            timer.cancel()
        except KeyboardInterrupt:
            pass
        delays.append(time.perf_counter() - began - wait)
    return max(delays)


def measured(function, *arguments):
    found = run_json([__file__, "--measure", json.dumps([function.__name__, arguments])])
    if found is None:
        sys.exit(f"{function.__name__} failed")
    return found


def row(table, case, ours, reference, ratio, most):
    verdict = "" if most is None else f"{most:.3g}: {'met' if ratio <= most else 'MISSED'}"
    table.row(case, ours, reference, f"{ratio:.3g}", verdict)


def stereo(table):
    for setting in STEREO:
        case = "Stereo, min(difference, {}) + {} min(step, {})".format(*setting)
        target, peer = measured(measure_expansion, *setting)
        near, seconds, status, best, bound = measured(measure_stereo, target, 30 * peer, *setting)
        gco = f"gco {peer:.2f} s, energy {target}"
        row(table, f"{case}: gco's energy, gap 0.1%", f"{near:.2f} s", gco, near / peer, 1 / 3)
        ours = f"{seconds:.2f} s, {status}, energy {best}, bound {bound}"
        ratio = seconds / peer if status == "optimal" else math.inf
        row(table, f"{case}: the optimum", ours, gco, ratio, 30)


def segmentation(table):
    for weight, dtype in SEGMENTATION:
        (optimum, seconds), (theirs, peer) = measured(measure_segmentation, weight, dtype)
        if not math.isclose(optimum, theirs, rel_tol=1e-10):
            sys.exit(f"the optima differ: {optimum}, and {theirs} by PyMaxflow")
        case, ours = f"Segmentation, Potts {weight}, {dtype}", f"{seconds:.2f} s"
        row(table, case, ours, f"PyMaxflow {peer:.2f} s, the same optimum", seconds / peer, 1)


def scaling(table):
    _, peak, gap = measured(measure_memory, SIDES[1], 0)
    case = f"Peak memory, a million variables, {LABELS} labels, 30 s (gap {gap:.2%})"
    row(table, case, f"{peak} MB", "2000 MB", peak / 2000, 1)
    runs = (measured(measure_memory, side, 0.05) for side in SIDES)
    small, large = (peak - idle for idle, peak, _ in runs)
    case = "a million variables against 100,000"
    row(table, f"Memory to a gap of 5%, {case}", f"{large} MB", f"{small} MB", large / small, 12)
    ((small, _), (large, moved)), copied = measured(measure_sweep)
    row(table, f"A sweep, {case}", f"{large:.4f} s", f"{small:.4f} s", large / small, 12)
    rates = f"{moved / large / 1e9:.1f} GB/s", f"memory copy {copied / 1e9:.1f} GB/s"
    row(table, "A sweep's bytes read and written", *rates, moved / large / copied, None)


def stopping(table):
    for kind in ("messages", "two-label flow", "convex flow"):
        for by_signal, waits in ((False, [0, 0.2, 0.6, 2]), (True, [0.1, 0.4, 1, 3])):
            delay = measured(measure_stopping, kind, by_signal, waits)
            case = f"Longest delay after {'Ctrl-C' if by_signal else 'the time limit'}, {kind}"
            row(table, case, f"{delay:.3f} s", "0.2 s", delay / 0.2, 1)


def main():
    parts = {part.__name__: part for part in (stereo, segmentation, scaling, stopping)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", help="not used: the images come with scikit-image")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--measure", type=json.loads, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        name, given = arguments.measure
        return print(json.dumps(globals()[name](*given)))
    table = Table("vision", ["Case", "zerogap", "Reference", "Ratio", "Target"])
    for name in arguments.only:
        parts[name](table)


if __name__ == "__main__":
    main()
