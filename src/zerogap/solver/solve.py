"""The entry point."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import numpy as np

from zerogap._files import PathLike, replacing
from zerogap.errors import Interrupted, ModelError
from zerogap.model import Model
from zerogap.model.dense import densified
from zerogap.model.variables import Assignment
from zerogap.proof.writer import ProofWriter
from zerogap.relax.problem import to_problem
from zerogap.solver.arrays import solved_as_arrays
from zerogap.solver.core import Core
from zerogap.solver.options import Options, Technique
from zerogap.solver.quick import completed
from zerogap.solver.report import Reporter
from zerogap.solver.result import Result
from zerogap.solver.run import Run, in_background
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
        network = model._network()
        if not solved_as_arrays(run, reporter.bounds, network, first, strategy):
            core = Core(run, reporter.bounds, to_problem(densified(network)))
            if first is not None and not core.bounds.closed:
                core.offer(completed(core.problem, first, run.stop))
            if model._keywords and run.uses(Technique.ROWS) and not run.proof.enabled:
                from zerogap.solver.row_search import RowSearch

                (search := RowSearch(core, model)).go_first()
                core.rival = search.working_for
            strategy(core)
        reporter.conclude()

    with ExitStack() as files:
        if proof is not None:
            run.proof = ProofWriter(files.enter_context(replacing(proof)))
        was_interrupted = in_background(work, run)
    result = reporter.result(None if proof is None else os.fspath(proof))
    if was_interrupted:
        raise Interrupted(result)
    return result
