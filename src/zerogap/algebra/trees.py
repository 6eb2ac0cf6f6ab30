"""Classes that a rooted tree defines: tree-submodular, k-submodular and skew-bisubmodular."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from zerogap.algebra.language import check_table_size, whole
from zerogap.algebra.operations import FractionalOperation, Labels
from zerogap.algebra.structures import Structure, label
from zerogap.errors import ModelError
from zerogap.model.costs import Number, exact_number


class Forest:
    """Tables of a forest's operations. Labels in two different trees map to -1."""

    def __init__(self, parents: Sequence[int | None]) -> None:
        size = len(parents)
        self._paths = np.full((size, size), -1)  # entry (a, d): the ancestor of a at depth d
        self._depth = np.zeros(size, np.intp)
        for a in range(size):
            path = [a]
            while (parent := parents[path[-1]]) is not None:
                if parent in path:
                    cycle = " - ".join(map(str, [*path[path.index(parent) :], parent]))
                    raise ModelError(f"parents: the tree has the cycle {cycle}")
                path.append(parent)
            self._paths[a, : len(path)], self._depth[a] = path[::-1], len(path) - 1
        paths = self._paths[:, : self._depth.max() + 1]
        self._fork = ((paths[:, None] == paths) & (paths >= 0)).sum(axis=2) - 1
        self._up = self._depth[:, None] - self._fork  # steps from a to the common ancestor
        self._down = self._up.T

    def weak(self) -> tuple[Labels, Labels]:
        return self._along(self._up), self._along(self._down)

    def strong(self) -> tuple[Labels, Labels]:
        length = self._up + self._down
        near, far = self._along(length // 2), self._along((length + 1) // 2)
        swap = self._depth[near] > self._depth[far]
        return np.where(swap, far, near), np.where(swap, near, far)

    def _along(self, steps: Labels) -> Labels:
        """The label that lies so many steps from a, on the path to b."""
        a, b = np.indices(steps.shape)
        depth = self._fork + np.abs(self._up - steps)
        return np.where(self._fork < 0, -1, self._paths[np.where(steps <= self._up, a, b), depth])


class WeakTree(Structure):
    """Weakly tree-submodular (Example 4). `parents` has None for the root."""

    name = "weak-tree"
    _title = "weakly tree-submodular"
    _source = "Corollary 6.1 and Example 4"

    def __init__(self, parents: Iterable[int | None]) -> None:
        listed = list(parents)
        check_table_size(len(listed), 3, "the tree's table of paths")
        self.parents = tuple(p if p is None else label(p, len(listed), "parents") for p in listed)
        if not listed:
            raise ModelError("parents: the tree is empty")
        self._forest = Forest(self.parents)
        if (roots := self.parents.count(None)) != 1:
            raise ModelError(f"parents: a tree has one root, whose parent is None, not {roots}")
        self.root = self.parents.index(None)
        self.covers = tuple((p, a) for a, p in enumerate(self.parents) if p is not None)
        self.polymorphism = FractionalOperation.uniform(self._tables(self._forest))

    @staticmethod
    def _tables(forest: Forest) -> tuple[Labels, Labels]:
        return forest.weak()

    def _details(self, names: Sequence[str]) -> str:
        parts, level = [f"root {names[self.root]}"], [self.root]
        for parent in level:  # the list grows
            if children := [a for a, p in enumerate(self.parents) if p == parent]:
                parts.append(f"{names[parent]} -> {', '.join(names[a] for a in children)}")
                level += children
        return "; ".join(parts)

    def _arguments(self) -> dict[str, Any]:
        return {"parents": self.parents}


class StrongTree(WeakTree):
    """Strongly tree-submodular (Example 4), which implies weakly on the same tree.

    Its symmetric operations are those of the weak class.
    """

    name = "strong-tree"
    _title = "strongly tree-submodular"

    @staticmethod
    def _tables(forest: Forest) -> tuple[Labels, Labels]:
        return forest.strong()

    def _combine(self, arguments: list[Labels]) -> Labels:
        return WeakTree(self.parents)._combine(arguments)


class KSubmodular(WeakTree):
    """k-submodular (Example 5): the tree of a root with k children, on k + 1 labels."""

    name = "k-submodular"
    _title = "k-submodular"
    _source = "Corollary 6.1 and Example 5"

    def __init__(self, k: int, root: int = 0) -> None:
        self.k = whole(k, 1, "k")
        check_table_size(k + 1, 3, "the tree's table of paths")
        root = label(root, k + 1, "root")
        super().__init__(None if a == root else root for a in range(k + 1))

    def _arguments(self) -> dict[str, Any]:
        return {"k": self.k, "root": self.root}


class Bisubmodular(KSubmodular):
    """Bisubmodular (Example 3): three labels, of which `root` is the paper's 0."""

    name = "bisubmodular"
    _title = "bisubmodular"
    _source = "Corollary 6.1 and Example 3"

    def __init__(self, root: int = 0) -> None:
        super().__init__(2, root)

    def _arguments(self) -> dict[str, Any]:
        return {"root": self.root}


class SkewBisubmodular(Structure):
    """Bisubmodular, but the two leaves join to `favoured` with probability 1 - alpha."""

    name = "skew-bisubmodular"
    _title = "skew-bisubmodular"
    _source = "Theorems 4.1 and 5.1 (iv)"

    def __init__(self, alpha: Number = "1/2", root: int = 0, favoured: int = 1) -> None:
        self.alpha = Fraction(exact_number(alpha, "alpha"))
        if not 0 < self.alpha <= 1:
            raise ModelError(f"alpha: expected a number above 0 and at most 1, not {alpha}")
        plain = Bisubmodular(root)
        self.root, self.favoured = plain.root, label(favoured, 3, "favoured")
        if root == favoured:
            raise ModelError("favoured: expected a leaf, not the root")
        meet, join = plain.polymorphism.support
        skewed, leaves = join.table.copy(), [favoured, 3 - root - favoured]
        skewed[leaves, leaves[::-1]] = favoured
        self.covers = plain.covers
        self.polymorphism = FractionalOperation(
            [(meet, Fraction(1, 2)), (join, self.alpha / 2), (skewed, (1 - self.alpha) / 2)]
        )

    def _details(self, names: Sequence[str]) -> str:
        return f"alpha {self.alpha}, root {names[self.root]}, towards {names[self.favoured]}"

    def _arguments(self) -> dict[str, Any]:
        return {"alpha": str(self.alpha), "root": self.root, "favoured": self.favoured}
