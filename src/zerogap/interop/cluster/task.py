"""What a worker does: solve one subtree, and trade bounds with the client while it works.

They talk through the scheduler's metadata. Every message is a whole state, so one that is lost or
repeated does no harm.
"""

import io
import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from distributed import get_client

from zerogap._native.solver import INFINITE
from zerogap.interop.cluster.portable import Case, Portable
from zerogap.proof.writer import ProofWriter
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.options import Options
from zerogap.solver.run import Run
from zerogap.solver.strategy import minimise

Total = int | float  # the only float is infinity
_ORPHANED = 120.0  # seconds without a sign of the client, after which a task gives up


class Report(NamedTuple):
    task: int
    bound: Total  # on the subtree
    values: bytes | None  # a solution, unless the client has one as good
    nodes: int


@dataclass(frozen=True)
class Task:
    number: int
    portable: Portable
    cases: tuple[Case, ...]
    step: int
    cutoff: Total
    options: Options
    wants_proof: bool


class Work:
    """One thread calls `solve`, while another may call `tighten` and `report`."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._problem, self._base = task.portable.problem(task.cases)
        self._bounds = Bounds(task.step, None)
        self._cutoff = task.cutoff
        self._proof = io.BytesIO()
        self.run = Run(task.options)
        if task.wants_proof:
            self.run.proof = ProofWriter(self._proof)
        self.tighten(task.cutoff)

    def solve(self) -> bytes:
        """Returns the proof of the reported bound, which has no claim."""
        if self._base < INFINITE:
            minimise(Core(self.run, self._bounds, self._problem))
        self.run.proof.flush()
        return self._proof.getvalue()

    def tighten(self, cutoff: Total) -> None:
        self._cutoff = cutoff
        with self._bounds._lock:
            self._bounds.cutoff = min(self._bounds.cutoff, cutoff - self._base)

    def report(self) -> Report:
        bounds, values = self._bounds, None
        # The bound is read first, so the solution that closed it cannot be missed.
        bound = self._base + max(0, min(bounds.lower, bounds.cutoff))
        best = bounds.best
        if best is not None and self._base + self._problem.total(best) < self._cutoff:
            values = np.asarray(best, "<i4").tobytes()
        bound = bound if self._base < INFINITE else math.inf
        return Report(self._task.number, bound, values, self.run.nodes)


def run_task(task: Task, job: str, slot: int, period: float) -> tuple[Report, bytes]:
    client, work = get_client(), Work(task)
    beat, heard = None, time.monotonic()
    with ThreadPoolExecutor(1, "zerogap") as thread:
        solving = thread.submit(work.solve)
        try:
            while not wait([solving], period).done:
                orders = client.get_metadata([job, "orders"], None)
                if orders and orders["beat"] != beat:
                    beat, heard = orders["beat"], time.monotonic()
                cutoff = orders["cutoffs"].get(str(task.number)) if orders else None
                if cutoff is None or time.monotonic() - heard > _ORPHANED:
                    break
                work.tighten(cutoff)
                client.set_metadata([job, "reports", str(slot)], list(work.report()))
        finally:
            work.run.stop.request()
    proof = solving.result()
    return work.report(), proof
