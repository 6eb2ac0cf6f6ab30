"""Model rotation: finding needed terms without the solver.

An assignment that violates only one term of an infeasible set shows that this term is needed.
Changing one of its variables often gives such an assignment for another term.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zerogap._native import Stop
from zerogap.model.costs import INFINITY, Int64s
from zerogap.model.network import starts
from zerogap.relax.regions import owners
from zerogap.solver.conflicts.subsets import Flags, Subsets

_MOST_VALUES = 64  # of a variable; trying more costs as much as the solver would


class Rotation:
    """A piece is a term of the network. A keyword term of the model owns several."""

    def __init__(self, subsets: Subsets, stop: Stop) -> None:
        self._network, self._owner, self._stop = subsets.network, subsets.owner, stop
        terms = self._network.terms
        piece = owners(terms.scope_start)
        counts = subsets.counts[piece]
        self._pieces = piece[counts][np.argsort(terms.scopes[counts], kind="stable")]
        self._start = starts(
            np.bincount(terms.scopes[counts], minlength=len(self._network.domains))
        )

    def mark_needed(self, values: Int64s, block: Int64s, conflict: Flags, needed: Flags) -> None:
        """`values` satisfies the terms of the conflict that lie outside the block."""
        pieces = np.flatnonzero(np.isin(self._owner, block))
        part = replace(self._network, terms=self._network.terms.select(pieces))
        violated = pieces[part.term_costs(values) == INFINITY].tolist()
        # A stack of generators, since a chain of terms can be longer than Python's own stack.
        stack = [iter([violated])]
        while stack and not self._stop.reached:
            if (now := next(stack[-1], None)) is None:
                stack.pop()
            elif len(terms := set(self._owner[now].tolist())) == 1 and not needed[t := terms.pop()]:
                needed[t] = True
                stack.append(self._neighbours(values, now, conflict))

    def _neighbours(
        self, values: Int64s, violated: list[int], conflict: Flags
    ) -> Iterator[list[int]]:
        """Changes one value at a time, in place, and yields the pieces that are then violated."""
        for x in set(self._network.terms.scope(violated[0]).tolist()):
            around = self._pieces[self._start[x] : self._start[x + 1]]
            near = set(around[conflict[self._owner[around]]].tolist())
            elsewhere, before = [piece for piece in violated if piece not in near], values[x]
            for a in range(min(self._network.domains[x], _MOST_VALUES)):
                if a != before:
                    values[x] = a
                    yield elsewhere + [piece for piece in near if self._forbids(piece, values)]
            values[x] = before

    def _forbids(self, piece: int, values: Int64s) -> bool:
        functions, terms = self._network.functions, self._network.terms
        f, own = int(terms.function[piece]), values[terms.scope(piece)]
        if functions.sparse[f]:
            default, rows, costs = functions.listed(f)
            return bool(next(iter(costs[(rows == own).all(axis=1)]), default) == INFINITY)
        entry = 0
        for size, a in zip(functions.shape(f), own.tolist(), strict=True):
            entry = entry * size + a
        return bool(functions.costs[functions.cost_start[f] + entry] == INFINITY)
