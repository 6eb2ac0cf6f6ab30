"""The exact finish with a proof: find the regions first, then solve them again on the record.

The proof applies the shifts, moves each border edge's slack to its inner end, and drops the edge.
The regions are then independent parts.
"""

import copy
from dataclasses import replace

import numpy as np

from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.proof.steps import Step
from zerogap.proof.writer import ProofWriter
from zerogap.solver.arrays.finish import Finish
from zerogap.solver.arrays.messages import Messages
from zerogap.solver.arrays.region import Region, batches, border, most_entries
from zerogap.solver.arrays.task import Task
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.strategy import minimise


def finish_with_proof(task: Task, messages: Messages, values: Int32s) -> None:
    """If it returns with the task open, it has written nothing."""
    trial = replace(task, run=copy.copy(task.run), bounds=task.bounds.provisional(None))
    trial.run.proof = ProofWriter()
    finish = Finish(trial, messages, values)
    finish.run(most=len(values) // 2)
    task.run.nodes = trial.run.nodes
    if not trial.bounds.closed or not task.is_open:
        return
    members = np.flatnonzero(finish.is_inside).astype(np.int32)
    regions = list(batches(messages.layout.graph, finish.is_inside, members))
    if not all(_fits(task, messages, nodes) for nodes, _ in regions):
        return
    if not regions:
        return task.prove(messages.bound(finish.gain), messages)

    task.dual, gain = None, finish.gain
    task.run.proof.step(Step.SHIFT, messages.scale, task.slot_shifts(messages))
    _detach(task.run.proof, messages, *border(messages.layout.graph, finish.is_inside))
    for nodes, component in regions:
        if not task.is_open:
            return
        region = Region(messages, finish.is_inside, nodes, component)
        gain += _least_slack(task, region, finish.values)
        task.bounds.prove(messages.bound(gain))
    assert not task.is_open, "the regions closed the gap without a proof, so they do with one"


def _fits(task: Task, messages: Messages, nodes: Int32s) -> bool:
    """With all its labels and their full costs, in memory and in 64 bits."""
    start, given = messages.layout.graph.start, task.field.unary[nodes].astype(np.int64)
    entries = int((start[nodes + 1] - start[nodes]).sum()) // 2 * task.field.labels**2
    lowered = np.where(given == INFINITY, 0, messages.layout.lowered(nodes, given)).max(axis=1)
    return (
        entries <= most_entries(messages, task.memory)
        and float(lowered.sum(dtype=np.float64)) * messages.scale < 2**58
    )


def _detach(proof: ProofWriter, messages: Messages, arcs: Int32s, inside: Int32s) -> None:
    scopes = np.sort(np.column_stack([inside, messages.layout.graph.other[arcs]]), axis=1)
    proof.extend(_steps(Step.TRANSFER, [2, 1], scopes, inside, messages.edge_slacks(arcs)[1]))
    proof.extend(_steps(Step.DROP, [], np.unique(scopes, axis=0)))


def _steps(kind: Step, shared: list[int], *columns: Int32s | Int64s) -> Int64s:
    """One step for each row of the columns, each starting with the shared words."""
    rows = np.column_stack(columns)
    head = np.tile([kind, len(shared) + rows.shape[1], *shared], (len(rows), 1))
    return np.concatenate([head, rows], axis=1, dtype=np.int64).reshape(-1)


def _least_slack(task: Task, region: Region, values: Int32s) -> int:
    """A bound on it, if the run is stopped."""
    problem, bounds = region.stated_problem(task.field.unary[region.nodes]), Bounds(1, None)
    task.run.proof.step(Step.PART, region.nodes)
    core = Core(task.run, bounds, problem)
    core.offer(values[region.nodes])
    minimise(core)
    task.run.proof.step(Step.END)
    return int(min(bounds.lower, bounds.cutoff))
