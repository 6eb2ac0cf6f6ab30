"""`zerogap solve` on many files: a row for each, in the order in which they finish."""

import argparse
import os
from collections import Counter
from contextlib import closing
from typing import Any

from zerogap.cli.job import check_target
from zerogap.cli.output import Exit, note
from zerogap.cli.rows import Rows
from zerogap.cli.workers import Job, rows_from_cluster, rows_from_processes
from zerogap.errors import FormatError, ModelError


def run_batch(arguments: argparse.Namespace, client: Any = None) -> int:
    files = list(dict.fromkeys(arguments.files))
    if "-" in files:
        raise ModelError("a batch cannot read standard input")
    if arguments.start is not None:
        raise ModelError("--start fits one model, not a batch")
    if arguments.results is not None:
        check_target(arguments.results, *files)
    _make_folders(files, [path for path in (arguments.output, arguments.proof) if path is not None])
    rows = Rows(arguments.results, as_json=arguments.json)
    jobs = [_job(arguments, file) for file in files if not rows.has(file)]
    if len(jobs) < len(files):
        note(f"{arguments.results} already has {len(files) - len(jobs)} of {len(files)} files")
    if client is None:
        source = rows_from_processes(jobs, arguments.jobs or max(1, _cores() // arguments.threads))
    else:
        source = rows_from_cluster(jobs, client)
    status = Exit.ANSWERED
    with closing(source):
        for row in source:
            rows.add(row)
            if row["status"] == "error":
                note(f"error: {row['error']}")
                status = Exit.BAD_INPUT
    return status


def _make_folders(files: list[str], folders: list[str]) -> None:
    name, uses = Counter(map(os.path.basename, files)).most_common(1)[0]
    for folder in folders:
        if uses > 1:
            raise FormatError(f"{folder}: {uses} files of the batch are called {name}")
        if os.path.isfile(folder):
            raise FormatError(f"{folder}: a batch writes to a folder, and this is a file")
        os.makedirs(folder, exist_ok=True)


def _job(arguments: argparse.Namespace, file: str) -> Job:
    def inside(folder: str | None, suffix: str) -> str | None:
        return None if folder is None else os.path.join(folder, os.path.basename(file) + suffix)

    own = {"output": inside(arguments.output, ".sol"), "proof": inside(arguments.proof, ".proof")}
    options = vars(arguments) | own | {"files": None, "quiet": True}
    return Job(file, argparse.Namespace(**options))


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
