"""The price of a number that should lie in an interval."""

import math
from dataclasses import dataclass

from zerogap.errors import ModelError
from zerogap.model.keywords.pieces import Cost, times

COMPARATORS = ("==", "!=", "<=", "<", ">=", ">")
MEASURES = {"hard": 0, "lin": 1, "var": 1, "quad": 2}


@dataclass(frozen=True)
class Gap:
    """`inside` from `low` to `high`; outside, `below` or `above` times the distance to `power`."""

    low: int
    high: int
    below: Cost = math.inf
    above: Cost = math.inf
    power: int = 0
    inside: Cost = 0

    def __post_init__(self) -> None:
        if self.low > self.high:
            raise ModelError(f"the lower bound {self.low} exceeds the upper bound {self.high}")

    @staticmethod
    def comparing(comparator: str, bound: int, weight: Cost = math.inf, power: int = 0) -> "Gap":
        if comparator == "!=":
            return Gap(bound, bound, 0, 0, inside=weight)
        bound += {"<": -1, ">": 1}.get(comparator, 0)
        below, above = 0 if "<" in comparator else weight, 0 if ">" in comparator else weight
        return Gap(bound, bound, below, above, power)

    def cost(self, number: int) -> Cost:
        if number < self.low:
            return times(self.below, (self.low - number) ** self.power)
        if number > self.high:
            return times(self.above, (number - self.high) ** self.power)
        return self.inside

    def settle(self, least: int, rest: int) -> tuple[int | None, Cost]:
        """Pay what is certain for a sum that is `least` now, and may grow by up to `rest`.

        Returns the sum from which to go on, or None if nothing more is due, and the payment.
        """
        most = least + rest
        if rest == 0:
            return None, self.cost(least)
        if (least >= self.low or self.below == self.inside) and (
            most <= self.high or self.above == self.inside
        ):
            return None, self.inside
        if least > self.high:
            nearest, resume, weight = least, self.high, self.above
        elif most < self.low:
            nearest, resume, weight = most, self.low - rest, self.below
        else:
            return least, 0
        if self.power == 0 or weight in (0, math.inf):
            return None, self.cost(nearest)
        return (resume, self.cost(nearest)) if self.power == 1 else (least, 0)
