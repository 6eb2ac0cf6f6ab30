"""What the benchmarks share: the table, child processes, and the index of instances."""

import bz2
import compileall
import csv
import gzip
import json
import lzma
import os
import platform
import shlex
import shutil
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

RESULTS = Path(os.environ.get("ZEROGAP_RESULTS", Path(__file__).parent / "results"))
TOLERANCE = Fraction(2, 10**5)  # the index rounds values that are not whole
_DECOMPRESSORS = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}

# A background job starts with Ctrl-C ignored, and the runs that measure its delay would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Table:
    """A Markdown table that is printed, and saved as results/NAME.md, after every row."""

    def __init__(self, name, columns):
        # An installed copy has its bytecode, so no timed run should have to compile a module.
        compileall.compile_dir(Path(__file__).parents[1] / "src", quiet=2)
        self.path = RESULTS / f"{name}.md"
        self._lines = []
        self._add(f"`python benchmarks/{Path(sys.argv[0]).name} {_shown_arguments()}`\n")
        self._add(f"{machine()}\n")
        self.row(*columns)
        self._add("|" + "---|" * len(columns))

    def row(self, *cells):
        self._add("| " + " | ".join("" if cell is None else str(cell) for cell in cells) + " |")

    def note(self, text):
        self._add(f"\n{text}")

    def _add(self, line):
        print(line, flush=True)
        self._lines.append(line)
        RESULTS.mkdir(parents=True, exist_ok=True)
        self.path.write_text("\n".join(self._lines) + "\n", encoding="utf-8")


def _shown_arguments():
    """The command's arguments, without the path at which this machine keeps the files."""
    return shlex.join("SHARED" if (Path(a) / "instances").is_dir() else a for a in sys.argv[1:])


def machine():
    processor = _field("/proc/cpuinfo", "model name") or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}."


def peak_megabytes():
    """This process's peak resident memory, on Linux. getrusage would count the parent's too."""
    peak = _field("/proc/self/status", "VmHWM")
    return round(int(peak.split()[0]) * 1024 / 1e6) if peak else None


def _field(path, name):
    lines = Path(path).read_text().splitlines() if os.path.exists(path) else []
    return next((line.split(":", 1)[1].strip() for line in lines if line.startswith(name)), None)


def run_json(argv, timeout=None):
    """Run Python on `argv`, and parse the last line that it prints. None if it is stopped or dies.

    The reason for a failure goes to standard error.
    """
    command = [sys.executable, *map(str, argv)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        return None
    if done.returncode != 0:
        print(done.stderr[-2000:], end="", file=sys.stderr)
        return None
    return json.loads(done.stdout.splitlines()[-1])


class Instance(NamedTuple):
    path: Path
    best: Fraction
    proven: bool
    peer_seconds: float | None = None  # toulbar2's time on record; None if no setting finished
    peer_cost: Fraction | None = None  # its best solution on record, where it was stopped

    @property
    def name(self):
        return self.path.stem if self.path.suffix in _DECOMPRESSORS else self.path.name

    def unpack(self, folder):
        """Copy the file into `folder`, uncompressed and with its evidence. Returns the copy."""
        copy = Path(folder) / self.name
        opener = _DECOMPRESSORS.get(self.path.suffix, open)
        with opener(self.path, "rb") as source, open(copy, "wb") as target:
            shutil.copyfileobj(source, target)
        evidence = self.path.with_name(f"{self.name}.evid")
        if evidence.exists():
            shutil.copy(evidence, folder)
        return copy


def instances(shared, set_name):
    folder = Path(shared) / "instances"
    with open(folder / "index.tsv", encoding="utf-8", newline="") as index:
        return [
            Instance(
                folder / row["file"],
                Fraction(row["best"]),
                row["proven"] == "yes",
                float(row["toulbar2_seconds"]) if row["toulbar2_seconds"] else None,
                Fraction(row["toulbar2_cost"]) if row["toulbar2_cost"] else None,
            )
            for row in csv.DictReader(index, delimiter="\t")
            if row["file"].startswith(f"{set_name}/")
        ]
