"""The client's side: hand out subtrees, share the best solution, and join the results.

A task goes on when its subtree is split for idle workers, and whichever side finishes first closes
the subtree. Splitting can hide structure from the solver, and this way it can never cost time.
"""

import logging
import math
import tempfile
import time
import uuid
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Any

import numpy as np
from distributed import Client, KilledWorker

from zerogap.errors import ModelError
from zerogap.interop.cluster.parts import Part, Subtree, independent_parts, write_proof
from zerogap.interop.cluster.task import Report, Task, run_task
from zerogap.solver.core import Core
from zerogap.solver.shrink import shrink
from zerogap.solver.strategy import minimise

_PATIENCE = 0.5  # seconds that a task runs before its subtree is split
_LEAVES = 4  # for each idle slot, as subtrees differ widely in work
_DESERTED = 30.0  # seconds without any worker, after which the client does the work
_LAST_WORD = 10.0  # seconds that a stopped run waits for its workers' proofs
_MOST_LOST = 3  # tasks that Dask gives up, after each has seen several workers die

_log = logging.getLogger("zerogap")


class _ClusterLost(Exception):
    pass


def minimise_on_cluster(core: Core, client: Any) -> None:
    """What `minimise` does, with the client's workers. If they fail, it finishes here."""
    if not isinstance(client, Client) or client.asynchronous or client.status != "running":
        raise ModelError(f"client: expected a running, blocking distributed.Client, not {client!r}")
    shrink(core)
    if not core.is_open:
        return
    lower = core.bounds.lower
    with tempfile.TemporaryFile() as spool:
        try:
            parts = _Coordinator(core, client, spool).run()
        except (_ClusterLost, OSError, CancelledError) as error:
            _log.warning("the cluster failed (%s), so this process finishes alone", error)
            parts = []
        if core.run.proof.enabled:  # a bound counts only if its proof arrived
            core.bounds.lower = lower
        if parts:
            write_proof(parts, core.run.proof)
            _publish(core, parts, proved=core.run.proof.enabled)
        else:
            minimise(core)


def _publish(core: Core, parts: list[Part], *, proved: bool) -> None:
    solved = [(part.variables, part.best) for part in parts if part.best is not None]
    if len(solved) == len(parts):
        values = np.empty(core.problem.variables, np.int32)
        for variables, best in solved:
            values[variables] = best
        core.offer(values)
    core.prove(int(min(core.limit, sum(part.bound(proved=proved) for part in parts))))


@dataclass
class _Running:
    part: Part
    subtree: Subtree
    slot: int
    future: Any = None
    first_heard: float = math.inf
    nodes: int = 0


