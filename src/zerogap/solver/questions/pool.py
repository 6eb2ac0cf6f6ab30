"""The best distinct solutions seen so far."""

import heapq
import math

import numpy as np

from zerogap.model.costs import Int32s
from zerogap.solver.bounds import Bounds

_BYTES_PER_SOLUTION = 400  # besides its values


class Pool:
    """Solutions are distinct on the model's own variables, which come before any hidden ones."""

    def __init__(self, own: int, count: int | None, ceiling: int | float) -> None:
        self.count = math.inf if count is None else count
        self.ceiling = ceiling  # only totals below it are wanted
        self.floor: int | float = -math.inf  # solutions up to this total hold their places
        self.changes = 0
        self.own = own
        self._totals: dict[bytes, int] = {}
        self._worst_first: list[tuple[int, bytes]] = []  # its first entry is never out of date

    @property
    def cutoff(self) -> int | float:
        """Only totals below this can change the pool."""
        return -self._worst_first[0][0] if len(self._totals) >= self.count else self.ceiling

    @property
    def bytes_held(self) -> int:
        return len(self._worst_first) * (_BYTES_PER_SOLUTION + 4 * self.own)

    def add(self, values: Int32s, total: int) -> None:
        key, totals, heap = values[: self.own].tobytes(), self._totals, self._worst_first
        if total >= min(self.cutoff, totals.get(key, math.inf)):
            return
        totals[key] = total
        self.changes += 1
        heapq.heappush(heap, (-total, key))
        if len(totals) > self.count:
            del totals[heapq.heappop(heap)[1]]
        while totals.get(heap[0][1]) != -heap[0][0]:
            heapq.heappop(heap)

    def best_first(self) -> list[tuple[int, Int32s]]:
        """Equal totals stay in the order in which they came."""
        ranked = sorted(self._totals.items(), key=lambda item: item[1])
        return [(total, np.frombuffer(key, np.int32)) for key, total in ranked]


class PoolBounds(Bounds):
    """The bounds of a region whose solutions go to a pool, which sets the cutoff."""

    def __init__(self, step: int, pool: Pool) -> None:
        super().__init__(step, None)
        self._pool = pool
        self.refresh()

    def refresh(self) -> None:
        self.cutoff = self._pool.cutoff

    def offer(self, values: Int32s, total: int) -> None:
        self._pool.add(values, total)
        self.refresh()
