"""Self-reduction: from the optimum of an LP to an assignment that attains it.

The paper pins one variable after another to a value that keeps the optimum. Where the language is
not a core, such a pin can still be a dead end, so pins are taken back when every value fails.
"""

import time
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from zerogap.errors import Interrupted, ModelError
from zerogap.model import Model
from zerogap.model.costs import Exact, Int32s
from zerogap.relax.background import checked_limits, run_in_background
from zerogap.relax.forms import Relaxation, check_relaxation, make_form
from zerogap.relax.interval import Task
from zerogap.relax.optimise import optimise
from zerogap.relax.prices import Point

_Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Reduction:
    """What self-reduction found."""

    status: Literal["optimal", "gap", "infeasible", "unknown"]
    """`gap`: no assignment attains the LP's value. `infeasible`: the LP is. `unknown`: stopped."""
    value: Exact | None = None
    """The LP's optimum, once it is known."""
    assignment: list[int] | None = None
    """Value indices whose objective is `value`, if the status is optimal."""
    programs: int = 0
    """The number of LPs that were solved."""
    seconds: float = 0.0


def self_reduce(
    model: Model,
    relaxation: Relaxation = "blp",
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Reduction:
    """Find an assignment that attains the value of a relaxation, by solving LPs alone.

    If the LP solves the language with constants added, no pin is taken back, and there is at most
    one LP for each value. Otherwise the time can be exponential. The limits are those of `bound`.
    """
    began = time.perf_counter()
    check_relaxation(model, relaxation, None)
    if relaxation == "large-constant":
        raise ModelError("relaxation: the solutions of 'large-constant' need not be feasible")
    stop, memory = checked_limits(time_limit, memory_limit)
    network, found = model._network(), Reduction("unknown")

    def solved(task: Task) -> Task:
        nonlocal found
        optimise(task)
        found = replace(found, programs=found.programs + 1)
        return task

    def work() -> None:
        nonlocal found
        form = make_form(model, relaxation, network, memory)
        regions = form.full(memory)
        task = solved(Task(form.problem, regions, stop, memory))
        if not task.known.closed:
            return
        if not isinstance(target := task.known.lower, Fraction):
            found = replace(found, status="infeasible")
            return
        total = form.constant + target
        found = replace(found, value=network.objective(total))
        is_attainable = total.denominator == 1 and (network.top is None or total < network.top)
        choices: list[tuple[_Flags, int]] = []
        while is_attainable and not stop.reached:
            if task.known.upper == target:
                if isinstance(point := task.known.point, np.ndarray):
                    found = replace(found, status="optimal", assignment=_own(model, point))
                    return
                assert point is not None
                choices += reversed(_choices(task, point))
            if is_attainable := bool(choices):
                narrower = regions.narrowed(_pinned(task, *choices.pop()))
                task = solved(Task(form.problem, narrower, stop, memory, cutoff=target))
        if not is_attainable:
            found = replace(found, status="gap")

    was_interrupted = run_in_background(work, stop)
    result = replace(found, seconds=time.perf_counter() - began)
    assert result.assignment is None or model.evaluate(result.assignment) == result.value
    if was_interrupted:
        raise Interrupted(result)
    return result


def _own(model: Model, values: Int32s) -> list[int]:
    return list(values[: model.num_variables].tolist())


def _choices(task: Task, point: Point) -> list[tuple[_Flags, int]]:
    """The values that remain, with each one to try for the first fractional variable."""
    regions, alive, prices = task.regions, task.support.alive.copy(), task.known.prices
    if prices is not None and prices.total == task.known.upper:
        # By complementary slackness, an optimal solution uses only the cheapest values.
        values = prices.columns.values
        alive[values[prices.of_values > prices.child_minima[regions.value_child[values]]]] = False
    weights = dict(zip(point.columns.values.tolist(), point.weights.numerators, strict=False))
    x = np.argmax(np.bincount(regions.value_child[point.columns.values]) > 1)
    own = [v for v in range(*regions.value_start[x : x + 2]) if alive[v]]
    return [(alive, value) for value in sorted(own, key=lambda v: -weights.get(v, 0))]


def _pinned(task: Task, alive: _Flags, value: int) -> _Flags:
    kept = alive & (task.regions.value_child != task.regions.value_child[value])
    kept[value] = True
    return np.asarray(kept)
