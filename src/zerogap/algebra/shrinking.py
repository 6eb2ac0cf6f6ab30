"""Making Farkas multipliers few and small."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.columns import Refutation, decide
from zerogap.algebra.pricing import map_within_bounds
from zerogap.algebra.structures import Flags
from zerogap.algebra.system import System
from zerogap.errors import LimitError
from zerogap.model.costs import TOTAL_LIMIT, Int64s
from zerogap.relax.rationals import dot

_MOST_TRIALS = 400
_MOST_REWEIGHINGS = 40
_REWEIGHING_ROUNDS = 25


def thin_out(count: int, drop: Callable[[int, int], int | None]) -> Iterator[None]:
    """Offer ever shorter runs of items for removal, yielding after each offer.

    `drop(start, stop)` returns the number of items left, or None if it has kept the run.
    """
    length = count
    while length > 1:
        length, start = min(length, count + 1) // 2, 0
        while start < count and length:
            left = drop(start, start + length)
            start, count = (start + length, count) if left is None else (start, left)
            yield


class _Shrinker:
    def __init__(self, refutation: Refutation, deadline: Deadline) -> None:
        self.best, self._deadline = _trimmed(refutation), deadline
        self._whole, self._reweighings = refutation.system, _MOST_REWEIGHINGS

    def trials(self) -> Iterator[None]:
        for most in (1, 2):  # each repeat in a scope multiplies the terms that its copies need
            if _repeats(self.best.system).max() > 2:
                self._reweigh(self._whole.select(_repeats(self._whole) <= most))
        scope = self.best.system.scope
        variables = np.unique(scope[scope >= 0])
        if len(variables) > 4:

            def drop_variables(start: int, stop: int) -> int | None:
                nonlocal variables
                is_dropped = np.isin(self.best.system.scope, variables[start:stop])
                if not self._keep(is_dropped.sum(axis=1) == 0):
                    return None
                variables = np.intersect1d(variables, self.best.system.scope)
                return len(variables)

            yield from itertools.islice(thin_out(len(variables), drop_variables), _MOST_TRIALS // 2)
        yield from thin_out(len(self.best.system), self._drop_rows)

    def _drop_rows(self, start: int, stop: int) -> int | None:
        kept = np.ones(len(self.best.system), bool)
        kept[start:stop] = False
        return len(self.best.system) if self._keep(kept) else None

    def _keep(self, kept: Flags) -> bool:
        """Go on with these rows, if they are refuted by their present weights or by new ones."""
        trial = Refutation(self.best.system.select(kept), self.best.weights[kept])
        if map_within_bounds(*trial, self._deadline) is None:
            self.best = trial
            return True
        return bool(trial.weights.any()) and self._reweigh(trial.system)

    def _reweigh(self, system: System) -> bool:
        if self._reweighings:
            self._reweighings -= 1
            with suppress(LimitError):
                found = decide(system, self._deadline, _REWEIGHING_ROUNDS)
                if isinstance(found, Refutation):
                    self.best = _trimmed(found)
                    return True
        return False


def shrunk(refutation: Refutation, deadline: Deadline) -> Refutation:
    """Fewer rows, with small weights that are all positive, as an instance needs them."""
    shrinker = _Shrinker(refutation, deadline.share(1 / 3))
    with suppress(LimitError):
        for _ in itertools.islice(shrinker.trials(), _MOST_TRIALS):
            pass
    system, weights = shrinker.best
    largest = int(weights.max()) or 1
    for scale in itertools.chain(range(1, 16), (3 * 2**power // 2 for power in range(4, 60))):
        small = [
            max(1, (2 * weight * scale + largest) // (2 * largest)) for weight in weights.tolist()
        ]
        if dot(np.array(small), system.span[system.function]) >= TOTAL_LIMIT:
            break
        if map_within_bounds(system, np.array(small), deadline) is None:
            return Refutation(system, np.array(small))
    if weights.all():
        return shrinker.best
    raise LimitError("the gap instance needs weights that are too large for the solver")


def _repeats(system: System) -> Int64s:
    """For each row, 1 and the number of places that repeat an earlier variable."""
    ordered = np.sort(system.scope, axis=1)
    return np.asarray(1 + ((np.diff(ordered) == 0) & (ordered[:, 1:] >= 0)).sum(axis=1))


def _trimmed(refutation: Refutation) -> Refutation:
    system, weights = refutation
    used = (weights > 0) | system.is_hard[system.function]
    return Refutation(system.select(used), weights[used])
