"""What a proof adds to the time of solving, and how long it takes to check."""

import argparse
import json
import math
import sys
import tempfile
import time
from pathlib import Path

from harness import Table, instances, peak_megabytes, run_json

import zerogap as zg

CHECKING_LIMIT = 300


def measure(job, file, proof, limit):
    """Runs in a process of its own. The time includes reading the file."""
    began = time.process_time()
    model = zg.read(file)
    if job == "verify":
        outcome = zg.verify(model, proof).kind
    else:
        result = zg.solve(model, time_limit=float(limit), proof=proof if job == "prove" else None)
        outcome = result.status
    seconds = time.process_time() - began
    print(json.dumps({"outcome": outcome, "seconds": seconds, "megabytes": peak_megabytes()}))


def timed(job, file, proof, limit, repeats=1):
    runs = [
        run_json([__file__, "--measure", job, file, proof, limit], max(CHECKING_LIMIT, 2 * limit))
        for _ in range(repeats)
    ]
    failed = {"outcome": "failed", "seconds": math.inf, "megabytes": None}
    return min((run or failed for run in runs), key=lambda run: run["seconds"])


def compare(table, instance, limit, repeats):
    with tempfile.TemporaryDirectory() as folder:
        file, proof = instance.unpack(folder), Path(folder, "proof")
        plain, proved = (timed(job, file, proof, limit, repeats) for job in ("solve", "prove"))
        is_closed = proved["outcome"] in ("optimal", "infeasible")
        checked = timed("verify", file, proof, limit, int(is_closed)) if is_closed else None
        table.row(
            instance.name,
            f"{plain['seconds']:.3f}",
            f"{proved['seconds']:.3f}",
            f"{proved['seconds'] / plain['seconds']:.2f}",
            f"{proof.stat().st_size / 1e6:.2f}" if is_closed else None,
            checked and f"{checked['seconds']:.2f}",
            checked and checked["megabytes"],
            checked["outcome"] if checked else "not proved",
        )
    is_valid = checked is not None and checked["outcome"] == proved["outcome"]
    return plain["seconds"], proved["seconds"], checked["seconds"] if is_valid else math.inf


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", help="the folder that holds instances/")
    parser.add_argument("--sets", nargs="+", default=["tractable", "tight", "loose"])
    parser.add_argument("--only", default="", help="only the files whose names contain this")
    parser.add_argument("--limit", type=float, default=3, help="seconds for each solve")
    parser.add_argument("--repeats", type=int, default=2, help="solves, outside the loose set")
    arguments = parser.parse_args()
    columns = ["solve s", "with proof s", "ratio", "proof MB", "check s", "check MB", "claim"]
    table, notes = Table("proofs", ["file", *columns]), []
    for name in arguments.sets:
        chosen = [i for i in instances(arguments.shared, name) if arguments.only in i.name]
        repeats = 1 if name == "loose" else arguments.repeats
        rows = [compare(table, instance, arguments.limit, repeats) for instance in chosen]
        if rows:
            plain, proved, checked = zip(*rows, strict=True)
            cheap = sum(b <= 1.5 * a for a, b, _ in rows)
            quick = sum(c <= max(1, 3 * a) for a, _, c in rows)
            notes.append(
                f"{name}: {sum(c < math.inf for c in checked)} of {len(rows)} proofs verify. "
                f"Writing adds {sum(proved) / sum(plain) - 1:.0%} in all, and at most 50% on "
                f"{cheap}. Checking is within three times the solve, or a second, on {quick}."
            )
    for note in ["Times are processor seconds, and include reading the model.", *notes]:
        table.note(note)


if __name__ == "__main__":
    measure(*sys.argv[2:]) if sys.argv[1:2] == ["--measure"] else main()
