"""Where a solution pays more than the LP's bound accounts for.

Shifting costs changes no total. After dual ascent every table's least entry is 0 and the constant
is the bound, so what the solution still pays in each table adds up to the gap exactly.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import zerogap as zg
from zerogap._native import solver as native
from zerogap.model.costs import Int32s
from zerogap.model.dense import cost_step, densified
from zerogap.relax.problem import to_problem
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.options import Options, Technique
from zerogap.solver.run import Run
from zerogap.solver.shrink import shrink
from zerogap.solver.strategy import minimise

_SECONDS = 5.0  # a page should not take much longer to write than this
_MOST_ROUNDS, _SWEEPS = 100, 20


class Slack(NamedTuple):
    gap: Fraction  # between the solution and the shifts' bound, in the model's units
    is_closed: bool  # that bound alone proves the solution optimal
    by_variable: NDArray[np.float64]  # a table's part goes evenly to its variables


def find_slack(model: zg.Model, values: Int32s) -> Slack | None:
    """None if the model is too large to analyse in a few seconds."""
    network = model._network()
    run = Run(Options(time_limit=_SECONDS, techniques=Technique.ASCENT))
    try:
        problem = to_problem(densified(network))
    except (zg.LimitError, MemoryError):
        return None
    complete = _with_hidden_values(problem, values)
    core = Core(run, Bounds(step := cost_step(network), None), problem)
    if not problem.is_arc_consistent():
        shrink(core)
    if complete is None or run.stop.reached:
        return None
    complete = core.form.down(complete)
    _ascend(core, core.problem.total(complete))
    unit = core.form.scale * network.denominator
    paid = np.zeros(problem.variables)
    paid[core.problem.id] = _shares(core.problem, complete) / unit
    gap = core.problem.total(complete)
    return Slack(Fraction(gap, unit), gap < step * core.form.scale, paid[: len(values)])


def _with_hidden_values(problem: native.Problem, values: Int32s) -> Int32s | None:
    complete = np.pad(values, (0, problem.variables - len(values))).astype(np.int32)
    hidden = np.arange(len(values), problem.variables, dtype=np.int32)
    if len(hidden):
        bounds, run = Bounds(1, None), Run(Options(time_limit=_SECONDS))
        minimise(Core(run, bounds, problem.conditioned(hidden, complete, None)))
        if bounds.best is None or not bounds.closed:
            return None
        complete[hidden] = bounds.best
    return complete


def _ascend(core: Core, total: int) -> None:
    if not core.problem.factors:
        return
    ascent, bound = native.Ascent(core.problem, core.run.options.isa), 0.0
    for _ in range(_MOST_ROUNDS):
        before, bound = bound, ascent.sweep(_SWEEPS, total - 0.5 * core.step, core.run.stop)
        gap = total - bound
        if gap < 0.5 * core.step or bound - before < 1e-3 * gap or core.run.stop.reached:
            break
    core.shift(ascent.shifts())


def _shares(problem: native.Problem, values: Int32s) -> NDArray[np.float64]:
    first, arcs, sizes = problem.arc_start[:-1], problem.arc_variable, problem.domain
    arity = np.diff(problem.arc_start)
    entry = np.zeros(len(first), np.int64)
    for position in range(arity.max(initial=0)):
        x = arcs[first[arity > position] + position]
        entry[arity > position] = entry[arity > position] * sizes[x] + values[x]
    costs = problem.pool[problem.table_start.astype(np.int64) + entry]
    own = problem.unary[np.cumsum(sizes) - sizes + values]
    return np.asarray(own + np.bincount(arcs, np.repeat(costs / arity, arity), len(values)), float)