class _Coordinator:
    def __init__(self, core: Core, client: Any, spool: IO[bytes]) -> None:
        self._core, self._client, self._spool = core, client, spool
        self._job = f"zerogap-{uuid.uuid4().hex}"
        self._running: dict[int, _Running] = {}
        self._tasks = self._lost = self._slots = 0
        self._staffed = time.monotonic()
        self._count_slots()
        cutoff = core.bounds.cutoff - core.form.base
        self._parts = independent_parts(core.problem, _LEAVES * max(1, self._slots), cutoff)
        # The checker rounds a part's bound up to a whole number, not to a step.
        self._step = 1 if len(self._parts) > 1 and core.run.proof.enabled else core.step
        if core.bounds.best is not None:
            start = core.form.down(core.bounds.best)
            for part in self._parts:
                part.offer(start[part.variables])

    @property
    def _period(self) -> float:
        return max(0.05, self._slots / 500)  # keeps a large cluster from flooding its scheduler

    def run(self) -> list[Part]:
        core = self._core
        try:
            while not core.run.stop.reached and (wanted := self._wanted()):
                self._hand_out(wanted)
                time.sleep(self._period / 2)
                self._listen()
                self._count_slots()
                _publish(core, self._parts, proved=False)
            self._send_orders({})
            deadline = time.monotonic() + _LAST_WORD
            while core.run.proof.enabled and self._owed_proofs() and time.monotonic() < deadline:
                time.sleep(self._period / 2)
                self._listen()
        finally:
            with suppress(OSError, CancelledError):
                if self._client.status == "running":
                    self._client.set_metadata(self._job, {})  # without orders, tasks stop
            self._running.clear()
        return self._parts

    def _wanted(self) -> dict[Subtree, Part]:
        if sum(part.bound(proved=True) for part in self._parts) >= self._core.limit:
            return {}
        return {s: part for part in self._parts for s in part.root.still_open(part.cutoff)}

    def _owed_proofs(self) -> bool:
        wanted = self._wanted()
        return any(r.subtree in wanted and r.first_heard < math.inf for r in self._running.values())

    def _count_slots(self) -> None:
        if self._client.status != "running":
            raise _ClusterLost("the scheduler is gone")
        threads = self._client.nthreads().values()
        self._slots = sum(max(1, count // self._core.run.options.threads) for count in threads)
        if self._slots:
            self._staffed = time.monotonic()
        elif time.monotonic() - self._staffed > _DESERTED:
            raise _ClusterLost(f"it has had no worker for {_DESERTED:g} s")

    def _hand_out(self, wanted: dict[Subtree, Part]) -> None:
        idle = self._slots - len(self._running)
        waiting = [subtree for subtree in wanted if subtree.needs_task]
        free = sorted(set(range(self._slots)) - {r.slot for r in self._running.values()})
        new = {}
        for subtree, slot in zip(waiting[: max(0, idle)], free, strict=False):
            self._tasks += 1
            subtree.needs_task = False
            new[self._tasks] = _Running(wanted[subtree], subtree, slot)
        self._running |= new
        active = {number: r for number, r in self._running.items() if r.subtree in wanted}
        self._send_orders(active)
        for number, running in new.items():
            running.future = self._submit(number, running)
        unsplit = [running for running in active.values() if not running.subtree.children]
        if idle > len(waiting) and unsplit:
            oldest = min(unsplit, key=lambda running: running.first_heard)
            if time.monotonic() - oldest.first_heard >= _PATIENCE:
                oldest.part.split(oldest.subtree, _LEAVES * (idle - len(waiting)))

    def _send_orders(self, active: dict[int, _Running]) -> None:
        cutoffs = {str(number): running.part.cutoff for number, running in active.items()}
        orders = {"beat": time.monotonic(), "cutoffs": cutoffs}
        self._client.set_metadata([self._job, "orders"], orders)

    def _submit(self, number: int, running: _Running) -> Any:
        run, part = self._core.run, running.part
        options = replace(run.options, time_limit=None, gap=0.0)
        cases, proof = running.subtree.cases, run.proof.enabled
        step = math.gcd(self._step, part.portable.divisor())  # shifted costs can be finer
        task = Task(number, part.portable, cases, step, part.cutoff, options, proof)
        call = partial(run_task, task, self._job, running.slot, self._period)
        with warnings.catch_warnings():
            # Scattering the problem, as Dask advises, would lose it with the worker that held it.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(call, key=f"{self._job}-{number}")

    def _listen(self) -> None:
        for fields in self._client.get_metadata([self._job, "reports"], {}).values():
            self._hear(Report(*fields))
        for number, running in list(self._running.items()):
            if running.future.done():
                self._collect(running)
                del self._running[number]

    def _hear(self, report: Report) -> None:
        if (running := self._running.get(report.task)) is None:
            return
        if report.values is not None:
            running.part.offer(np.frombuffer(report.values, "<i4").astype(np.int32))
        running.subtree.heard = max(running.subtree.heard, report.bound)
        running.first_heard = min(running.first_heard, time.monotonic())
        self._core.run.nodes += max(0, report.nodes - running.nodes)
        running.nodes = report.nodes

    def _collect(self, running: _Running) -> None:
        subtree = running.subtree
        subtree.needs_task = True  # it is tried again if it is still open
        try:
            report, proof = running.future.result(timeout=_DESERTED)
        except (KilledWorker, TimeoutError):
            self._lost += 1
            if self._lost >= _MOST_LOST:
                raise _ClusterLost("its workers keep dying") from None
            return
        except Exception as error:
            raise _ClusterLost(f"{type(error).__name__}: {error}") from None
        self._hear(report)
        if report.bound > subtree.proved:
            subtree.proved, subtree.read_proof = report.bound, self._keep(proof)

    def _keep(self, proof: bytes) -> "partial[bytes]":
        """Proofs wait on disk until it is known which of them are needed."""
        place = self._spool.seek(0, 2)
        self._spool.write(proof)
        return partial(_read_at, self._spool, place, len(proof))


def _read_at(spool: IO[bytes], place: int, size: int) -> bytes:
    spool.seek(place)
    return spool.read(size)
