"""What is known about one LP's value. Another thread may read it at any time."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from zerogap._native import Stop
from zerogap._native.solver import INFINITE, Problem
from zerogap.model.costs import Int32s
from zerogap.relax.prices import Point, Prices, cheapest
from zerogap.relax.problem import power_of_two_below
from zerogap.relax.rationals import Rationals, Reals
from zerogap.relax.regions import Regions, Support

_FINEST = 2**30
_BYTES_PER_SLOT = 64  # while an entry is priced


@dataclass(frozen=True)
class Interval:
    """Values leave out the problem's constant. Both ends are infinite if there is no solution."""

    lower: Fraction | float = Fraction(0)
    upper: Fraction | float = math.inf
    prices: Prices | None = None  # of the shifts that show `lower`
    point: Point | Int32s | None = None  # the solution, or the assignment, that shows `upper`

    @property
    def closed(self) -> bool:
        return self.lower == self.upper

    def for_a_tighter_lp(self) -> "Interval":
        """The lower end still holds there, and so does an assignment."""
        if isinstance(self.point, Point):
            return Interval(self.lower)
        return replace(self, prices=None)


class Task:
    """One LP being solved. The work ends early once its value is known to exceed `cutoff`."""

    def __init__(
        self,
        problem: Problem,
        regions: Regions,
        stop: Stop,
        memory: int,
        cutoff: Fraction | float = math.inf,
    ) -> None:
        self.problem, self.regions, self.stop, self.memory = problem, regions, stop, memory
        self.known = Interval()
        self.support = Support.of(regions, stop)
        self.effort = 0.0  # that HiGHS is thought to have spent
        self._cutoff = cutoff
        self.most_entries = memory // (_BYTES_PER_SLOT * (2 + int(regions.degrees.max(initial=0))))
        supported = np.logical_or.reduceat(self.support.alive, regions.value_start[:-1])
        if problem.constant >= INFINITE or not supported.all():
            self.refute()

    @property
    def is_open(self) -> bool:
        return not (self.known.closed or self.known.lower > self._cutoff or self.stop.reached)

    def refute(self) -> None:
        self.known = Interval(math.inf, math.inf)

    def rounded(self, shifts: Reals) -> Rationals:
        """On a grid so fine that little is lost, but on which the shifted model keeps its range."""
        shifts = np.clip(np.nan_to_num(shifts), -(2.0**60), 2.0**60)
        sizes = np.abs(shifts)
        reach = max(self.problem.span + 4 * sizes.sum(), 64 * sizes.max(initial=1))
        scale = min(_FINEST, power_of_two_below(2**57 / reach))
        return Rationals(np.rint(shifts * scale).astype(np.int64), scale)

    def offer_shifts(self, shifts: Rationals, stop: Stop | None = None) -> Prices | None:
        alive = self.support.alive
        prices = cheapest(self.regions, alive, shifts, self.most_entries, stop or self.stop)
        if prices is None:
            return None
        bound = prices.total
        if bound > 1.001 * self.problem.span:  # no solution costs as much; span is a float
            self.refute()
        elif bound >= self.known.lower:
            self.known = replace(self.known, lower=bound, prices=prices)
        return prices

    def offer_point(self, point: Point) -> None:
        value, count = point.value(self.regions), self.problem.variables
        values = point.columns.values
        values = values[values < self.regions.value_start[count]]
        if len(values) == count:
            self.offer_assignment((values - self.regions.value_start[:count]).astype(np.int32))
        if value < self.known.upper:
            self.known = replace(self.known, upper=value, point=point)

    def offer_assignment(self, values: Int32s) -> None:
        if (total := self.problem.total(values)) < min(INFINITE, self.known.upper):
            self.known = replace(self.known, upper=Fraction(total), point=values)
