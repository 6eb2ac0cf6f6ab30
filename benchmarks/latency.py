"""How soon `zerogap solve` starts, and how soon it stops.

    python benchmarks/latency.py SHARED

Start-up is the median wall time of the whole command on a two-variable file, in runs that alternate
with `python -c "import numpy"`. The time limit's delay is the command's own `seconds`, less the
limit. Ctrl-C's delay runs from sending SIGINT until the process has printed its result and ended.
Both are taken at several moments of each of the larger files, so that they fall in different stages
of the solver. A run that finishes before the moment is left out.
"""

import argparse
import json
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import Table, instances

COMMAND = [sys.executable, "-m", "zerogap", "solve", "--json"]
MOMENTS = (0.3, 0.8, 2.0)
TARGET = 0.2


def wall_time(command):
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def start_up(folder):
    tiny = Path(folder) / "tiny.wcsp"
    tiny.write_text("tiny 2 2 2 10\n2 2\n1 0 0 1\n0 3\n2 0 1 0 2\n0 0 2\n1 1 2\n")
    commands = [[*COMMAND, tiny], [sys.executable, "-c", "import numpy"]]
    rounds = [[wall_time(command) for command in commands] for _ in range(21)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def limit_delay(path, moment):
    done = subprocess.run([*COMMAND, path, f"--time-limit={moment}"], capture_output=True)
    done.check_returncode()
    result = json.loads(done.stdout)
    finished = result["status"] in ("optimal", "infeasible") and result["seconds"] < moment
    return None if finished else result["seconds"] - moment


def interrupt_delay(path, moment):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, path], **pipes, preexec_fn=_hear_interrupts) as process:
        try:
            process.communicate(timeout=moment)
        except subprocess.TimeoutExpired:
            sent = time.perf_counter()
            process.send_signal(signal.SIGINT)
            process.communicate()
            return time.perf_counter() - sent
    return None


def _hear_interrupts():
    """A shell starts background jobs with SIGINT ignored, and children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shared", help="the folder that holds instances/index.tsv")
    parser.add_argument("--files", type=int, default=2, help="the largest of each set (default 2)")
    options = parser.parse_args()
    table = Table("latency", ["file", "time limit's delay, s", "Ctrl-C's delay, s"])
    worst = [0.0, 0.0]
    with tempfile.TemporaryDirectory() as folder:
        ours, numpy = start_up(folder)
        for name in ("tractable", "tight", "loose", "open"):
            by_size = sorted(instances(options.shared, name), key=lambda i: -i.path.stat().st_size)
            for instance in by_size[: options.files]:
                path, cells = instance.unpack(folder), []
                for column, measure in enumerate((limit_delay, interrupt_delay)):
                    delays = [d for m in MOMENTS if (d := measure(path, m)) is not None]
                    worst[column] = max([worst[column], *delays])
                    cells.append(f"{max(delays):.3f}" if delays else "finished first")
                table.row(f"{name}/{instance.name}", *cells)
                path.unlink()
    table.note(
        f"- Start-up: {ours:.3f} s, against {numpy:.3f} s to import NumPy: "
        f"**{ours / numpy:.2f}** times (target: at most 2).\n"
        f"- Longest delay: **{worst[0]:.3f} s** for the time limit and **{worst[1]:.3f} s** "
        f"for Ctrl-C (target: at most {TARGET} s)."
    )


if __name__ == "__main__":
    main()
