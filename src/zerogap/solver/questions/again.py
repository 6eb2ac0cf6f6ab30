"""Solving a model again after a change, from what the earlier solves found."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap._native.solver import Problem
from zerogap.errors import Interrupted, ModelError
from zerogap.model import Model
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.field import field_of
from zerogap.model.network import Network, starts
from zerogap.model.variables import Variable
from zerogap.solver.ascend import ascend
from zerogap.solver.core import Core
from zerogap.solver.options import Options, Technique
from zerogap.solver.questions.copies import with_only
from zerogap.solver.questions.restrictions import with_fixed
from zerogap.solver.quick import completed
from zerogap.solver.result import Result, Status
from zerogap.solver.shrink import shrink
from zerogap.solver.solve import solve_with
from zerogap.solver.strategy import minimise

_REMEMBERED = 16  # results


class _Messages(NamedTuple):
    """Shifts, in the objective's units. Any shifts are valid, so a stale one only costs time."""

    keys: NDArray[np.uint64]  # by factor: a hash of its scope
    slot_start: Int64s
    shifts: NDArray[np.float64]

    @staticmethod
    def zeros(problem: Problem) -> "_Messages":
        sizes = problem.domain[problem.arc_variable]
        keys = (problem.id[problem.arc_variable].astype(np.uint64) << 32) + sizes.astype(np.uint64)
        for _ in range(2):
            keys *= np.uint64(0x9E3779B97F4A7C15)
            keys ^= keys >> 31
        slot_start = starts(sizes)[problem.arc_start]
        by_factor = np.add.reduceat(keys, problem.arc_start[:-1])
        return _Messages(by_factor, slot_start, np.zeros(slot_start[-1]))

    def learn(self, old: "_Messages") -> None:
        """Take the shifts of the factors whose scopes are unchanged."""
        _, mine, theirs = np.intersect1d(self.keys, old.keys, return_indices=True)
        lengths = np.minimum(np.diff(self.slot_start)[mine], np.diff(old.slot_start)[theirs])
        steps = np.arange(lengths.sum()) - np.repeat(starts(lengths)[:-1], lengths)
        taken = old.shifts[np.repeat(old.slot_start[theirs], lengths) + steps]
        self.shifts[np.repeat(self.slot_start[mine], lengths) + steps] = taken


class Solver:
    """Solves a model many times, as values are fixed and released and as costs change.

    Between solves, add terms to `model`, or replace it by another model on the same variables.
    """

    def __init__(
        self, model: Model, *, threads: int = 1, seed: int = 0, memory_limit: int | None = None
    ) -> None:
        self.model = model
        self._options = Options(None, threads, 0.0, seed, memory_limit)
        self._values = np.zeros(0, np.int32)  # of the latest solution
        self._messages: _Messages | None = None
        self._network: Network | None = None  # that the remembered results are of
        self._earlier: deque[tuple[dict[int, int], Result]] = deque(maxlen=_REMEMBERED)

    def solve(
        self,
        fixed: Mapping[Variable, int | str] | None = None,
        *,
        time_limit: float | None = None,
        gap: float = 0.0,
        callback: Callable[[Result], object] | None = None,
    ) -> Result:
        """As `zerogap.solve`, with the variables in `fixed` held at their values for this solve."""
        options = replace(self._options, time_limit=time_limit, gap=gap)
        model, held = self.model, self._checked(fixed)
        if self._network is not (network := model._network()):
            self._network = network
            self._earlier.clear()
        looser = [result for was, result in self._earlier if was.items() <= held.items()]
        for result in looser:
            if result.status is Status.INFEASIBLE or (
                result.status is Status.OPTIMAL and _agrees(result, held)
            ):
                history = ((0.0, result.objective, result.bound),)
                return replace(result, nodes=0, seconds=0.0, history=history)
        view, start = with_fixed(model, held), self._start(held)
        try:
            if field_of(network) is not None:  # the stage for arrays has messages of its own
                result = solve_with(view, options, start, None, callback)
            else:
                strategy = partial(self._minimise, network, start, looser)
                result = solve_with(view, options, None, None, callback, strategy)
        except Interrupted as stopped:
            self._remember(held, stopped.result)
            raise
        self._remember(held, result)
        return result

    def _checked(self, fixed: Mapping[Variable, int | str] | None) -> dict[int, int]:
        if not isinstance(self.model, Model):
            raise ModelError(f"model: expected a Model, not {type(self.model).__name__}")
        if not isinstance(fixed, Mapping | None):
            raise ModelError("fixed: expected a mapping from variables to values")
        variables, held = self.model._variables, dict[int, int]()
        for variable, value in (fixed or {}).items():
            x = variables.index(variable, "fixed")
            index = variables.value_index(x, value, "fixed")
            if held.setdefault(x, index) != index:
                raise ModelError(f"fixed: variable {variables.name(x)!r} has two values")
        return held

    def _remember(self, held: dict[int, int], result: Result) -> None:
        self._earlier.append((held, result))
        if result._values is not None:
            self._values = result._values

    def _start(self, held: dict[int, int]) -> Int32s | None:
        """The latest solution, made to fit the model and the fixed values."""
        if not len(self._values):
            return None
        values, shared = np.zeros_like(self.model.domains), slice(len(self._values))
        values[shared] = self._values[: len(values)]
        values[list(held)] = list(held.values())
        return np.minimum(values, self.model.domains - 1)

    def _minimise(
        self, network: Network, start: Int32s | None, looser: list[Result], core: Core
    ) -> None:
        run, first = core.run, core.form
        for bound in (result.bound for result in looser if result.bound is not None):
            signed = -bound if network.maximise else bound
            core.bounds.prove(signed * network.denominator - network.offset)
        if core.is_open and not core.problem.is_arc_consistent():
            core.run = with_only(run, Technique(0))  # so that most scopes stay as they were
            shrink(core)
            core.run = run
        if start is not None and not core.bounds.closed:
            core.offer(completed(first.problem, start, run.stop), first)
        if core.is_open and core.problem.factors and run.uses(Technique.ASCENT):
            self._ascend(core, network.denominator)
        minimise(core)

    def _ascend(self, core: Core, denominator: int) -> None:
        messages, before = _Messages.zeros(core.problem), core.form
        if self._messages is not None:
            messages.learn(self._messages)
            core.shift(messages.shifts * float(denominator * before.scale))
            if core.form is before:  # they were too large to apply
                messages.shifts[:] = 0
        if core.is_open:
            unit = float(denominator * core.form.scale)
            messages.shifts[:] += ascend(core).shifts() / unit
        self._messages = messages


def _agrees(result: Result, held: dict[int, int]) -> bool:
    values = result._values
    return values is not None and all(values[x] == a for x, a in held.items())
