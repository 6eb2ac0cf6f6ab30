"""Dual ascent on the basic LP, with decoding along the way."""

from zerogap._native import solver as native
from zerogap.relax.problem import exact_dual
from zerogap.solver.core import Core

_MOMENTUM = 0.97
_SWEEPS_FOR_PRESOLVE = 40  # shifting and presolve take about half as long as this many
_PRICED_OUT = 0.6  # of the values: with more, the ascent goes on sooner on what is left
_REPORT_FROM = 2e8  # table entries read between exact bounds, which keep progress visible


def ascend(core: Core, most_sweeps: int = 2000) -> native.Ascent:
    """Raise the bound until it closes the gap or stalls, and leave the costs shifted."""
    run, problem = core.run, core.problem
    ascent = native.Ascent(problem, run.options.isa)
    ascent.momentum = _MOMENTUM
    sweeps, count, bound, reported = 0, 2, 0.0, 0
    while True:
        before = bound
        # The margin allows for the rounding of shifts.
        enough = core.limit - 1 + 0.02 * core.step
        bound = max(bound, ascent.sweep(count, enough, run.stop))
        sweeps, gain = sweeps + count, bound - before
        if core.bounds.best is None or not run.stop.reached:
            core.offer(ascent.decode())
        if core.limit - 1 > bound and not run.stop.reached and sweeps > 2:
            # Values within the ascent's own error of each other are taken for ties.
            core.offer(
                ascent.decode(max(0.5 * core.step, min(gain / count, 1e-3 * problem.largest)))
            )
        if run.stop.reached and bound <= 0:  # stopped before a sweep had gained anything
            return ascent
        gap = core.limit - 1 - bound
        core.trace("ascent: %d sweeps, gap %.4g steps", sweeps, gap / core.step)
        if gap < 0 or run.stop.reached or (sweeps - reported) * problem.entries > _REPORT_FROM:
            core.certify(exact_dual(problem, ascent.shifts()))
            reported = sweeps
        if not core.is_open:
            return ascent
        # While the solution is poor the gap says little, so the gain must be small against both.
        has_stalled = gain < 0.03 * gap and (gain < 1e-3 * bound or gain < 0.002 * gap)
        if gap < 0 or sweeps >= most_sweeps or (sweeps > 8 and has_stalled):
            break
        if sweeps >= _SWEEPS_FOR_PRESOLVE and (ascent.margins() > gap).mean() > _PRICED_OUT:
            break
        count = 2 + sweeps // 4
    core.shift(ascent.shifts())
    return ascent
