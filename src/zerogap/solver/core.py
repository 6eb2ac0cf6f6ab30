"""The problem that is still open, as the stages shrink it and shift its costs."""

import copy
import logging
import math
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from zerogap._native import solver as native
from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int32s
from zerogap.proof.steps import Step
from zerogap.relax.problem import FINEST, Dual, power_of_two_below
from zerogap.solver.bounds import Bounds
from zerogap.solver.run import Run

if TYPE_CHECKING:
    from zerogap.solver.method import Method


class Lift(Protocol):
    """Maps assignments between a problem and one derived from it."""

    def up(self, values: Int32s, /) -> Int32s: ...
    def down(self, values: Int32s, /) -> Int32s: ...


class Form(NamedTuple):
    """An assignment's total, once lifted, is (base + problem.total) / scale."""

    problem: Problem
    base: int
    scale: int
    lifts: tuple[Lift, ...]

    def down(self, values: Int32s) -> Int32s:
        for lift in self.lifts:
            values = lift.down(values)
        return values


class Core:
    """If any total is below the cutoff, an assignment of the least total survives in `form`."""

    rival: "Callable[[Core], Method] | None" = None  # a method that joins every race on the model

    def __init__(self, run: Run, bounds: Bounds, problem: Problem) -> None:
        self.run, self.bounds = run, bounds
        self.form = Form(problem, 0, 1, ())
        self.replace(problem)

    @property
    def problem(self) -> Problem:
        return self.form.problem

    @property
    def is_open(self) -> bool:
        return not self.bounds.closed and not self.run.stop.reached

    @property
    def step(self) -> int:
        """How far apart the problem's totals lie, at least."""
        return min(self.bounds.step * self.form.scale, INFINITE)

    @property
    def limit(self) -> int:
        """Only the problem's totals below this can improve on the cutoff."""
        form, cutoff = self.form, self.bounds.cutoff
        beyond_all = int(form.problem.span * 1.0001) + 2
        if cutoff == math.inf:
            return beyond_all
        return max(
            0, min(beyond_all, (int(cutoff) - self.bounds.step) * form.scale - form.base + 1)
        )

    @property
    def proved(self) -> float:
        """The best bound so far, in the problem's units."""
        return self.bounds.lower * self.form.scale - self.form.base

    def trace(self, message: str, *values: object) -> None:
        """Say what a stage did, to the logger "zerogap" at the level DEBUG."""
        logger, problem = logging.getLogger("zerogap"), self.problem
        if logger.isEnabledFor(logging.DEBUG):
            sizes = problem.variables, len(problem.unary), problem.factors, problem.entries
            state = " [%d variables, %d values, %d factors, %d entries; best %.9g, gap %.4g]"
            gap = self.bounds.cutoff - self.bounds.lower
            logger.debug(message + state, *values, *sizes, self.bounds.cutoff, gap)

    def offer(self, values: Int32s, form: Form | None = None) -> int:
        """Keep an assignment of the current form, or an earlier one, if it is the best so far."""
        form = form or self.form
        cost = form.problem.total(values)
        if cost < INFINITE and form.base + cost < self.bounds.cutoff * form.scale:
            for lift in reversed(form.lifts):
                values = lift.up(values)
            self.bounds.offer(values, (form.base + cost) // form.scale)
        return cost

    def prove(self, gain: int, factor: int = 1) -> None:
        """Record that the problem's totals below the limit are at least gain / factor."""
        if gain > (self.limit - 1) * factor:
            self.bounds.close()
        else:
            self.bounds.prove(Fraction(self.form.base * factor + gain, self.form.scale * factor))

    def replace(
        self, problem: Problem, lift: Lift | None = None, factor: int = 1, extra: int = 0
    ) -> None:
        """Go on with a derived problem, whose costs are multiplied by `factor`."""
        if problem.constant >= INFINITE:
            self.bounds.close()
            return
        _, base, scale, lifts = self.form
        base = base * factor + problem.constant + extra
        self.form = Form(problem, base, scale * factor, (*lifts, lift) if lift else lifts)
        if not problem.variables:
            self.offer(np.zeros(0, np.int32))
        self.prove(0)

    def view(self) -> "Core":
        """A copy with the same bounds and proof, which can be stopped on its own."""
        other = copy.copy(self)
        other.run = copy.copy(self.run)
        other.run.stop, other.run.nodes = self.run.stop.child(), 0
        return other

    def draft(self, below: int | None = None) -> "Core":
        """A copy to rewrite on trial. Its bound counts only once its proof steps do.

        With `below`, it seeks only the problem's totals up to that.
        """
        other = copy.copy(self)
        other.run = self.run.aside()
        if below is not None:
            other.bounds = self.bounds.provisional((self.form.base + below) // self.form.scale + 1)
        elif self.run.proof.enabled:
            other.bounds = self.bounds.provisional(None)
        return other

    def adopt(self, draft: "Core") -> None:
        """Go on from a draft of the current form."""
        self.run.proof.adopt(draft.run.proof)
        self.run.nodes += draft.run.nodes
        self.form = draft.form
        if draft.bounds.closed and draft.bounds.cutoff >= self.bounds.cutoff:
            self.bounds.close()
        elif draft.bounds.lower > -math.inf:
            self.bounds.prove(int(draft.bounds.lower))

    def certify(self, dual: Dual | None) -> None:
        """Take the bound of some shifts, without applying them."""
        if dual is not None:
            self.run.proof.step(Step.BOUND, dual.factor, dual.shifts)
            self.prove(dual.gain, dual.factor)

    def refinement(self, reach: float) -> int:
        """How much finer the scale may become, for shifts whose sizes sum to `reach`."""
        room = 2.0**57 / (self.problem.span + 4 * reach + 1)
        return power_of_two_below(min(room, FINEST / self.form.scale))

    def shift(self, shifts: NDArray[np.float64], spare: float = 0) -> None:
        """`spare` keeps room for later shifts whose sizes sum to that much."""
        factor = self.refinement(float(np.abs(shifts).sum()) + spare)
        whole = native.round_shifts(shifts, factor)
        if (problem := self.problem.shifted(whole, factor)) is not None:
            self.run.proof.step(Step.SHIFT, factor, whole)
            self.replace(problem, factor=factor)
