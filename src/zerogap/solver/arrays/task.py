"""What the steps of the array stage share."""

import logging
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from zerogap._native import grid
from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.model.field import Field, unrepeated
from zerogap.solver.bounds import Bounds
from zerogap.solver.run import Run


class Dual(Protocol):
    """Shifts for costs that are multiplied by `scale`."""

    scale: int

    def by_edge(self) -> NDArray[Any]:
        """By edge, end and label: the cost moved from the edge to the variable."""
        ...


@dataclass
class Task:
    run: Run
    bounds: Bounds
    field: Field  # simplified; it may forbid labels
    dual: Dual | None = None  # shifts that reach every bound proved so far, if a proof is wanted
    _dual_bound: float | Fraction = -math.inf

    @property
    def is_open(self) -> bool:
        return not self.bounds.closed and not self.run.stop.reached

    @property
    def memory(self) -> int:
        """For what a step keeps. The rest of the limit is left for its temporary arrays."""
        return self.run.options.memory * 3 // 4

    def offer(self, values: Int32s) -> None:
        field = self.field
        pairs = field.edges.reshape(-1), field.tables.reshape(-1)
        each = unrepeated(field.which), unrepeated(field.weights)
        total = grid.total(field.unary.reshape(-1), field.labels, *pairs, *each, values)
        if total != INFINITY:
            self.bounds.offer(values, total)

    def prove(self, bound: int | Fraction, dual: Dual) -> None:
        if bound > self._dual_bound and self.run.proof.enabled:
            self.dual, self._dual_bound = dual, bound
        self.bounds.prove(bound)

    def trace(self, message: str, *values: object) -> None:
        state = self.bounds.lower, self.bounds.cutoff
        logging.getLogger("zerogap").debug(message + " [bounds %s, %s]", *values, *state)

    def slot_shifts(self, dual: Dual) -> Int64s:
        """The dual in the order of a proof, where parallel edges are one and scopes are sorted."""
        edges, shifts = self.field.edges, dual.by_edge()
        is_reversed = edges[:, 0] > edges[:, 1]
        shifts[is_reversed] = shifts[is_reversed, ::-1]
        scopes = np.minimum(*edges.T) * np.int64(self.field.size) + np.maximum(*edges.T)
        order = np.argsort(scopes, kind="stable")
        first = np.flatnonzero(np.diff(scopes[order], prepend=-1))
        if len(first) < len(edges):
            return np.add.reduceat(shifts[order], first, dtype=np.int64).reshape(-1)
        return shifts[order].astype(np.int64, copy=False).reshape(-1)
