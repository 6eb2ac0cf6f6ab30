"""`zerogap.bound` against HiGHS on the whole basic LP, in CPU time. It needs a POSIX system.

The models are the `tight` files and 2,500-variable members of the paper's classes. Neither side is
charged for reading, nor HiGHS for building its LP. HiGHS keeps its defaults, and counts with the
better of simplex and interior point.

To fit in minutes, HiGHS is stopped at --cut times zerogap's time, or --peer-seconds if that is
less, and its second method at the time of its first. A stopped run counts as if it had finished
then, so the ratio is understated. `--cut inf --peer-seconds 60` is the full comparison.
"""

import argparse
import csv
import logging
import math
import multiprocessing
import signal
import statistics
import time
from fractions import Fraction
from pathlib import Path

import flint  # noqa: F401  (imports are not timed)
import highspy
import numpy as np
from harness import TOLERANCE, Table, instances

import zerogap as zg
from zerogap.algebra import random_instance, random_language
from zerogap.algebra.generate import KINDS
from zerogap.model.network import starts
from zerogap.relax.forms import make_form

TARGET = 10
MOST_NONZEROS = 20_000_000  # HiGHS would need many gigabytes for more
LEAST_PEER_SECONDS = 0.3


def models(shared):
    for instance in instances(shared, "tight"):
        yield instance.name, zg.read(instance.path)
    for i, kind in enumerate(KINDS):
        graph = ("grid", "random")[i % 2]
        yield f"{kind}-{graph}-2500", random_instance(random_language(kind), 2500, graph=graph)


def timed_bound(model, relaxation="blp", runs=3):
    """The result, and the median time of a few runs."""
    model._network()
    seconds = []
    while len(seconds) < runs and sum(seconds) < 1:
        began = time.process_time()
        found = zg.bound(model, relaxation, time_limit=60)
        seconds.append(time.process_time() - began)
    return found, statistics.median(seconds)


def whole_lp(form):
    regions, network = form.basic, form.network
    columns = regions.finite_columns(np.ones(len(regions.unary), bool))
    slots, variables = np.arange(len(regions.slot_value)), np.arange(len(regions.sizes))
    costs, sides, row, column, coefficient = regions.program(columns, slots, variables)
    order, size = np.argsort(column, kind="stable"), len(costs)
    return (
        *(size, len(sides), len(order), 1, 1, form.constant / network.denominator),
        *(costs / network.denominator, np.zeros(size), np.full(size, np.inf)),
        *(sides.astype(float), sides.astype(float)),
        starts(np.bincount(column, minlength=size)).astype(np.int32),
        *(row[order].astype(np.int32), coefficient[order].astype(float), np.zeros(size, np.int32)),
    )


def run_highs(lp, method, limit, answer):
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("solver", method)):
        highs.setOptionValue(option, value)
    highs.passModel(*lp)
    signal.setitimer(signal.ITIMER_PROF, limit)  # ends this process, even during presolve
    began = time.process_time()
    highs.run()
    signal.setitimer(signal.ITIMER_PROF, 0)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    answer.send((time.process_time() - began, highs.getObjectiveValue()))


def peer(lp, limit):
    """The better method, its seconds and its value; the limit if neither finishes in it."""
    best = None, limit, None
    for method in ("simplex", "ipm"):
        context = multiprocessing.get_context("fork")
        receiver, sender = context.Pipe(duplex=False)
        child = context.Process(target=run_highs, args=(lp, method, best[1], sender))
        child.start()
        child.join()
        if child.exitcode not in (0, -signal.SIGPROF):
            raise SystemExit(f"HiGHS's {method} failed with status {child.exitcode}")
        if child.exitcode == 0 and (found := receiver.recv())[0] < best[1]:
            best = method, *found
    return best


def compare(arguments):
    table = Table("bounds", ["Model", "Columns", "zerogap s", "HiGHS s", "Method", "Ratio"])
    ratios = []
    for name, model in models(arguments.shared):
        found, seconds = timed_bound(model)
        if found.status != "optimal":
            raise SystemExit(f"{name}: the status is {found.status}")
        form = make_form(model, "blp", model._network(), 2**40)
        _, columns, nonzeros = form.basic.shape
        if nonzeros > MOST_NONZEROS:
            table.row(name, f"{columns:,}", f"{seconds:.3f}", "not run", None, "left out")
            continue
        limit = min(arguments.peer_seconds, max(LEAST_PEER_SECONDS, arguments.cut * seconds))
        method, theirs, value = peer(whole_lp(form), limit)
        if method and not math.isclose(value, found.value, rel_tol=1e-7, abs_tol=1e-5):
            raise SystemExit(f"{name}: HiGHS finds {value}, and zerogap {float(found.value)}")
        ratios.append(theirs / seconds)
        over = "" if method else "> "
        cells = f"{seconds:.3f}", f"{over}{theirs:.3f}", method, f"{over}{ratios[-1]:.1f}"
        table.row(name, f"{columns:,}", *cells)
    table.note(
        f"Geometric mean over {len(ratios)} models: at least "
        f"{statistics.geometric_mean(ratios):.1f} times as fast as HiGHS (target: {TARGET}). "
        f"HiGHS was stopped (>) at {arguments.cut:g} times zerogap's time or at "
        f"{arguments.peer_seconds:g} s, and then counts as having finished."
    )


def check_index(shared):
    """Both relaxations must match every `lp` value of the index."""
    table = Table("bounds-index", ["File", "lp", "blp s", "osac s", "Exact", "Matches"])
    folder, misses = Path(shared) / "instances", 0
    with open(folder / "index.tsv", encoding="utf-8", newline="") as index:
        rows = [row for row in csv.DictReader(index, delimiter="\t") if row["lp"]]
    for row in rows:
        model = zg.read(folder / row["file"])
        runs = [timed_bound(model, relaxation, 1) for relaxation in ("blp", "osac")]
        is_exact = all(found.status == "optimal" for found, _ in runs)
        ends = [end for found, _ in runs for end in found.interval]
        matches = is_exact and all(abs(end - Fraction(row["lp"])) <= TOLERANCE for end in ends)
        misses += not matches
        times = (f"{seconds:.3f}" for _, seconds in runs)
        table.row(
            row["file"], row["lp"], *times, *("yes" if x else "NO" for x in (is_exact, matches))
        )
    table.note(f"{len(rows) - misses} of {len(rows)} files match.")
    if misses:
        raise SystemExit(1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", help="the folder that holds instances/index.tsv")
    parser.add_argument("--cut", type=float, default=50, metavar="TIMES")
    parser.add_argument("--peer-seconds", type=float, default=8, metavar="S")
    parser.add_argument("--index", action="store_true", help="check the index's LP values instead")
    arguments = parser.parse_args()
    logging.getLogger("zerogap").setLevel(logging.ERROR)
    check_index(arguments.shared) if arguments.index else compare(arguments)


if __name__ == "__main__":
    main()
