"""Following a run's bounds: its history, its callback, its gap, and its result."""

import math
import time
from collections.abc import Callable
from fractions import Fraction

from zerogap.model import Model
from zerogap.model.costs import Exact
from zerogap.model.dense import cost_step
from zerogap.proof.steps import Kind, Step
from zerogap.solver.bounds import Bounds
from zerogap.solver.result import Result, Status
from zerogap.solver.run import Run

_MOST_HISTORY = 2000


class Reporter:
    """Owns the bounds of the whole model, whose totals leave out the network's offset."""

    def __init__(self, model: Model, run: Run, callback: Callable[[Result], object] | None) -> None:
        self._began = time.perf_counter()
        self._model, self._run, self._callback = model, run, callback
        self._network = network = model._network()
        self._history: list[tuple[float, Exact | None, Exact | None]] = []
        cutoff = None if network.top is None else network.top - network.offset
        self.bounds = Bounds(cost_step(network), cutoff, self._changed)

    def _objective(self, total: float) -> Exact | None:
        return (
            None
            if math.isinf(total)
            else self._network.objective(self._network.offset + int(total))
        )

    def _state(self) -> tuple[Status, Exact | None, Exact | None]:
        bounds = self.bounds
        bound = self._objective(min(bounds.lower, bounds.cutoff))
        if bounds.best is None:
            return (
                (Status.INFEASIBLE, None, None) if bounds.closed else (Status.UNKNOWN, None, bound)
            )
        status = Status.OPTIMAL if bounds.closed else Status.FEASIBLE
        return status, self._objective(bounds.cutoff), bound

    def _changed(self) -> None:
        _, objective, bound = self._state()
        if self._history and self._history[-1][1:] == (objective, bound):
            return
        if len(self._history) >= _MOST_HISTORY:
            del self._history[1::2]
        self._history.append((time.perf_counter() - self._began, objective, bound))
        gap = Fraction(self._run.options.gap)
        if gap and objective is not None and bound is not None:
            allowed = gap * abs(Fraction(objective))
            if -allowed <= objective - bound <= allowed:
                self._run.stop.request()
        if self._callback is not None:
            self._callback(self.result())

    def result(self, proof: str | None = None) -> Result:
        status, objective, bound = self._state()
        best = self.bounds.best
        return Result(
            status,
            objective,
            bound,
            self._run.nodes,
            time.perf_counter() - self._began,
            tuple(self._history),
            proof,
            self._network.rounding_error,
            self._model,
            self._network,
            None if best is None else best[: self._model.num_variables],
        )

    def conclude(self) -> None:
        """Evaluate the solution against the model itself, and write the proof's claim."""
        bounds, network = self.bounds, self._network
        kind = Kind.INFEASIBLE if bounds.closed else Kind.BOUND
        values = None if bounds.best is None else bounds.best[: self._model.num_variables]
        if bounds.best is not None and values is not None:
            objective = self._model.evaluate(values)
            signed = -objective if network.maximise else objective
            total = signed * network.denominator - network.offset
            # Hidden variables may not have had their best values, so the total may be lower.
            if not min(bounds.lower, bounds.cutoff) <= total <= bounds.cutoff:
                raise AssertionError(f"a fault in zerogap: its solution evaluates to {objective}")
            bounds.offer(bounds.best, int(total))
            kind = Kind.OPTIMAL if bounds.closed else Kind.FEASIBLE
        claimed = 0 if kind is Kind.INFEASIBLE else int(min(bounds.lower, bounds.cutoff))
        self._run.proof.step(Step.CLAIM, [kind, claimed], [] if values is None else values)
        self._run.proof.flush()
