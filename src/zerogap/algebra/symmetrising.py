"""Theorem 4.4: a symmetric fractional polymorphism of any arity, from one that generates it.

A class is an operation with its arguments permuted in every way. On average over each class, a
step from g to h[g, g', ...], with h drawn from omega and g' in the class of g, raises no cost. The
steps form a Markov chain that starts at the projections. The paper's expansion and pruning amount
to its probabilities of ending at each symmetric operation.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from zerogap.algebra.budget import Deadline
from zerogap.algebra.language import whole
from zerogap.algebra.multisets import Multisets
from zerogap.algebra.operations import FractionalOperation, Labels, as_fractional
from zerogap.errors import LimitError, ModelError
from zerogap.relax.equations import solve_equations

_MOST_ENTRIES = 2**24  # of one class
_MOST_STORED = 2**26  # entries of all classes' first members
_MOST_CLASSES = 50_000
_CHOICES = 120


def symmetrise(
    omega: FractionalOperation, arity: int, *, time_limit: float | None = None
) -> FractionalOperation:
    """A symmetric fractional polymorphism of `arity`, for every language that has `omega`.

    A ModelError says that the support generates too few symmetric operations.
    """
    chain = _Chain(as_fractional(omega), whole(arity, 1, "arity"), Deadline(time_limit))
    chain.explore()
    while trap := chain.trap():
        chain.open(trap)
        chain.explore()
    return chain.absorption()


class _Chain:
    def __init__(self, omega: FractionalOperation, arity: int, deadline: Deadline) -> None:
        if arity > 10 or math.factorial(arity) * omega.size**arity > _MOST_ENTRIES:
            raise LimitError(f"arity {arity} on {omega.size} labels has too many permuted tables")
        if any(g.table.max() >= omega.size for g in omega):
            raise ModelError("omega: its operations must stay in their domain")
        self._omega, self._deadline, self._shape = omega, deadline, (omega.size,) * arity
        places = np.arange(omega.size**arity).reshape(self._shape)
        orders = itertools.permutations(range(arity))
        self._permuted = np.array([places.transpose(order).ravel() for order in orders])
        multiset = Multisets(omega.size, arity).numbers.ravel()
        self._first_bin, self._pairs = multiset * omega.size, int(sum(np.bincount(multiset) ** 2))
        self._tables: list[Labels] = []  # one member of each class
        self._number: dict[bytes, int] = {}
        self._steps: list[list[list[int]]] = []  # by class and step: where each operation leads
        self._class_of(np.indices(self._shape)[0].ravel())

    def explore(self) -> None:
        """Give each new class the step that brings it nearest to symmetry."""
        while len(self._steps) < len(self._tables):
            self._deadline.check()
            table, steps = self._tables[len(self._steps)], []
            if self._asymmetry(table):
                choices = itertools.islice(self._choices(table, self._members(table)), _CHOICES)
                best = min(choices, key=lambda results: sum(map(self._asymmetry, results)))
                steps.append(list(map(self._class_of, best)))
            self._steps.append(steps)

    def trap(self) -> set[int]:
        """Classes that all lead to each other and to nothing else, and are not symmetric."""
        after = [{v for step in steps for v in step} for steps in self._steps]
        before: list[set[int]] = [set() for _ in after]
        for u, targets in enumerate(after):
            for v in targets:
                before[v].add(u)
        left = set(range(len(after))) - _reached(before, (u for u, v in enumerate(after) if not v))
        while left:
            ahead = _reached(after, [max(left)])
            if not (left := ahead - _reached(before, [max(left)])):
                return ahead
        return set()

    def open(self, trap: set[int]) -> None:
        """All classes of a trap cost the same on average, so a step may mix their members.

        If none leads out, they are closed under the support. Any symmetric operation that it
        generated would, on all members of a class, give a symmetric one among them.
        """
        for u, v in itertools.chain(((u, u) for u in trap), [(u, -1) for u in trap]):
            others = [v] if v >= 0 else trap
            pool = [member for w in others for member in self._members(self._tables[w])]
            for results in self._choices(self._tables[u], pool):
                self._deadline.check()
                if not trap.issuperset(step := list(map(self._class_of, results))):
                    self._steps[u].append(step)
                    return
        raise ModelError("omega: its support does not generate symmetric operations of all arities")

    def absorption(self) -> FractionalOperation:
        """The expected visits to each class solve a linear system. A final one has one at most."""
        unit = math.lcm(*(weight.denominator for weight in self._omega.values()))
        unit *= math.lcm(*(len(steps) or 1 for steps in self._steps))
        matrix: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for u, steps in enumerate(self._steps):
            matrix[u, u] += unit
            for step in steps:
                for v, weight in zip(step, self._omega.values(), strict=True):
                    matrix[v, u] -= unit * weight / len(steps)
        count = len(self._steps)
        entries = [(v, u, int(entry)) for (v, u), entry in matrix.items() if entry]
        sides = {u: unit * (u == 0) for u in range(count)}
        if (visits := solve_equations(entries, sides, count, self._deadline.stop())) is None:
            raise LimitError("the time limit was reached")
        return FractionalOperation(
            (table.reshape(self._shape), weight)
            for table, steps, weight in zip(
                self._tables, self._steps, visits.fractions(), strict=True
            )
            if not steps
        )

    def _choices(self, table: Labels, pool: list[Labels]) -> Iterator[list[Labels]]:
        for others in itertools.product(pool, repeat=self._omega.arity - 1):
            yield [h.table[(table, *others)] for h in self._omega]

    def _members(self, table: Labels) -> list[Labels]:
        return list({member.tobytes(): member for member in table[self._permuted]}.values())

    def _asymmetry(self, table: Labels) -> int:
        """The pairs of tuples that are permutations of each other and have different values."""
        by_value = np.bincount(self._first_bin + table)
        return self._pairs - int(by_value @ by_value)

    def _class_of(self, table: Labels) -> int:
        small = table.astype(np.min_scalar_type(self._omega.size))
        key = min(member.tobytes() for member in small[self._permuted])
        if key not in self._number:
            if len(self._tables) >= min(_MOST_CLASSES, _MOST_STORED // len(table)):
                raise LimitError(f"the construction needs more than {len(self._tables):,} classes")
            self._number[key] = len(self._tables)
            self._tables.append(table)
        return self._number[key]


def _reached(edges: list[set[int]], sources: Iterable[int]) -> set[int]:
    seen = set(sources)
    stack = list(seen)
    while stack:
        new = edges[stack.pop()] - seen
        seen |= new
        stack += new
    return seen
