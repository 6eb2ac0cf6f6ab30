"""Running the jobs of a batch, in local processes or on a cluster."""

import argparse
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Collection, Generator
from concurrent.futures import CancelledError
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, NamedTuple

from zerogap.cli.job import solve_file
from zerogap.cli.output import note, showing_remarks
from zerogap.cli.results import result_record
from zerogap.errors import ZerogapError

Row = dict[str, object]


class Job(NamedTuple):
    file: str
    arguments: argparse.Namespace


def solve_row(job: Job, label: str) -> Row:
    """Whatever goes wrong with one file becomes its row."""
    try:
        outcome = solve_file(job.arguments, job.file)
        if outcome.interrupted:
            raise KeyboardInterrupt
        if job.arguments.output is not None:
            outcome.write_solution(job.arguments.output)
    except ZerogapError as error:
        return _failure(label, str(error))
    except Exception as error:
        return _failure(label, f"{label}: {type(error).__name__}: {error}")
    record = result_record(outcome.result, outcome.seconds)
    return {"file": label, "name": outcome.model.name, **record}


def _failure(file: str, message: str) -> Row:
    return {"file": file, "status": "error", "error": message}


def rows_from_processes(jobs: list[Job], width: int) -> Generator[Row, None, None]:
    """`width` processes take the jobs in turn. One that dies fails its own file and no other."""
    waiting = jobs[::-1]
    idle: list[_Worker] = []
    busy: dict[Any, _Worker] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < width:
                worker = idle.pop() if idle else _Worker()
                busy[worker.pipe] = worker
                worker.begin(waiting.pop())
            for pipe in wait(list(busy)):
                row = busy[pipe].finish()
                if (worker := busy.pop(pipe)).process.is_alive():
                    idle.append(worker)
                yield row
    finally:
        for worker in [*idle, *busy.values()]:
            worker.process.terminate()
        for worker in [*idle, *busy.values()]:
            worker.process.join()


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        # Ctrl-C is the parent's to handle. The child inherits this, so it is deaf from its start.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        far_end.close()
        self._file = ""

    def begin(self, job: Job) -> None:
        self._file = job.file
        self.pipe.send(job)

    def finish(self) -> Row:
        try:
            row: Row = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            cause = f"its process ended with status {self.process.exitcode}"
            return _failure(self._file, f"{self._file}: {cause}; did it run out of memory?")
        return row


def _serve(pipe: Any) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with showing_remarks():
        while True:
            try:
                job = pipe.recv()
                pipe.send(solve_row(job, job.file))
            except (EOFError, OSError):
                return


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


def rows_from_cluster(jobs: list[Job], client: Any) -> Generator[Row, None, None]:
    """The workers read and write the files themselves, at the paths that they have here.

    A job is sent only when a thread is free, or it could wait behind a long one.
    """
    from distributed import KilledWorker

    waiting = jobs[::-1]
    busy: dict[Any, str] = {}
    try:
        if not client.nthreads():
            note("the cluster has no worker yet; waiting for one")
        while waiting or busy:
            if client.status != "running":
                raise CancelledError
            free = sum(client.nthreads().values()) - len(busy)
            for job in [waiting.pop() for _ in range(min(free, len(waiting)))]:
                busy[client.submit(solve_row, _anchored(job), job.file, pure=False)] = job.file
            for future in _finished(busy):
                file = busy.pop(future)
                try:
                    yield future.result()
                except KilledWorker:
                    yield _failure(file, f"{file}: each worker that tried it died")
    except (CancelledError, OSError):
        raise ZerogapError("the Dask scheduler is gone; --results lets a batch resume") from None
    finally:
        if client.status == "running":
            with suppress(OSError):
                client.cancel(list(busy))


def _finished(futures: Collection[Any]) -> list[Any]:
    """Gives up after a second, so that the caller can notice new workers."""
    for _ in range(100):
        if done := [future for future in futures if future.done()]:
            return done
        time.sleep(0.01)
    return []


def _anchored(job: Job) -> Job:
    options = vars(job.arguments).copy()
    for name in ("evidence", "output", "proof"):
        if isinstance(options[name], str):
            options[name] = os.path.abspath(options[name])
    return Job(os.path.abspath(job.file), argparse.Namespace(**options))
