"""Finishing an LP from good shifts: HiGHS sees only the columns that they leave undecided.

The dual simplex method starts at those shifts and moves them little, so dear columns tend to stay
dear. Any that turns cheap joins the others, and the LP is solved again.
"""

import math
from typing import Literal

import numpy as np

from zerogap.model.costs import Int64s
from zerogap.relax.exact import made_exact, solve_exactly
from zerogap.relax.highs import Highs
from zerogap.relax.interval import Task
from zerogap.relax.prices import Point, Prices, price, reals
from zerogap.relax.program import Program, Solution, bytes_needed, check_size
from zerogap.relax.rationals import Integers, Rationals, Reals, sums, with_room
from zerogap.relax.regions import Columns, Regions, owners, ranges

Outcome = Literal["solved", "too large", "too narrow"]

_EVERYTHING = 2.0**200  # as a tolerance


def effort(rows: int, columns: int) -> float:
    """A guess at HiGHS's work, in the time of reading a table entry."""
    return 2e6 + rows * (1e4 + 3 * rows) + 1e3 * columns


def finish_whole(task: Task) -> None:
    regions = task.regions
    check_size(*regions.shape, task.memory)
    columns = regions.finite_columns(task.support.alive)
    known = task.known.prices
    shifts = known.shifts if known else Rationals(np.zeros(regions.slot_start[-1], np.int64))
    part = _Part(regions, shifts, columns)
    solution = solve_exactly(part.program, task.stop)
    if solution.status == "infeasible":
        task.refute()
    elif solution.status == "optimal":
        part.offer(task, solution)


def finish_near(task: Task, shifts: Rationals, tolerance: float, allowance: float) -> Outcome:
    """Start from the columns within `tolerance` of the cheapest in their regions."""
    regions = task.regions
    columns = _within(task, shifts, tolerance)
    while columns is not None and task.is_open:
        part = _Part(regions, shifts, columns)
        needed = _effort_on(task, part.program)
        if (allowance := allowance - needed) < 0:
            break
        task.effort += needed
        highs = Highs(part.program, task.stop)
        if highs.run() != "optimal":
            return "too narrow"
        moved = part.moved(highs.solution()[1])
        prices = task.offer_shifts(task.rounded(moved))
        if prices and not _has_better_columns(regions, prices, columns):
            solution = made_exact(part.program, highs, task.stop)
            if solution is None:
                return "too narrow"
            prices = part.offer(task, solution)
        if prices is None or not task.is_open:
            break
        nearby = _within(task, prices.shifts, tolerance / 4)
        columns = nearby and _joined(regions, columns, nearby)
    return "solved" if task.known.closed else "too large"


def try_likeliest(
    task: Task, shifts: Rationals, tolerance: float, most: int, allowance: float
) -> bool:
    """Lower the upper end, by the LP on at most so many of each variable's cheapest values.

    Where ties abound, the undecided region stays large, though a solution needs little of it.
    Returns whether more values may help.
    """
    regions, alive = task.regions, task.support.alive
    moved = sums(shifts.numerators, regions.slot_value, len(alive)) / shifts.denominator
    costs, first = np.where(alive, regions.unary + moved, np.inf), regions.value_start[:-1]
    is_near = costs <= np.minimum.reduceat(costs, first)[regions.value_child] + tolerance
    rank = np.empty(len(alive), np.int64)
    rank[np.lexsort((costs, regions.value_child))] = ranges(0 * first, regions.sizes)
    is_pair = regions.value_child >= task.problem.variables
    if not task.is_open or not (is_near & ~is_pair & (rank >= most)).any():
        return False
    narrower = Task(
        task.problem, regions.narrowed(is_pair | is_near & (rank < most)), task.stop, task.memory
    )
    columns = _within(narrower, shifts, _EVERYTHING) if narrower.is_open else None
    if columns is None:
        return True
    part = _Part(narrower.regions, shifts, columns)
    if (needed := _effort_on(task, part.program)) > allowance:
        return False
    task.effort += needed
    highs = Highs(part.program, task.stop)
    if highs.run() == "optimal" and (solution := made_exact(part.program, highs, task.stop)):
        task.offer_point(part.point(solution.primal))
    return True


def _effort_on(task: Task, program: Program) -> float:
    shape = len(program.sides), len(program.costs), len(program.row)
    return effort(*shape[:2]) if bytes_needed(*shape) <= task.memory else math.inf


def _has_better_columns(regions: Regions, prices: Prices, columns: Columns) -> bool:
    """Whether a column that was left out is cheaper by more than rounding explains."""
    inside = price(regions, prices.shifts, columns)
    losses = inside.child_minima - prices.child_minima, inside.parent_minima - prices.parent_minima
    return any((loss > 64).any() for loss in losses)


