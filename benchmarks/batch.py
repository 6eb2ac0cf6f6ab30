"""A batch of the `loose` files on one worker and on two.

    python benchmarks/batch.py SHARED [--time-limit 20] [--local]

The time is the wall time of one `zerogap solve` command on all the files, as they are stored and in
the order of the index. The workers are the single-threaded processes of a Dask cluster on this
machine, started beforehand, or with --local the command's own processes. Each row that the command
prints is checked against index.tsv.
"""

import argparse
import json
import subprocess
import sys
import time
from contextlib import ExitStack
from fractions import Fraction

from harness import TOLERANCE, Table, instances


def run_batch(files, workers, options):
    command = [sys.executable, "-m", "zerogap", "solve", "--json", *files]
    command += ["--time-limit", str(options.time_limit)]
    with ExitStack() as stack:
        if options.local:
            command += ["--jobs", str(workers)]
        else:
            from distributed import LocalCluster

            settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
            cluster = LocalCluster(n_workers=workers, threads_per_worker=1, **settings)
            with stack.enter_context(cluster).get_client() as client:
                client.run(exec, "import zerogap.cli.workers")
            command += ["--scheduler", cluster.scheduler_address]
        began = time.perf_counter()
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        return time.perf_counter() - began, [json.loads(line) for line in printed.splitlines()]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shared", help="the folder that holds instances/index.tsv")
    parser.add_argument("--time-limit", type=float, default=20, help="for each file (default 20)")
    parser.add_argument("--local", action="store_true", help="use --jobs instead of Dask")
    parser.add_argument("--only", nargs="+", default=[""], help="files whose name holds this text")
    options = parser.parse_args()
    chosen = [
        i for i in instances(options.shared, "loose") if any(s in i.name for s in options.only)
    ]
    if len(chosen) < 2:
        parser.error("a batch needs two files")
    best = {str(instance.path): instance.best for instance in chosen}
    columns = ["workers", "seconds", "files", "proved", "longest file, s", "wrong"]
    table, times, faults = Table("batch-local" if options.local else "batch", columns), [], 0
    for workers in (1, 2):
        seconds, rows = run_batch(list(best), workers, options)
        proved = [row for row in rows if row["status"] == "optimal"]
        wrong = sum(abs(Fraction(r["objective"]) - best[r["file"]]) > TOLERANCE for r in proved)
        longest = max(row["seconds"] for row in rows)
        table.row(workers, f"{seconds:.1f}", len(rows), len(proved), f"{longest:.1f}", wrong)
        times.append(seconds)
        faults += wrong
    table.note(f"Two workers finish **{times[0] / times[1]:.2f}** times sooner than one.")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
