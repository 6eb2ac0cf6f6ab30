"""Dual ascent on the basic LP, with decoding along the way."""

from zerogap._native import solver as native
from zerogap.relax.problem import exact_dual
from zerogap.solver.core import Core
from zerogap.solver.quick import choose_among


def ascend(core: Core, most_sweeps: int = 5000) -> None:
    """Raise the bound until it closes the gap or stalls, and leave the costs shifted."""
    run, problem = core.run, core.problem
    ascent = native.Ascent(problem, run.options.isa)
    sweeps, count, bound = 0, 1, 0.0
    while True:
        before = bound
        # The margin allows for the rounding of shifts.
        enough = core.limit - 1 + min(0.05 * core.step, 1e9)
        bound = max(bound, ascent.sweep(count, enough, run.stop))
        sweeps += count
        if run.stop.reached:
            core.certify(exact_dual(problem, ascent.shifts()))
            return
        values = ascent.decode()
        core.offer(values)
        gap, gain = core.limit - 1 - bound, bound - before
        if gap >= 0 and gain < 0.5 * gap and sweeps >= 8:
            margins = ascent.margins()
            keep = margins <= min(gap, 4 * gain / count + 1e-3 * core.step)
            values = choose_among(problem, values, keep, core.step, 20 * problem.entries, run.stop)
            core.offer(values)
            gap = core.limit - 1 - bound
        core.trace(
            "ascent: %d sweeps, bound %.2f, gap %.2f", sweeps, bound / core.step, gap / core.step
        )
        if gap < 0:
            core.certify(exact_dual(problem, ascent.shifts()))
            if not core.is_open:
                return
        if sweeps >= most_sweeps or gap < 0 or (sweeps >= 8 and gain < 0.02 * gap):
            break
        count = 1 + sweeps // 3
    core.shift(ascent.shifts())
