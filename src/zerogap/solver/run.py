"""What all stages of one run share."""

import copy
import itertools
import math
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from zerogap._native import Stop
from zerogap.proof.writer import ProofWriter
from zerogap.relax.guarded import Guarded
from zerogap.solver.options import Options, Technique

T = TypeVar("T")


class Run:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.stop = Stop(math.inf if options.time_limit is None else float(options.time_limit))
        self.proof = ProofWriter()
        self.nodes = 0
        self._seeds = itertools.count(1)

    def uses(self, any_of: Technique) -> bool:
        return bool(any_of & self.options.techniques)

    def aside(self) -> "Run":
        """The same run, with its proof steps held back."""
        other = copy.copy(self)
        other.proof = self.proof.draft()
        other.nodes = 0
        return other

    def seed(self) -> int:
        """A new seed for a kernel. The sequence depends only on the run's own seed."""
        return (int(self.options.seed) * 0x9E3779B97F4A7C15 + next(self._seeds)) % 2**64


def in_threads(jobs: Sequence[Callable[[], T]]) -> list[T]:
    """Run the jobs side by side. Only their native parts overlap."""
    results: dict[int, T] = {}
    errors: list[BaseException] = []

    def work(i: int) -> None:
        try:
            results[i] = jobs[i]()
        except BaseException as error:
            errors.append(error)

    threads = [threading.Thread(target=work, args=(i,)) for i in range(1, len(jobs))]
    for thread in threads:
        thread.start()
    work(0)
    for thread in threads:
        thread.join()
    if errors:
        raise errors[0]
    return [results[i] for i in range(len(jobs))]


def in_background(work: Callable[[], None], run: Run) -> bool:
    """Work in another thread, so that this one is free to see Ctrl-C. Returns whether it did."""
    job = Guarded(work, "the model")
    was_interrupted = False
    job.start()
    try:
        while not job.done.is_set():
            try:
                job.done.wait(0.05)
            except KeyboardInterrupt:
                was_interrupted = True
                run.stop.request()
    finally:
        run.stop.request()  # also if a signal handler raises something else
    job.raise_its_error()
    return was_interrupted
