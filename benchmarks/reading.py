"""Reading speed against toulbar2, and how time and memory grow with the size of a file.

Usage: python benchmarks/reading.py SHARED

Every shared file over 1 MB is unpacked, then read by `zerogap.read` and by pytoulbar2's `CFN.Read`,
each in a new process and timed from just after the import. toulbar2 also propagates as it reads,
which cannot be switched off. The ratio is the geometric mean of toulbar2's time over ours.

For growth, a generated .wcsp and .uai file with all tables distinct, the worst case for memory, is
read at one, three and ten times the size of the largest shared file. The last row opens a .zgm file
of a million variables.
"""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path
from time import perf_counter

from harness import Table, instances, peak_megabytes, run_json

SETS = ("formats", "tractable", "tight", "loose", "open")
LABELS, VARIABLES = 8, 10_000


def read_once(reader, path):
    if reader == "zerogap":
        from zerogap import read
    else:
        from pytoulbar2 import CFN

        def read(path):
            problem = CFN()
            problem.Read(path)
            return problem

    before, start = peak_megabytes(), perf_counter()
    _model = read(path)
    seconds = perf_counter() - start
    print("\n" + json.dumps({"seconds": seconds, "megabytes": peak_megabytes() - before}))


def measure(reader, path):
    return run_json([__file__, "--once", reader, path], timeout=60)


def compare(shared, folder):
    """Returns the size of the largest file."""
    table = Table("reading", ["file", "MB", "zerogap s", "toulbar2 s", "ratio"])
    ratios, largest = [], 0
    for instance in (item for name in SETS for item in instances(shared, name)):
        path = instance.unpack(folder)
        if (size := path.stat().st_size) > 10**6:
            largest = max(largest, size)
            ours, theirs = measure("zerogap", path)["seconds"], measure("toulbar2", path)
            if theirs:
                ratios.append(theirs["seconds"] / ours)
            peer = [f"{theirs['seconds']:.3f}", f"{ratios[-1]:.1f}"] if theirs else ["failed", ""]
            table.row(instance.name, f"{size / 1e6:.1f}", f"{ours:.3f}", *peer)
        path.unlink()
    table.note(
        f"Geometric mean {statistics.geometric_mean(ratios):.1f} over {len(ratios)} files; "
        f"the least ratio is {min(ratios):.1f}. The target is 2."
    )
    return largest


def write_random(path, size):
    """Binary terms with random four-digit entries, as fixed-width records."""
    import numpy as np

    rng, is_wcsp = np.random.default_rng(0), path.suffix == ".wcsp"
    pairs = [(a, b) for a in range(LABELS) for b in range(LABELS)]
    body = "".join(f"{a} {b} ####\n" if is_wcsp else "0.#### " for a, b in pairs)
    scope, table = "2 0### 1###", f"{len(pairs)}\n{body}\n"
    records = [f"{scope} 0 {table}"] if is_wcsp else [f"{scope}\n", table]
    terms, domains = size // sum(map(len, records)), f"{LABELS} " * VARIABLES
    with open(path, "wb") as stream:
        if is_wcsp:
            stream.write(f"random {VARIABLES} {LABELS} {terms} {10**12}\n{domains}\n".encode())
        else:
            stream.write(f"MARKOV\n{VARIABLES}\n{domains}\n{terms}\n".encode())
        for record in records:
            template = np.frombuffer(record.encode(), np.uint8)
            digits = np.flatnonzero(template == ord("#"))
            for first in range(0, terms, 10_000):
                block = np.tile(template, (min(10_000, terms - first), 1))
                block[:, digits] = rng.integers(49, 58, (len(block), len(digits)), np.uint8)
                stream.write(block)


def write_grid(path):
    import numpy as np

    import zerogap as zg

    unary = np.random.default_rng(0).integers(0, 1000, (1000, 1000, 4))
    zg.write(zg.Model.from_grid(unary, 1 - np.eye(4, dtype=int)), path)


def grow(largest, folder):
    table = Table("reading-growth", ["file", "MB", "s", "ms for each MB", "added memory / size"])

    def row(name, path):
        size, run = path.stat().st_size / 1e6, measure("zerogap", path)
        seconds, memory = run["seconds"], run["megabytes"] / size
        table.row(
            name, f"{size:.0f}", f"{seconds:.3f}", f"{1e3 * seconds / size:.2f}", f"{memory:.1f}"
        )
        path.unlink()

    for suffix in (".wcsp", ".uai"):
        for times in (1, 3, 10):
            write_random(path := Path(folder, f"random{suffix}"), times * largest)
            row(f"{suffix}, {times} times", path)
    write_grid(path := Path(folder, "grid.zgm"))
    row(".zgm, a million variables", path)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--once"]:
        sys.exit(read_once(*sys.argv[2:]))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shared", help="the folder that holds instances/index.tsv")
    shared = parser.parse_args().shared
    with tempfile.TemporaryDirectory() as scratch:
        grow(compare(shared, scratch), scratch)
