"""Solving a relaxation: ascent in floating point, then an exact finish on what it leaves open.

HiGHS may spend about as much as the ascent has. The work keeps growing, so at worst the whole LP is
solved in the end, at a constant factor more than it would have cost at once.
"""

import logging
import math

import numpy as np

from zerogap._native import Stop, best_isa
from zerogap._native.relax import narrowed
from zerogap._native.solver import Ascent
from zerogap.model.network import starts
from zerogap.relax.interval import Task
from zerogap.relax.program import bytes_needed
from zerogap.relax.rationals import Reals
from zerogap.relax.undecided import effort, finish_near, finish_whole, try_likeliest

SMALL = 300
"""An LP with at most this many columns goes to HiGHS whole, which gives the simplest duals."""

_MOMENTUM = 0.97
_GRACE = 0.08  # seconds in which a stopped run may still evaluate its last shifts
_REPORT_FROM = 3e8  # work between exact bounds, so that a stopped run has a recent one
_LAST_STAGE = 40
_trace = logging.getLogger("zerogap").debug


def optimise(task: Task, start: Reals | None = None) -> None:
    """Close the task's interval. Only regions with triples take shifts to start from."""
    if task.is_open and task.regions.shape[1] > SMALL:
        work = 0.0
        if len(task.regions.sizes) == task.problem.variables:
            start, work = _ascend(task)
        _cool(task, np.zeros(task.regions.slot_start[-1]) if start is None else start, work)
    if task.is_open:
        finish_whole(task)
        assert not task.is_open, "the exact optimum was not confirmed"


def _sweep_work(task: Task) -> float:
    """Of one sweep of `balance` at temperature 0. The unit is about a nanosecond."""
    regions = task.regions
    return float(regions.table_size @ (regions.degrees * (regions.degrees + 1) // 2)) + 60 * len(
        regions.child
    )


def _ascend(task: Task) -> tuple[Reals, float]:
    """Message passing until it stalls. Returns the shifts, and the work done."""
    regions, alive, problem = task.regions, task.support.alive, task.problem
    if len(task.support.removed):
        problem = narrowed(problem, alive)
    offset, live = problem.constant * (problem is not task.problem), np.flatnonzero(alive)
    first, live_slots = starts(problem.domain)[:-1], alive[regions.slot_value]
    ascent = Ascent(problem, best_isa())
    ascent.momentum = _MOMENTUM
    spread_work = 3 * _sweep_work(task)
    sweep_work = 0.5 * problem.entries + 30 * len(regions.child)
    shifts = np.zeros(len(live_slots))
    sweeps, count, bound, tried = 0, 2, 0.0, 0.0
    while True:
        before = bound
        bound = max(bound, offset + ascent.sweep(count, math.inf, task.stop))
        sweeps, gain = sweeps + count, bound - before
        for tie in (-1.0, max(0.3, min(gain / count, 1e-3 * problem.largest))):
            if task.known.upper - bound > 0.5 and task.is_open and (tie < 0 or sweeps > 2):
                values = live[first + ascent.decode(tie)] - regions.value_start[:-1]
                task.offer_assignment(values.astype(np.int32))
        gap, work = max(0.0, float(task.known.upper) - bound), sweeps * sweep_work + spread_work
        is_near = gap <= 1e-5 * problem.largest and work >= 1.3 * tried
        has_stalled = gain <= 1e-14 * bound and (bound > 0 or sweeps > 10)
        has_stalled |= sweeps > 30 and gain < 0.01 * min(gap, 0.1 * bound)
        has_stalled |= work > effort(*regions.shape[:2])
        _trace("ascent: %d sweeps, bound %.12g, gap %.4g", sweeps, bound, gap)
        is_due = work - tried > max(_REPORT_FROM, 5 * spread_work)
        if is_near or has_stalled or is_due or task.stop.reached:
            tried = work
            shifts[live_slots] = ascent.shifts()
            # The ascent leaves every value a tie in each factor. Sharing costs out breaks them.
            spread = regions.kernel.balance(shifts, 0.0, 3, task.stop)
            exact = task.rounded(spread)
            task.offer_shifts(exact, Stop(_GRACE) if task.stop.reached else None)
            if task.is_open and is_near:
                tolerance = 4 * float(task.known.upper - task.known.lower)
                finish_near(task, exact, tolerance, 1e7 + 2 * work)
            if has_stalled or not task.is_open:
                return spread, work
        count = 2 + sweeps // 4


def _cool(task: Task, shifts: Reals, work: float) -> None:
    """Ascent on soft minima, which cannot stall, at falling temperatures."""
    regions = task.regions
    sweep_work, whole = 3 * _sweep_work(task), _whole_effort(task)
    count = len(regions.degrees) + len(regions.sizes)
    gap = float(min(task.known.upper - task.known.lower, task.problem.span / 100))
    temperature, rounds, most_values = gap / count, 8, 2
    for _ in range(_LAST_STAGE):
        if not task.is_open or work + task.effort > whole / 2:
            return
        shifts = _smooth(task, shifts, temperature, rounds)
        work += 2 * rounds * sweep_work
        exact = task.rounded(shifts)
        task.offer_shifts(exact, Stop(_GRACE) if task.stop.reached else None)
        outcome = finish_near(task, exact, 8 * temperature, min(1e7 + work, whole / 3))
        if outcome == "too large" and try_likeliest(
            task, exact, 8 * temperature, most_values, work
        ):
            most_values *= 2
        known = task.known
        _trace(
            "temperature %.3g: %.12g to %.12g, %s", temperature, known.lower, known.upper, outcome
        )
        if outcome == "too narrow":
            rounds *= 2
        else:
            temperature, rounds = temperature / 2, rounds + rounds // 4


def _whole_effort(task: Task) -> float:
    regions, alive = task.regions, task.support.alive
    if bytes_needed(*regions.shape) > task.memory:
        return math.inf
    is_open = np.add.reduceat(alive, regions.value_start[:-1], dtype=np.int64) > 1
    rows = int((alive & is_open[regions.value_child])[regions.slot_value].sum())
    return effort(rows, regions.shape[1])


def _smooth(task: Task, shifts: Reals, temperature: float, rounds: int) -> Reals:
    """With Nesterov's momentum, which starts again when a round turns against it."""
    before, streak = shifts, 0
    for _ in range(rounds):
        ahead = shifts + min(_MOMENTUM, streak / (streak + 3)) * (shifts - before)
        after = task.regions.kernel.balance(ahead, temperature, 2, task.stop)
        if task.stop.reached:
            break
        streak = streak + 1 if (after - ahead) @ (after - shifts) >= 0 else 0
        before, shifts = shifts, after
    return shifts
