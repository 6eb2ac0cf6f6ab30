"""What a run found, and what it proved."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from zerogap.model import Model
from zerogap.model.costs import Exact, Int32s
from zerogap.model.network import Network
from zerogap.solver.options import Options


class Status(StrEnum):
    """How a run ended. Each member equals its text, such as "optimal"."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"  # stopped with a solution
    INFEASIBLE = "infeasible"  # proved to have none
    UNKNOWN = "unknown"  # stopped without one


@dataclass(frozen=True, eq=False)
class Result:
    """Values are exact, in the model's own units and direction."""

    status: Status
    objective: Exact | None
    """Of the best assignment found; None without one."""
    bound: Exact | None
    """No assignment is better than this. None if the model is infeasible."""
    nodes: int
    seconds: float
    history: tuple[tuple[float, Exact | None, Exact | None], ...] = field(repr=False)
    """Seconds, objective and bound at each improvement."""
    proof: str | None = field(repr=False)
    """The file that holds the proof of this result, if one was asked for."""
    rounding_error: Fraction = field(repr=False)
    """The most by which rounding the model's floats has moved any objective."""
    _model: Model = field(repr=False)
    _network: Network = field(repr=False)  # the model as it was solved
    _values: Int32s | None = field(repr=False)

    @property
    def sense(self) -> Literal["min", "max"]:
        return self._model.sense

    @property
    def gap(self) -> float | None:
        """|objective - bound| / |objective|. None without a solution, or if that is infinite."""
        if self.objective is None or self.bound is None:
            return None
        if self.objective == self.bound:
            return 0.0
        return (
            abs(float((self.objective - self.bound) / self.objective)) if self.objective else None
        )

    @cached_property
    def assignment(self) -> list[int] | None:
        """Value indices, in variable order."""
        return None if self._values is None else list(self._values.tolist())

    @property
    def array(self) -> Int32s | None:
        """The assignment as an array, in the grid's shape if the model is a grid."""
        return None if self._values is None else self._shaped(self._values).copy()

    def persistent(
        self, *, time_limit: float | None = None, threads: int = 1
    ) -> NDArray[np.bool_] | None:
        """A mask in the shape of `array`: one optimum has these variables' values, all together.

        It is all True for an optimal result. For a stopped run it is worked out by this call, which
        needs a pairwise model with one domain size and no forbidden pair; any other gives all
        False. After `time_limit` seconds, only what each variable's own costs prove is marked.
        """
        from zerogap.solver.arrays.persistency import persistency_mask

        options = Options(time_limit, threads)
        if self._values is None:
            return None
        if self.status is Status.OPTIMAL:
            return self._shaped(np.ones(len(self._values), np.bool_))
        return self._shaped(persistency_mask(self._network, self._values, options))

    def _shaped(self, flat: NDArray[Any]) -> NDArray[Any]:
        shape = self._model._shape
        return flat.reshape(shape) if shape and flat.size == math.prod(shape) else flat

    @property
    def named(self) -> dict[str, str | int] | None:
        """Each variable's value, by name where it has one."""
        return None if self.assignment is None else self._model._variables.named(self.assignment)

    def _repr_html_(self) -> str:
        from zerogap.report import notebook

        return notebook.result_html(self)
