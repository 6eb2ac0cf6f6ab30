"""A model as a 0/1 program, for CP-SAT and HiGHS.

There is a column for each value of each variable. A term has a column for each allowed tuple, tied
to the values by the marginal constraints of the basic LP. Two kinds of term get one row for each
exceptional tuple instead, which these solvers take as clauses: a term that only forbids a minority
of its tuples, and a large sparse term whose default is its least cost.
"""

import itertools
import math

import numpy as np
from scipy.sparse import csr_array

import zerogap as zg
from zerogap.model.costs import INFINITY
from zerogap.model.network import starts

LARGE_TABLE = 4096


class IntegerProgram:
    """Minimise costs @ z subject to low <= matrix @ z <= high, over 0/1 vectors z."""

    def __init__(self, path):
        network = zg.read(path)._network()
        self.denominator = network.denominator
        self.value_start = starts(network.domains)
        self._size = int(self.value_start[-1])
        self._costs = [np.zeros(self._size, np.int64)]
        self._entries, self._low, self._high = [], [], []
        owners = np.repeat(np.arange(len(network.domains)), network.domains)
        self._set(self._new_rows(len(network.domains), 1, 1)[owners], np.arange(self._size), 1)
        for t in range(network.terms.size):
            first = self.value_start[network.terms.scope(t)]
            if len(first):
                function, weight = network.terms.function[t], network.terms.weight[t]
                self._add_term(network.functions, function, first, weight)
        self.costs = np.concatenate(self._costs)
        self.low, self.high = np.array(self._low), np.array(self._high)
        rows, columns, signs = map(np.concatenate, zip(*self._entries, strict=True))
        self.matrix = csr_array((signs, (rows, columns)), (len(self.low), self._size))

    def rows(self):
        columns, signs = self.matrix.indices.tolist(), self.matrix.data.tolist()
        spans = itertools.pairwise(self.matrix.indptr.tolist())
        for (begin, end), low, high in zip(spans, self._low, self._high, strict=True):
            yield columns[begin:end], signs[begin:end], low, high

    def decode(self, solution):
        return [int(np.argmax(solution[a:b])) for a, b in itertools.pairwise(self.value_start)]

    def _add_term(self, functions, f, first, weight):
        if functions.sparse[f] and math.prod(functions.shape(f)) > LARGE_TABLE:
            default, tuples, costs = functions.listed(f)
            if default <= costs.min(initial=default) and default < INFINITY:
                return self._add_clauses(first + tuples, costs, default, weight)
        table = functions.table(f)
        allowed, least = table < INFINITY, table.min()
        if table.ndim == 1:
            self._costs[0][first[0] + np.flatnonzero(allowed)] += weight * table[allowed]
        if table.ndim == 1 or (allowed.mean() > 0.5 and (table[allowed] == least).all()):
            return self._add_clauses(first + np.argwhere(~allowed), table[~allowed], least, weight)
        columns = self._new_columns(weight * table[allowed])
        for start, size, values in zip(first, table.shape, allowed.nonzero(), strict=True):
            rows = self._new_rows(size, 0, 0)
            self._set(rows[values], columns, 1)
            self._set(rows, start + np.arange(size), -1)

    def _add_clauses(self, literals, costs, least, weight):
        number, arity = literals.shape
        rows, soft = self._new_rows(number, -1, arity - 1), costs < INFINITY
        self._set(np.repeat(rows, arity), literals.ravel(), 1)
        self._set(rows[soft], self._new_columns(weight * (costs[soft] - least)), -1)

    def _new_rows(self, number, low, high):
        self._low += [low] * number
        self._high += [high] * number
        return np.arange(len(self._low) - number, len(self._low))

    def _new_columns(self, costs):
        self._costs.append(costs)
        self._size += len(costs)
        return np.arange(self._size - len(costs), self._size)

    def _set(self, rows, columns, sign):
        self._entries.append((rows, columns, np.full(len(rows), sign)))
