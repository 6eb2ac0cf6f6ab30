"""The solver's problem as plain arrays, which can travel to a worker."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import INFINITY, Int32s, Int64s
from zerogap.model.network import Functions, Network, Terms, starts
from zerogap.relax.problem import to_problem

Case = tuple[int, tuple[int, ...]]  # a variable's number in proofs, and the values left to it


class Portable(NamedTuple):
    """It keeps the variables' numbers, so a worker's proof steps fit the client's proof."""

    ids: Int32s
    sizes: Int32s
    cost_start: Int64s  # the variables' own costs come first, then each distinct table
    costs: Int64s
    terms: Terms

    @staticmethod
    def of(problem: Problem) -> "Portable":
        ids, sizes = problem.id.copy(), problem.domain.copy()
        arc_start, arcs = problem.arc_start.astype(np.int64), problem.arc_variable
        places, first, table = np.unique(
            problem.table_start.astype(np.int64), return_index=True, return_inverse=True
        )
        lengths = np.multiply.reduceat(sizes[arcs].astype(np.int64), arc_start[:-1])[first]
        pool = problem.pool
        tables = (pool[at : at + length] for at, length in zip(places, lengths, strict=True))
        costs = np.concatenate([problem.unary, *tables])
        costs[costs >= INFINITE] = INFINITY
        function = (len(ids) + table).astype(np.int32)
        factors = Terms(function, np.ones(len(table), np.int64), arc_start, ids[arcs])
        terms = Terms.join([Terms.uniform(ids[:, np.newaxis], np.arange(len(ids))), factors])
        return Portable(ids, sizes, starts(np.concatenate([sizes, lengths])), costs, terms)

    def divisor(self) -> int:
        """The greatest common divisor of the finite costs."""
        return int(np.gcd.reduce(self.costs[self.costs != INFINITY]))

    def problem(self, cases: Sequence[Case]) -> tuple[Problem, int]:
        """The problem with all values outside the cases forbidden, and the cost taken out of it."""
        costs = self.costs.copy()
        for x, values in cases:
            position = np.searchsorted(self.ids, x)
            own = costs[self.cost_start[position] : self.cost_start[position + 1]]
            own[np.setdiff1d(np.arange(len(own)), values)] = INFINITY
        domains = np.ones(self.ids[-1] + 1, np.int32)
        domains[self.ids] = self.sizes
        functions = Functions.join([])._replace(cost_start=self.cost_start, costs=costs)
        padded = to_problem(Network(domains, functions, self.terms))
        return padded.induced(self.ids), padded.constant
