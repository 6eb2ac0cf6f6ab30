"""The search for a binary multimorphism, as a constraint problem on the pairs of labels.

The state is an array of options: entry (a, b, c, d) says that the first operation may still map
(a, b) to c while the second maps it to d. Rules narrow it to what a class allows.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap.algebra.budget import Deadline
from zerogap.algebra.language import Language
from zerogap.algebra.operations import Labels
from zerogap.algebra.structures import Flags
from zerogap.errors import LimitError
from zerogap.model.costs import INFINITY, Int64s

Rule = Callable[[Flags], None]
MOST_LABELS = 53
_MOST_TUPLES = 2**22
_BLOCK = 2**19
_MANY_PAIRS = 100


class State(NamedTuple):
    options: Flags
    decided: Flags  # the pairs with one option, which every other option is consistent with

    def tables(self) -> tuple[Labels, Labels]:
        size = len(self.decided)
        return np.divmod(self.options.reshape(size, size, -1).argmax(axis=2), size)

    def given(self, a: Any, b: Any, c: Any, d: Any) -> "State":
        """A copy in which each pair (a, b) has no option but (c, d)."""
        options = self.options.copy()
        options[a, b] = False
        options[a, b, c, d] = self.options[a, b, c, d]
        return State(options, self.decided)


class PairSearch:
    """`rounds` is a budget of propagation rounds. Past it, a LimitError ends the search."""

    def __init__(self, language: Language, deadline: Deadline) -> None:
        self.size, self.rounds, self._deadline = language.size, float("inf"), deadline
        if self.size > MOST_LABELS:
            raise LimitError(f"multimorphisms are sought on at most {MOST_LABELS} labels")
        self._tables = {arity: _comparable(costs) for arity, _, costs in language._stacks}
        if self.size ** (2 * max(self._tables, default=1) - 2) > _MOST_TUPLES:
            raise LimitError("the arity is too high to seek a multimorphism")
        self._unary = np.ones((self.size,) * 4, bool)
        if 1 in self._tables:
            table, infinite = self._tables.pop(1)
            for costs in table.T:
                deadline.check()
                sums = np.minimum(costs[:, None] + costs, infinite)
                self._unary &= sums <= sums[:, :, None, None]

    def start(self, allowed: Flags | bool = True) -> State:
        return State(self._unary & allowed, np.zeros((self.size,) * 2, bool))

    def solutions(self, state: State, rules: Sequence[Rule]) -> Iterator[tuple[Labels, Labels]]:
        """Depth first, on the pair with the fewest options."""
        stack = [iter([state])]
        while stack:
            if (given := next(stack[-1], None)) is None:
                stack.pop()
            elif (narrowed := self.propagate(given, rules)) is not None:
                if narrowed.decided.all():
                    yield narrowed.tables()
                else:
                    stack.append(_branches(narrowed))

    def propagate(self, state: State, rules: Sequence[Rule]) -> State | None:
        """Narrow the options in place. None if a pair has none left."""
        options, decided = state
        before = -1
        while (count := np.count_nonzero(options)) != before:
            before = int(count)
            self._spend()
            for rule in rules:
                rule(options)
            listed = np.flatnonzero(options)
            pair = listed // self.size**2
            counts = np.bincount(pair, minlength=self.size**2)
            if not counts.all():
                return None
            is_fixed = counts[pair] == 1
            is_new = ~decided.ravel()[pair[is_fixed]]
            if is_new.any():
                entries = np.array(np.unravel_index(listed, options.shape))
                options.flat[listed[~self._fit(entries, entries[:, is_fixed], is_new)]] = False
                decided = counts.reshape(decided.shape) == 1
        return State(options, decided)

    def _spend(self) -> None:
        self._deadline.check()
        self.rounds -= 1
        if self.rounds < 0:
            raise LimitError("the search for a multimorphism has used its budget")

    def _fit(self, entries: Labels, fixed: Labels, is_new: Flags) -> Flags:
        """Which entries meet each inequality that has fixed ones, one new, at the other places."""
        size, left = self.size, np.arange(entries.shape[1])
        for arity, (table, infinite) in self._tables.items():
            others, has_new = fixed, is_new
            for _ in range(arity - 2):
                others = (others[:, :, None] * size + fixed[:, None]).reshape(4, -1)
                has_new = (has_new[:, None] | is_new).ravel()
            others = others[:, has_new]
            for stride in (size**place for place in range(arity)):
                rest = others // stride * stride * size + others % stride
                done = 0
                while done < rest.shape[1] and len(left):
                    self._deadline.check()
                    step = max(1, _BLOCK // (len(left) * table.shape[1]))
                    index = entries[:, None, left] * stride + rest[:, done : done + step, None]
                    a, b, c, d = table.take(index, axis=0)
                    holds = np.minimum(c + d, infinite) <= a + b
                    left, done = left[holds.all(axis=0).all(axis=1)], done + step
        fits = np.zeros(entries.shape[1], bool)
        fits[left] = True
        return fits


def _branches(state: State) -> Iterator[State]:
    # In a wide lattice, most open pairs often have the same two images. Guess that first.
    x, y = np.nonzero(~state.decided)
    votes = state.options[x, y].sum(axis=0)
    if len(x) > _MANY_PAIRS and votes.max() > 0.9 * len(x):
        low, high = divmod(int(np.argmax(votes)), len(votes))
        agrees = state.options[x, y, low, high]
        yield state.given(x[agrees], y[agrees], low, high)
    counts = np.where(state.decided, np.inf, state.options.sum(axis=(2, 3)))
    a, b = divmod(int(np.argmin(counts)), len(counts))
    values = np.argwhere(state.options[a, b]).tolist()
    for c, d in sorted(values, key=lambda value: len({a, b} - set(value))):
        yield state.given(a, b, c, d)


def _comparable(costs: Int64s) -> tuple[NDArray[Any], Any]:
    """Columns of costs from 0, with an infinity above any sum of two, in the narrowest type."""
    forbidden = costs == INFINITY
    shifted = np.where(forbidden, 0, costs - costs.min(axis=1, keepdims=True))
    infinite = 2 * int(shifted.max()) + 1
    kind = np.min_scalar_type(2 * infinite)
    return np.where(forbidden, infinite, shifted).T.astype(kind, order="C"), kind.type(infinite)


def commutative(options: Flags) -> None:
    options &= options.transpose(1, 0, 2, 3)


def first_is_semilattice(options: Flags) -> None:
    options &= _meets(np.asarray(options.any(axis=3)))[:, :, :, None]


def second_is_semilattice(options: Flags) -> None:
    options &= _meets(np.asarray(options.any(axis=2)))[:, :, None, :]


def _meets(may: Flags) -> Flags:
    """Narrow the possible meets (a, b, c). If each pair keeps just one, they form a semilattice."""
    size = len(may)
    labels = np.arange(size)
    may &= may.transpose(1, 0, 2)
    may[labels, labels] &= np.eye(size, dtype=bool)
    can_be_below = may[labels, :, labels]
    may &= can_be_below.T[:, None] & can_be_below.T
    is_sure = may.sum(axis=2) == 1
    is_below = can_be_below & is_sure
    # Whatever lies below both labels lies below their meet.
    common = (is_below.T[:, None] & is_below.T).astype(np.float32)
    may &= common @ (~can_be_below).astype(np.float32) == 0
    sure = may & is_sure[:, :, None]
    under_meet = common.reshape(-1, size).T @ sure.reshape(-1, size).astype(np.float32) > 0
    a, b = np.nonzero(sure.any(axis=1).T | (is_below @ is_below) | under_meet)
    may[a, b] &= a[:, None] == labels
    return may
