"""How far a relaxation lies from the optimum."""

import math
from dataclasses import dataclass
from fractions import Fraction

from zerogap.errors import Interrupted
from zerogap.model import Model
from zerogap.model.costs import Exact, Number, simplest
from zerogap.relax.bound import bound
from zerogap.relax.forms import Relaxation
from zerogap.relax.result import Bound
from zerogap.solver.result import Result, Status
from zerogap.solver.solve import solve


@dataclass(frozen=True)
class IntegralityGap:
    """A relaxation's value beside the model's optimum."""

    bound: Bound
    result: Result

    @property
    def difference(self) -> Exact | float | None:
        """|optimum - LP|: inf if only the LP is feasible, 0 if neither is, None after a stop."""
        if self.bound.status == "infeasible":
            return 0
        if self.bound.status == "optimal" and self.result.status == Status.INFEASIBLE:
            return math.inf
        both = self._both()
        return None if both is None else simplest(abs(Fraction(both[0] - both[1])))

    @property
    def ratio(self) -> Exact | None:
        """optimum / LP, if both are known and the LP's value is positive."""
        both = self._both()
        return None if both is None or both[1] <= 0 else simplest(Fraction(*both))

    def _both(self) -> tuple[Exact, Exact] | None:
        optimum, value = self.result.objective, self.bound.value
        if self.result.status != Status.OPTIMAL or self.bound.status != "optimal":
            return None
        assert optimum is not None and value is not None
        return optimum, value


def integrality_gap(
    model: Model,
    relaxation: Relaxation = "blp",
    *,
    constant: Number | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> IntegralityGap:
    """Compute a relaxation as `bound` does, then solve the model in the time that is left."""
    was_interrupted = False
    try:
        relaxed = bound(
            model, relaxation, constant=constant, time_limit=time_limit, memory_limit=memory_limit
        )
        left = None if time_limit is None else max(0, time_limit - relaxed.seconds)
    except Interrupted as stopped:
        relaxed, left, was_interrupted = stopped.result, 0, True
    try:
        result = solve(model, time_limit=left, memory_limit=memory_limit)
    except Interrupted as stopped:
        result, was_interrupted = stopped.result, True
    if was_interrupted:
        raise Interrupted(IntegralityGap(relaxed, result))
    return IntegralityGap(relaxed, result)