def _within(task: Task, shifts: Rationals, tolerance: float) -> Columns | None:
    regions = task.regions
    found = regions.kernel.cheap(reals(shifts), tolerance, task.most_entries, task.stop)
    if found is None:
        return None
    columns = Columns(np.flatnonzero(task.support.alive), found[::2], found[1::2])
    prices = price(regions, shifts, columns)
    excess = prices.of_values - prices.child_minima[regions.value_child[columns.values]]
    chosen = np.zeros(len(regions.unary), np.bool_)
    chosen[columns.values[excess <= math.ceil(tolerance * 2**40) * shifts.denominator >> 40]] = True
    chosen[regions.slot_value[regions.incidence(columns.parent, columns.entry).slots]] = True
    return columns._replace(values=np.flatnonzero(chosen))


def _joined(regions: Regions, one: Columns, other: Columns) -> Columns:
    first = regions.entry_start
    keys = np.union1d(first[one.parent] + one.entry, first[other.parent] + other.entry)
    parent = np.searchsorted(first, keys, side="right") - 1
    return Columns(np.union1d(one.values, other.values), parent, keys - first[parent])


class _Part:
    """The LP on some columns, which include the values of their entries, less its forced parts.

    A child with one value is decided. A parent with one undecided child, and an entry for each of
    its values, has that child's weights. Neither needs a row or a column.
    """

    def __init__(self, regions: Regions, shifts: Rationals, columns: Columns) -> None:
        self._regions, self._columns = regions, columns
        values, parent, entry = columns
        counts = np.bincount(regions.value_child[values], minlength=len(regions.sizes))
        link_parent, is_open = owners(regions.link_start), counts[regions.child] > 1
        open_links = np.add.reduceat(is_open, regions.link_start[:-1], dtype=np.int64)
        choices = np.maximum.reduceat(counts[regions.child], regions.link_start[:-1])
        follows = (open_links <= 1) & (np.bincount(parent) == choices)

        # A follower's entries each take the weight of one value, which takes their cost.
        prices = price(regions, shifts, columns)
        costs = prices.of_entries - prices.parent_minima[parent]
        start, slots = regions.incidence(parent, entry)
        value_counts = counts[regions.value_child[regions.slot_value[slots]]]
        lead = np.maximum.reduceat(np.where(value_counts > 1, slots, -1), start[:-1])
        lead = np.where(lead < 0, slots[start[:-1]], lead)
        self._follows, self._lead_value = follows[parent], regions.slot_value[lead]
        taken = sums(costs[self._follows], lead[self._follows], len(regions.slot_value))
        self._shifts = shifts.plus(Rationals(taken, shifts.denominator))
        prices = price(regions, self._shifts, columns)

        chosen = np.zeros(len(regions.unary), np.bool_)
        chosen[values] = True
        has_rows = np.repeat(is_open & ~follows[link_parent], np.diff(regions.slot_start))
        self._slots = np.flatnonzero(has_rows & chosen[regions.slot_value])
        self._open = counts[regions.value_child[values]] > 1
        inside = Columns(values[self._open], parent[~self._follows], entry[~self._follows])
        of_values = prices.of_values - prices.child_minima[regions.value_child[values]]
        self.program = regions.program(inside, self._slots, np.flatnonzero(counts > 1))._replace(
            costs=np.concatenate([of_values[self._open], costs[~self._follows]])
        )

    def moved(self, duals: Reals) -> Reals:
        """The shifts that go with HiGHS's duals."""
        shifts = reals(self._shifts)
        shifts[self._slots] += duals[: len(self._slots)] / self._shifts.denominator
        return shifts

    def offer(self, task: Task, solution: Solution) -> Prices | None:
        task.offer_point(self.point(solution.primal))
        duals, denominator = solution.dual
        step = sums(duals[: len(self._slots)], self._slots, len(self._regions.slot_value))
        shifts = self._shifts.plus(Rationals(step, denominator * self._shifts.denominator))
        return task.offer_shifts(shifts)

    def point(self, primal: Rationals) -> Point:
        values, parent, entry = self._columns
        found, one = with_room(primal.numerators, primal.denominator), primal.denominator
        mu: Integers = np.full(len(values), one, found.dtype)
        opened = int(self._open.sum())
        mu[self._open] = found[:opened]
        lam = mu[np.searchsorted(values, self._lead_value)]
        lam[~self._follows] = found[opened:]
        on_values: Int64s = np.flatnonzero(mu != 0)
        on_entries: Int64s = np.flatnonzero(lam != 0)
        columns = Columns(values[on_values], parent[on_entries], entry[on_entries])
        return Point(columns, Rationals(np.concatenate([mu[on_values], lam[on_entries]]), one))
