"""Linear inequalities on the values of a problem."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zerogap.model.costs import Int64s
from zerogap.model.network import starts


class Rows(NamedTuple):
    """In each row, the weights of the values taken sum to at most `most`. No row is empty.

    Values are numbered through all the variables.
    """

    sizes: Int64s
    values: Int64s
    weights: Int64s
    most: Int64s

    @staticmethod
    def of(rows: list[tuple[dict[int, int], int]]) -> "Rows":
        return Rows(
            np.array([len(weights) for weights, _ in rows], np.int64),
            np.array([value for weights, _ in rows for value in weights], np.int64),
            np.array([weight for weights, _ in rows for weight in weights.values()], np.int64),
            np.array([most for _, most in rows], np.int64),
        )

    @staticmethod
    def counting(rows: list[list[int]], most: list[int]) -> "Rows":
        """Rows in which each listed value weighs 1."""
        return Rows.of([(dict.fromkeys(row, 1), n) for row, n in zip(rows, most, strict=True)])

    def joined(self, other: "Rows") -> "Rows":
        return Rows(*map(np.concatenate, zip(self, other, strict=True)))

    def select(self, kept: NDArray[np.bool_]) -> "Rows":
        entries = np.repeat(kept, self.sizes)
        return Rows(self.sizes[kept], self.values[entries], self.weights[entries], self.most[kept])

    def narrowed(self, number: Int64s, is_taken: NDArray[np.bool_]) -> "Rows":
        """With values renumbered. Those of number -1 leave, and may be taken for good."""
        stays = number[self.values] >= 0
        sizes, most = self.by_row(np.add, stays.astype(np.int64)), self.most - self.loads(is_taken)
        rows = Rows(sizes, number[self.values[stays]], self.weights[stays], most)
        return rows.select(sizes > 0)

    def by_row(self, combine: np.ufunc, entries: NDArray[Any]) -> NDArray[Any]:
        return combine.reduceat(entries, starts(self.sizes)[:-1])

    def loads(self, shares: NDArray[Any]) -> NDArray[Any]:
        """Each row's sum, if each value is taken to the given degree."""
        return self.by_row(np.add, self.weights * shares[self.values])
