"""The cheapest run of an automaton on the word that a scope spells."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from zerogap.model.keywords.pieces import STEP, Cost, Pieces, Scope

_Key = TypeVar("_Key", bound=Hashable)


def cheapest(offers: Iterable[tuple[_Key, Cost]]) -> dict[_Key, Cost]:
    """The least finite cost that is offered for each key."""
    best: dict[_Key, Cost] = {}
    for key, cost in offers:
        if cost < best.get(key, math.inf):
            best[key] = cost
    return best


class Automaton(NamedTuple):
    """States count from 0. The automaton need not be deterministic."""

    states: int
    starts: Mapping[int, Cost]
    ends: Mapping[int, Cost]
    arcs: Sequence[tuple[int, int, int, Cost]]  # state, value, next state, cost
    change: Cost = math.inf  # of reading one value as another
    edit: bool = False  # values may also be inserted and deleted, at the same cost

    def cost(self, values: Sequence[int]) -> Cost:
        reached = self._inserting(self.starts)
        for value in values:
            moves = ((r, reached[q] + cost) for q, r, cost in self._moves(value) if q in reached)
            reached = self._inserting(cheapest(moves))
        finished = (cost + self.ends.get(q, math.inf) for q, cost in reached.items())
        return min(finished, default=math.inf)

    def price(self, sizes: Sequence[int]) -> int:
        moves = len(self.arcs) + self.states
        readings = len(set(sizes)) if self.change == math.inf else 2 * sum(set(sizes))
        return STEP * (2 * len(sizes) + readings * moves) + self.edit * self.states**2 * moves

    def decompose(self, scope: Scope, pieces: Pieces) -> None:
        steps = {size: self._step(size, pieces) for size in {pieces.domains[x] for x in scope}}
        state = pieces.variable(self.states)
        starts = self._inserting(self.starts)
        pieces.add([state], {(q,): cost for q, cost in starts.items()}, math.inf)
        insertions = self._insertions(pieces) if self.edit else None
        for x in scope:
            before, state = state, pieces.variable(self.states)
            pieces.use([before, x, state], steps[pieces.domains[x]])
            if insertions is not None:
                before, state = state, pieces.variable(self.states)
                pieces.use([before, state], insertions)
        pieces.add([state], {(q,): cost for q, cost in self.ends.items()}, math.inf)

    def _moves(self, value: int) -> list[tuple[int, int, Cost]]:
        moves = [(q, r, cost if a == value else cost + self.change) for q, a, r, cost in self.arcs]
        return moves + [(q, q, self.change) for q in range(self.states if self.edit else 0)]

    def _inserting(self, reached: Mapping[int, Cost]) -> Mapping[int, Cost]:
        """The costs of the states once any number of values has been inserted."""
        while self.edit:
            further = ((r, reached[q] + self.change) for q, _, r, _ in self.arcs if q in reached)
            better = cheapest([*reached.items(), *further])
            if better == reached:
                break
            reached = better
        return reached

    def _step(self, size: int, pieces: Pieces) -> int:
        if self.change == math.inf:
            entries = cheapest(((q, a, r), cost) for q, a, r, cost in self.arcs if 0 <= a < size)
        else:
            pieces.spend(STEP * size * (len(self.arcs) + self.states))
            entries = cheapest(((q, a, r), c) for a in range(size) for q, r, c in self._moves(a))
        return pieces.listed([self.states, size, self.states], dict(entries.items()), math.inf)

    def _insertions(self, pieces: Pieces) -> int:
        pieces.spend(self.states**2 * (len(self.arcs) + self.states))
        entries: dict[tuple[int, ...], Cost] = {
            (q, r): cost for q in range(self.states) for r, cost in self._inserting({q: 0}).items()
        }
        return pieces.listed([self.states, self.states], entries, math.inf)
