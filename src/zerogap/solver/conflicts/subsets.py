"""Deciding whether some of a model's terms have a solution."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap.model import Model
from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.model.network import Functions, exact_sum, starts
from zerogap.relax.regions import ranges
from zerogap.solver.result import Status
from zerogap.solver.solve import solve

Flags = NDArray[np.bool_]  # by term of the model

_ANY_SOLUTION = 1e9  # as a relative gap


class OutOfTime(Exception):
    pass


class Subsets:
    """Without `with_top`, only forbidden tuples count.

    With it, a term that is left out costs 0, or its least cost if that is negative. So leaving a
    term out never makes a feasible set infeasible.
    """

    def __init__(self, model: Model, stop: Stop, memory_limit: int | None, *, with_top: bool):
        network = model._network()
        functions, terms = network.functions, network.terms
        forbidden, first = functions.costs == INFINITY, functions.cost_start[:-1]
        if not with_top:
            functions = functions._replace(costs=np.where(forbidden, INFINITY, 0))
            terms = terms._replace(weight=np.ones(terms.size, np.int64))
            network = replace(network, functions=functions, terms=terms, top=None)
        self.network, self.owner = network, model._term_owner()
        self._stop, self._memory_limit = stop, memory_limit
        finite = np.where(forbidden, 0, functions.costs)
        self._low = np.minimum.reduceat(finite, first).clip(max=0)[terms.function] * terms.weight
        self._high = np.maximum.reduceat(finite, first)[terms.function] * terms.weight
        # The terms of the network that can make a difference, and then their owners.
        self.counts = np.logical_or.reduceat(functions.costs != 0, first)[terms.function]
        self.relevant: Flags = np.bincount(self.owner[self.counts], minlength=model.num_terms) > 0

    def may_reach_top(self, chosen: Flags) -> bool:
        total = exact_sum(np.where(chosen[self.owner], self._high, self._low))
        return self.network.top is not None and self.network.offset + total >= self.network.top

    def solution(self, chosen: Flags) -> Int64s | None:
        """A value for each variable of the network, or None if the terms are infeasible."""
        if self._stop.reached:
            raise OutOfTime
        network, kept = self.network, chosen[self.owner] & self.counts
        terms = network.terms.select(np.flatnonzero(kept))
        variables, scopes = np.unique(terms.scopes, return_inverse=True)
        used, function = np.unique(terms.function, return_inverse=True)
        rest = network.offset + exact_sum(self._low[~kept])
        model = Model(top=None if network.top is None else network.top - rest)
        model.add_variables(network.domains[variables])
        terms = terms._replace(function=function.astype(np.int32), scopes=scopes.astype(np.int32))
        model._add_flat(_selected(network.functions, used), terms)
        left = None if math.isinf(self._stop.remaining) else max(0, self._stop.remaining)
        result = solve(model, time_limit=left, gap=_ANY_SOLUTION, memory_limit=self._memory_limit)
        if result.status == Status.UNKNOWN:
            raise OutOfTime
        if result.assignment is None:
            return None
        values = np.zeros(len(network.domains), np.int64)
        values[variables] = result.assignment
        return values


def _selected(functions: Functions, chosen: Int32s) -> Functions:
    def part(start: Int64s, items: NDArray[np.generic]) -> tuple[Int64s, NDArray[np.generic]]:
        lengths = np.diff(start)[chosen]
        return starts(lengths), items[ranges(start[chosen], lengths)]

    return Functions._make(
        (
            *part(functions.shape_start, functions.shapes),
            *part(functions.cost_start, functions.costs),
            *part(functions.tuple_start, functions.tuples),
            functions.sparse[chosen],
        )
    )
