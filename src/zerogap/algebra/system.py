"""The inequalities that a fractional homomorphism has to meet (Appendix B), as flat arrays."""

import math
from dataclasses import dataclass, replace

import numpy as np

from zerogap.algebra.language import Language
from zerogap.algebra.operations import Labels
from zerogap.algebra.structures import Flags
from zerogap.errors import LimitError
from zerogap.model.costs import INFINITY, Int64s
from zerogap.model.network import starts
from zerogap.relax.rationals import Reals, magnitude

MOST_ROWS = 2**22


@dataclass(frozen=True)
class System:
    """A row says that a function costs at most `bound`, on average, on the image of `scope`.

    Each function is held as its true costs times `units`, less the least of them.
    """

    variables: int  # the labels of the source
    labels: int  # of the target
    # For each function:
    names: list[str]
    units: list[int]
    arity: Int64s
    span: Int64s  # the largest finite cost, and at least 1
    is_hard: Flags
    cost_start: Int64s
    costs: Int64s
    # For each row:
    function: Labels
    scope: Labels  # padded in front with -1
    bound: Int64s

    @staticmethod
    def between(source: Language, target: Language, most_rows: int = MOST_ROWS) -> "System":
        """Rows that no map can violate are left out."""
        names = list(source.functions)
        width = max((f.arity for f in source.functions.values()), default=1)
        units, tables, scopes = [], [], []
        bounds: list[Int64s] = []
        for name in names:
            old, new = source[name], target[name]
            units.append(math.lcm(old.denominator, new.denominator))
            before, after = (_scaled(f.numerators, units[-1] // f.denominator) for f in (old, new))
            allowed = after < INFINITY
            least = int(after.min()) if allowed.any() else 0
            tables.append(np.where(allowed, after - least, INFINITY).ravel())
            binding = before < after.max()
            if np.count_nonzero(binding) + sum(map(len, bounds)) > most_rows:
                raise LimitError(f"there are more than {most_rows:,} inequalities to meet")
            padding = (0, 0), (width - old.arity, 0)
            scopes.append(np.pad(np.argwhere(binding), padding, constant_values=-1))
            bounds.append(before[binding] - least)
        nothing = np.zeros(0, np.int64)
        return System(
            source.size,
            target.size,
            names,
            units,
            np.array([source[name].arity for name in names], np.int64),
            np.array([table[table < INFINITY].max(initial=1) for table in tables], np.int64),
            np.array([table.max() == INFINITY for table in tables], bool),
            starts([len(table) for table in tables]),
            np.concatenate([nothing, *tables]),
            np.repeat(np.arange(len(names)), list(map(len, bounds))),
            np.concatenate([nothing.reshape(0, width), *scopes]),
            np.concatenate([nothing, *bounds]),
        )

    def __len__(self) -> int:
        return len(self.bound)

    def select(self, rows: Labels | Flags) -> "System":
        return replace(
            self, function=self.function[rows], scope=self.scope[rows], bound=self.bound[rows]
        )

    def image_costs(self, maps: Labels) -> Int64s:
        """The cost of each row's image. `maps` is one map, or has one in each line."""
        padded = np.concatenate([maps, np.zeros((*maps.shape[:-1], 1), maps.dtype)], axis=-1)
        index = padded[..., self.scope[:, 0]]
        for place in self.scope.T[1:]:
            index = index * self.labels + padded[..., place]
        return np.asarray(self.costs[index + self.cost_start[self.function]])

    def excess(self, maps: Labels) -> Int64s:
        """By how much each row's image, which must be allowed, costs more than its bound."""
        return self.image_costs(maps) - self.bound

    def relative_excess(self, maps: Labels) -> Reals:
        return np.asarray(self.excess(maps) / self.span[self.function])


def _scaled(numerators: Int64s, factor: int) -> Int64s:
    allowed = numerators < INFINITY
    if max(1, magnitude(numerators[allowed])) * factor >= INFINITY // 2:
        raise LimitError("the costs are too large to bring to one denominator")
    return np.where(allowed, np.where(allowed, numerators, 0) * factor, INFINITY)
