"""The entry point."""

import os
import threading
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import numpy as np

from zerogap._files import PathLike, replacing
from zerogap.errors import LimitError, ModelError
from zerogap.model import Model
from zerogap.model.dense import densified
from zerogap.model.variables import Assignment
from zerogap.proof.writer import ProofWriter
from zerogap.relax.problem import to_problem
from zerogap.solver.core import Core
from zerogap.solver.options import Options
from zerogap.solver.report import Reporter
from zerogap.solver.result import Interrupted, Result
from zerogap.solver.run import Run
from zerogap.solver.strategy import minimise


def solve(
    model: Model,
    *,
    time_limit: float | None = None,
    threads: int = 1,
    gap: float = 0.0,
    seed: int = 0,
    memory_limit: int | None = None,
    start: Assignment | None = None,
    proof: PathLike | None = None,
    callback: Callable[[Result], object] | None = None,
    client: object = None,
) -> Result:
    """Find an optimal assignment, and a bound that matches it.

    A run that reaches `time_limit` (seconds) or the relative `gap` returns its best solution and
    bound. So does Ctrl-C, as the `result` of the `Interrupted` that it raises. `memory_limit`
    (bytes, by default 2 GiB) bounds the tables, caches and open nodes that the solver adds.
    `start` is an assignment to improve on, and `proof` a file to write the result's proof to.
    `callback` is called, from another thread, whenever the objective or the bound improves.
    `client` is a Dask `distributed.Client`, whose workers then share the work.
    """
    options = Options(time_limit, threads, gap, seed, memory_limit)
    if client is None:
        return solve_with(model, options, start, proof, callback)
    from zerogap.interop.cluster import minimise_on_cluster

    strategy = partial(minimise_on_cluster, client=client)
    return solve_with(model, options, start, proof, callback, strategy)


def solve_with(
    model: Model,
    options: Options,
    start: Assignment | None = None,
    proof: PathLike | None = None,
    callback: Callable[[Result], object] | None = None,
    strategy: Callable[[Core], None] = minimise,
) -> Result:
    if not isinstance(model, Model):
        raise ModelError(f"model: expected a Model, not {type(model).__name__}")
    if callback is not None and not callable(callback):
        raise ModelError(f"callback: expected a function, not {callback!r}")
    run = Run(options)
    reporter = Reporter(model, run, callback)
    first = None if start is None else model._variables.indices(start, "start").astype(np.int32)

    def work() -> None:
        core = Core(run, reporter.bounds, to_problem(densified(model._network())))
        if first is not None:
            core.offer(first)
        strategy(core)
        reporter.conclude()

    with ExitStack() as files:
        if proof is not None:
            run.proof = ProofWriter(files.enter_context(replacing(proof)))
        was_interrupted = _run_aside(work, run)
    result = reporter.result(None if proof is None else os.fspath(proof))
    if was_interrupted:
        raise Interrupted(result)
    return result


def _run_aside(work: Callable[[], None], run: Run) -> bool:
    """Work in another thread, so that this one is free to see Ctrl-C. Returns whether it did."""
    errors: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            work()
        except MemoryError:
            errors.append(LimitError("the model does not fit in memory"))
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    was_interrupted = False
    threading.Thread(target=guarded, name="zerogap").start()
    try:
        while not done.is_set():
            try:
                done.wait(0.05)
            except KeyboardInterrupt:
                was_interrupted = True
                run.stop.request()
    finally:
        run.stop.request()  # also if a signal handler raises something else
    if errors:
        raise errors[0]
    return was_interrupted
