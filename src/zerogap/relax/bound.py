"""The value of a relaxation."""

import time

import numpy as np

from zerogap.errors import Interrupted
from zerogap.model import Model
from zerogap.model.costs import Number
from zerogap.relax.background import checked_limits, run_in_background
from zerogap.relax.forms import Relaxation, check_relaxation, make_form, relaxed_network
from zerogap.relax.interval import Task
from zerogap.relax.optimise import optimise
from zerogap.relax.prices import reals
from zerogap.relax.result import Bound, Stage, conclude
from zerogap.relax.triples import lifted_shifts


def bound(
    model: Model,
    relaxation: Relaxation = "blp",
    *,
    constant: Number | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Bound:
    """The exact optimum of an LP relaxation: blp, blpg, large-constant, osac or sa23.

    `constant` is what a forbidden tuple costs in the large-constant form. A run that reaches
    `time_limit` (seconds) returns a proven interval. So does Ctrl-C, as the `result` of the
    `Interrupted` that it raises. An LP that needs over `memory_limit` bytes (by default 4 GiB) is
    refused with a LimitError.
    """
    began = time.perf_counter()
    check_relaxation(model, relaxation, constant)
    stop, memory = checked_limits(time_limit, memory_limit)
    network = relaxed_network(model, relaxation, constant)
    stages: list[Stage] = []

    def work() -> None:
        form = make_form(model, relaxation, network, memory)
        first = Task(form.problem, form.basic, stop, memory)
        is_final = relaxation != "sa23" or form.problem.variables < 3
        stages.append(Stage(form, first, is_final))
        optimise(first)
        known = first.known.for_a_tighter_lp()
        if is_final or known.closed or stop.reached:
            return
        task = Task(form.problem, form.full(memory), stop, memory)
        if task.is_open:
            task.known = known
        stages.append(Stage(form, task, True))
        prices = first.known.prices
        shifts = reals(prices.shifts) if prices else np.zeros(len(form.basic.slot_value))
        optimise(task, lifted_shifts(form.basic, shifts, task.regions))

    was_interrupted = run_in_background(work, stop)
    result = conclude(
        relaxation, network, stages[-1] if stages else None, time.perf_counter() - began
    )
    if was_interrupted:
        raise Interrupted(result)
    return result
