"""The steps for a field, and the choices between them."""

import logging
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from zerogap.model.costs import Int32s
from zerogap.model.field import Field
from zerogap.proof.steps import Step
from zerogap.relax.problem import to_problem
from zerogap.solver.arrays import cut
from zerogap.solver.arrays.ascent import Ascent
from zerogap.solver.arrays.certify import finish_with_proof
from zerogap.solver.arrays.finish import Finish
from zerogap.solver.arrays.messages import Layout
from zerogap.solver.arrays.prepare import (
    Stopped,
    conditioned,
    edge_sum,
    paced,
    simplified,
    softened,
)
from zerogap.solver.arrays.task import Task
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.run import Run

Strategy = Callable[[Core], None]

_SLOW_ROOF = 1000  # variables, from which sweeps come before roof duality


def minimise_field(
    run: Run, bounds: Bounds, field: Field, start: Int32s | None, strategy: Strategy
) -> None:
    task = Task(run, bounds, simplified(field))
    bounds.prove(_trivial_bound(task.field))
    if start is not None:
        task.offer(start)
    with suppress(Stopped):
        _minimise(task, strategy)
    if task.dual is not None:
        run.proof.step(Step.BOUND, task.dual.scale, task.slot_shifts(task.dual))
    if task.is_open:
        _hand_over(task, strategy)


def _trivial_bound(field: Field) -> int:
    least = int(field.unary.min(initial=0))
    return field.size * least + edge_sum(field, field.tables.min(axis=(1, 2)))


def _minimise(task: Task, strategy: Strategy) -> None:
    run, bounds = task.run, task.bounds
    field = softened(task.field, bounds.step, run.stop)
    if field is None:
        return bounds.close()
    if not len(field.edges) or field.labels == 1:
        return _choose_apart(task, field)
    needed = cut.bytes_needed(field)
    has_cut = needed is not None and needed <= task.memory
    if field.labels == 2 and has_cut:
        return _by_cut(task, field)
    has_roof = field.labels == 2 and cut.roof_bytes(field) <= task.memory
    if has_roof and field.size < _SLOW_ROOF:
        return _by_roof(task, field, strategy)
    ascent = Ascent.of(task, Layout(field, bounds.step, run.options.threads, run.stop))
    if ascent is not None:
        # A flow has no good labelling until it ends, so a few sweeps come first.
        ascent.begin()
        if run.options.gap or not (has_roof or (has_cut and cut.is_sparse(field))):
            ascent.converge()
    if task.is_open and has_cut:
        del ascent
        _by_cut(task, field)
    elif task.is_open and has_roof:
        del ascent
        _by_roof(task, field, strategy)
    elif task.is_open and ascent is not None and run.proof.enabled:
        finish_with_proof(task, ascent.messages, ascent.values)
    elif task.is_open and ascent is not None:
        Finish(task, ascent.messages, ascent.values).run()


def _choose_apart(task: Task, field: Field) -> None:
    parts = [field.unary[rows].argmin(axis=1) for rows in paced(task.run.stop, *field.unary.shape)]
    task.offer(np.concatenate([np.zeros(0, np.int32), *parts], dtype=np.int32))
    task.bounds.close()


def _by_cut(task: Task, field: Field) -> None:
    found = cut.Cut(field, task.run.stop)
    if found.is_minimal:
        task.bounds.offer(found.values, found.bound)
    else:
        task.offer(found.values)
    task.prove(found.bound, found)
    task.trace("max-flow")


def _by_roof(task: Task, field: Field, strategy: Strategy) -> None:
    roof = cut.Roof(field, task.run.stop)
    task.offer(roof.values)
    task.prove(Fraction(roof.twice_bound, 2), roof)
    free = np.flatnonzero(~roof.decided).astype(np.int32)
    task.trace("roof duality: %d variables undecided", len(free))
    if not task.is_open or task.run.proof.enabled or len(free) == field.size:
        return
    rest, values, outer = conditioned(task.field, free, roof.values), roof.values, task.bounds
    fixed = field.total(values) - conditioned(field, free, values).total(values[free])
    offered = None

    def forward() -> None:
        nonlocal offered
        if inner.best is not None and inner.best is not offered:
            offered, whole = inner.best, values.copy()
            whole[free] = inner.best
            outer.offer(whole, fixed + int(inner.cutoff))
        if inner.lower > -np.inf:
            outer.prove(fixed + int(min(inner.lower, inner.cutoff)))

    inner = Bounds(outer.step, None, forward)
    core = Core(task.run, inner, to_problem(rest.network()))
    core.offer((values if outer.best is None else outer.best)[free])
    strategy(core)


def _hand_over(task: Task, strategy: Strategy) -> None:
    """The general solver starts on the whole model, with the bounds found so far."""
    field, memory = task.field, task.memory
    needed = 200 * len(field.edges) + 8 * field.labels * (4 * field.size + 4 * len(field.edges))
    if needed > max(memory, 2**26):
        message = "stopping short of a proof: the search needs %d bytes, and memory_limit is %d"
        logging.getLogger("zerogap").warning(message, needed * 4 // 3, task.run.options.memory)
        return
    task.trace("handing the whole model over")
    core = Core(task.run, task.bounds, to_problem(field.network()))
    if task.dual is not None and core.is_open and 32 * core.problem.entries <= memory:
        core.shift(task.slot_shifts(task.dual) / task.dual.scale)
    task.dual = None
    strategy(core)
