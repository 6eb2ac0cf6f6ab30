"""Shrinking an infeasible set of terms, by dropping blocks of them that are not needed."""

import time
from dataclasses import dataclass
from typing import Literal

import numpy as np

from zerogap._native import Stop
from zerogap.errors import Interrupted, ModelError
from zerogap.model import Model
from zerogap.model.costs import Int64s
from zerogap.relax.background import checked_limits
from zerogap.solver.conflicts.rotation import Rotation
from zerogap.solver.conflicts.subsets import Flags, OutOfTime, Subsets

_Status = Literal["minimal", "infeasible", "feasible", "unknown"]


@dataclass(frozen=True)
class Explanation:
    """Terms that have no solution together."""

    status: _Status
    """`minimal`: each term is needed. `infeasible`: stopped, so some may not be. `feasible`: there
    is nothing to explain. `unknown`: stopped before that was decided."""
    terms: list[int]
    """Their indices in the model, in increasing order."""
    names: list[str]
    uses_top: bool
    """Whether the conflict is that the total reaches the model's `top`."""
    seconds: float


def explain(
    model: Model, *, time_limit: float | None = None, memory_limit: int | None = None
) -> Explanation:
    """Find a set of terms that is infeasible alone, and is feasible without any one of them.

    A run that reaches `time_limit` (seconds) returns the smallest infeasible set that it has. So
    does Ctrl-C, as the `result` of the `Interrupted` that it raises.
    """
    began = time.perf_counter()
    if not isinstance(model, Model):
        raise ModelError(f"model: expected a Model, not {type(model).__name__}")
    stop, _ = checked_limits(time_limit, memory_limit)
    search, was_interrupted = _Search(model, stop, memory_limit), False
    try:
        search.run()
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        was_interrupted = True
    terms = np.flatnonzero(search.conflict).tolist()
    names = [model.term_name(t) for t in terms]
    result = Explanation(search.status, terms, names, search.uses_top, time.perf_counter() - began)
    if was_interrupted:
        raise Interrupted(result)
    return result


class _Search:
    """Once the status is no longer unknown or feasible, `conflict` is infeasible at all times."""

    def __init__(self, model: Model, stop: Stop, memory_limit: int | None) -> None:
        self._model, self._stop, self._memory_limit = model, stop, memory_limit
        self.status: _Status = "unknown"
        self.conflict: Flags = np.zeros(model.num_terms, np.bool_)
        self.uses_top = False

    def run(self) -> None:
        """Forbidden tuples come first: they are quicker to test, and give the plainer reason."""
        crisp = Subsets(self._model, self._stop, self._memory_limit, with_top=False)
        priced = Subsets(self._model, self._stop, self._memory_limit, with_top=True)
        if crisp.solution(crisp.relevant) is None:
            self.conflict, self.status = crisp.relevant, "infeasible"
            self._shrink(crisp, Rotation(crisp, self._stop))
            if priced.may_reach_top(self.conflict):
                self._shrink(priced, None)
        elif priced.may_reach_top(priced.relevant) and priced.solution(priced.relevant) is None:
            self.conflict, self.status, self.uses_top = priced.relevant, "infeasible", True
            self._shrink(priced, None)
            self.uses_top = crisp.solution(self.conflict) is not None
        self.status = "feasible" if self.status == "unknown" else "minimal"

    def _shrink(self, subsets: Subsets, rotation: Rotation | None) -> None:
        needed = np.zeros_like(self.conflict)
        blocks: list[Int64s] = [np.flatnonzero(self.conflict)]
        while blocks:
            block = blocks.pop()
            block = block[~needed[block]]
            if not len(block):
                continue
            rest = self.conflict.copy()
            rest[block] = False
            values = subsets.solution(rest)
            if values is None:
                self.conflict, self.uses_top = rest, rotation is None
                continue
            if rotation is not None:
                rotation.mark_needed(values, block, self.conflict, needed)
            if len(block) > 1:
                blocks += np.array_split(block, 2)
