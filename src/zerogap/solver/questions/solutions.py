"""Lists of solutions: the k best, all optima, and diverse ones."""

import math
import numbers
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import overload

from zerogap.errors import Interrupted, ModelError
from zerogap.model import Model
from zerogap.model.costs import Exact, Int32s, Number, exact_number
from zerogap.model.dense import cost_step, densified
from zerogap.relax.problem import to_problem
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.options import Options
from zerogap.solver.questions.diverse import diversify
from zerogap.solver.questions.pool import Pool
from zerogap.solver.questions.ranking import Ranking
from zerogap.solver.run import Run, in_background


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
    began, run, network = time.perf_counter(), Run(options), model._network()
    top = None if network.top is None else network.top - network.offset
    bounds = Bounds(cost_step(network), top)
    pool = Pool(model.num_variables, count, bounds.cutoff)
    # The margin is rounded to the first multiple of the step that is too far.
    steps = None if margin is None else margin * network.denominator // bounds.step + 1
    beyond = math.inf if steps is None else steps * bounds.step

    def work() -> None:
        root = Core(run, bounds, to_problem(densified(network)))
        if bounds.closed:  # it has no variables, or no solution
            pool.floor = math.inf
            if bounds.best is not None:
                pool.add(bounds.best, int(bounds.cutoff))
        elif distance == 1:
            Ranking(root, pool).run(beyond)
        else:
            diversify(root, pool, int(distance), beyond)

    was_interrupted = in_background(work, run)
    listed, proven = _evaluated(model, pool)
    found = Solutions(
        listed, pool.floor == math.inf, proven, run.nodes, time.perf_counter() - began
    )
    if was_interrupted:
        raise Interrupted(found)
    return found


def _evaluated(model: Model, pool: Pool) -> tuple[tuple[Solution, ...], int]:
    """The pool's solutions, evaluated on the model itself, and how many are proven."""
    network, items, proven = model._network(), [], 0
    sign = -1 if network.maximise else 1
    for total, values in pool.best_first():
        objective, found = model.evaluate(values), network.objective(network.offset + total)
        # Hidden variables have their best values only in the solutions that are proven.
        is_wrong = objective != found if total <= pool.floor else sign * objective > sign * found
        if is_wrong or isinstance(objective, float):
            raise AssertionError(f"a fault in zerogap: its solution evaluates to {objective}")
        items.append(Solution(objective, model, values))
        proven += total <= pool.floor
    return tuple(sorted(items, key=lambda item: sign * item.objective)), proven
