"""Lists of solutions: the k best, all optima, and diverse ones."""

import math
import numbers
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import overload

import numpy as np

from zerogap.errors import Interrupted, ModelError
from zerogap.model import Model
from zerogap.model.costs import Exact, Int32s, Number, exact_number
from zerogap.model.dense import cost_step, densified
from zerogap.relax.problem import to_problem
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.options import Options
from zerogap.solver.questions.pool import Pool
from zerogap.solver.questions.ranking import Ranking
from zerogap.solver.questions.restrictions import far_from
from zerogap.solver.result import Status
from zerogap.solver.run import Run, in_background
from zerogap.solver.solve import solve_with


@dataclass(frozen=True, eq=False)
class Solution:
    """An assignment and its exact objective."""

    objective: Exact
    _model: Model = field(repr=False)
    _values: Int32s = field(repr=False)

    @property
    def assignment(self) -> list[int]:
        """Value indices, in variable order."""
        return list(self._values.tolist())

    @property
    def named(self) -> dict[str, str | int]:
        """Each variable's value, by name where it has one."""
        return self._model._variables.named(self.assignment)


@dataclass(frozen=True, eq=False)
class Solutions(Sequence[Solution]):
    """A sequence of solutions, the best first."""

    _items: tuple[Solution, ...] = field(repr=False)
    complete: bool
    """Whether this is the whole answer. It is False if a limit stopped the work."""
    proven: int
    """How many of the first solutions are certain to hold their places."""
    nodes: int
    seconds: float

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Solution]:
        return iter(self._items)

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | Sequence[Solution]:
        return self._items[index]


def solutions(
    model: Model,
    count: int | None = None,
    *,
    within: Number | None = None,
    distance: int = 1,
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: int | None = None,
) -> Solutions:
    """List the best solutions in order: at most `count`, and at most `within` from the optimum.

    `within=0` gives all optima. With a `distance` above 1, each solution is the best that differs
    from every earlier one in so many variables. The limits are those of `solve`, and so is Ctrl-C.
    """
    options = Options(time_limit, threads, 0.0, seed, memory_limit)
    return solutions_with(model, options, count, within, distance)


def solutions_with(
    model: Model, options: Options, count: int | None, within: Number | None, distance: int
) -> Solutions:
    if not isinstance(model, Model):
        raise ModelError(f"model: expected a Model, not {type(model).__name__}")
    if count is None and within is None:
        raise ModelError("give a count, or within=0 for all optima")
    for name, value in ("count", 1 if count is None else count), ("distance", distance):
        if not isinstance(value, numbers.Integral) or value < 1:
            raise ModelError(f"{name}: expected a whole number of 1 or more, not {value!r}")
    margin = None if within is None or within == math.inf else exact_number(within, "within")
    if margin is not None and margin < 0:
        raise ModelError(f"within: expected a number of 0 or more, not {within!r}")
    find = _ranked if distance == 1 else _diverse
    found, was_interrupted = find(model, options, count, margin, int(distance))
    if was_interrupted:
        raise Interrupted(found)
    return found


def _ranked(
    model: Model, options: Options, count: int | None, margin: Exact | None, _: int
) -> tuple[Solutions, bool]:
    began, run, network = time.perf_counter(), Run(options), model._network()
    bounds = Bounds(
        cost_step(network), None if network.top is None else network.top - network.offset
    )
    pool, floor = Pool(model.num_variables, count, bounds.cutoff), -math.inf

    def work() -> None:
        nonlocal floor
        # The root's own bounds never learn of solutions, unless it has no variables.
        ranking = Ranking(Core(run, bounds, to_problem(densified(network))), pool)
        if bounds.best is not None:
            pool.add(bounds.best, int(bounds.cutoff))
        ranking.run(None if margin is None else math.floor(margin * network.denominator))
        floor = ranking.floor

    was_interrupted = in_background(work, run)
    items, sign = [], -1 if network.maximise else 1
    for total, values in pool.best_first():
        objective, found = model.evaluate(values), network.objective(network.offset + total)
        # Hidden variables have their best values only in the solutions that are proven.
        is_wrong = objective != found if total <= floor else sign * objective > sign * found
        if is_wrong or isinstance(objective, float):
            raise AssertionError(f"a fault in zerogap: its solution evaluates to {objective}")
        items.append((total <= floor, Solution(objective, model, values)))
    listed = tuple(sorted((item for _, item in items), key=lambda item: sign * item.objective))
    proven, seconds = sum(is_proven for is_proven, _ in items), time.perf_counter() - began
    return Solutions(listed, floor == math.inf, proven, run.nodes, seconds), was_interrupted


def _diverse(
    model: Model, options: Options, count: int | None, margin: Exact | None, distance: int
) -> tuple[Solutions, bool]:
    began, nodes, proven = time.perf_counter(), 0, 0
    items: list[Solution] = []
    is_whole, was_interrupted = True, False
    while is_whole and not was_interrupted and len(items) != count:
        if items and distance > np.count_nonzero(model.domains > 1):
            break
        earlier = [item._values for item in items]
        view = far_from(model, earlier, distance, options.memory) if items else model
        limit = options.time_limit
        left = None if limit is None else max(0, began + limit - time.perf_counter())
        try:
            result = solve_with(view, replace(options, time_limit=left))
        except Interrupted as stopped:
            result, was_interrupted = stopped.result, True
        nodes, is_whole = nodes + result.nodes, result.status in (Status.OPTIMAL, Status.INFEASIBLE)
        if result.objective is None or result._values is None:
            break
        if items and margin is not None and abs(Fraction(result.objective) - items[0].objective) > margin:
            break
        items.append(Solution(result.objective, model, result._values))
        proven += is_whole
        is_whole &= not was_interrupted or len(items) == count
    seconds = time.perf_counter() - began
    return Solutions(tuple(items), is_whole, proven, nodes, seconds), was_interrupted
