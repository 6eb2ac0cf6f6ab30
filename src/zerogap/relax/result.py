"""The value of a relaxation, and the solutions that show it."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from zerogap.errors import ModelError
from zerogap.model import Model
from zerogap.model.costs import Exact, simplest
from zerogap.model.network import Network
from zerogap.model.variables import Variable
from zerogap.relax.duals import Duals, term_duals
from zerogap.relax.equivalent import equivalent_model
from zerogap.relax.forms import Form, Relaxation, least_total
from zerogap.relax.interval import Interval, Task
from zerogap.relax.prices import Point


class Stage(NamedTuple):
    form: Form
    task: Task
    is_final: bool  # or else a weaker LP, solved on the way


@dataclass(frozen=True, eq=False)
class Bound:
    """Values are exact, in the model's own units and direction."""

    status: Literal["optimal", "infeasible", "bounded"]
    relaxation: Relaxation
    value: Exact | None
    """The LP's optimum. After a stop, the end of `interval` that bounds the model's optimum."""
    interval: tuple[Exact | None, Exact | None]
    """The LP's optimum lies in here. An end that is infinite or unknown is None."""
    seconds: float
    _stage: Stage | None = field(repr=False)
    _known: Interval = field(repr=False)

    def mu(self, variable: Variable) -> list[Exact]:
        """The weight of each value of a variable, in an optimal solution."""
        _, task, _ = self._optimal()
        x, point = self._index(variable), self._known.point
        first, last = task.regions.value_start[x : x + 2].tolist()
        if not isinstance(point, Point):
            return [int(point is not None and point[x] == a) for a in range(last - first)]
        weights: list[Exact] = [0] * (last - first)
        for i in range(*np.searchsorted(point.columns.values, [first, last])):
            weights[point.columns.values[i] - first] = _weight(point, i)
        return weights

    def lam(self, term: int) -> dict[tuple[int, ...], Exact]:
        """The tuples of a term that have weight in the same solution, in its scope's order."""
        form, _, _ = self._optimal()
        form.model.term_name(term)
        scope, point = form.model._term_scope(term), self._known.point
        if not isinstance(point, Point):
            assert point is not None
            return {tuple(point[scope].tolist()): 1}
        variables, sizes = form.scopes[term], form.network.domains
        if term in form.model._keywords or max(variables, default=-1) >= form.model.num_variables:
            raise ModelError(f"term {form.model.term_name(term)!r} has no table in the LP")
        if len(variables) < 2:
            entries = enumerate(self.mu(variables[0]) if variables else [1])
            weights = {entry: weight for entry, weight in entries if weight}
        else:
            values, parent, entry = point.columns
            own = range(*np.searchsorted(parent, [form.parents[term], form.parents[term] + 1]))
            weights = {int(entry[i]): _weight(point, len(values) + i) for i in own}
        stride = {x: int(sizes[list(variables[i + 1 :])].prod()) for i, x in enumerate(variables)}
        return {
            tuple(e // stride.get(x, 1) % int(sizes[x]) for x in scope): weight
            for e, weight in weights.items()
        }

    @cached_property
    def duals(self) -> Duals:
        """An optimal solution of the dual LP. Sherali-Adams offers none."""
        form, task, _ = self._optimal()
        if self.relaxation == "sa23":
            raise ModelError("duals: they are not offered for 'sa23'")
        return term_duals(form, task.support, self._known.prices)

    @cached_property
    def removed(self) -> list[tuple[int, int]]:
        """The variables and values that arc consistency removes, as BLPg's first stage does."""
        form, task, _ = self._optimal()
        dead = np.flatnonzero(~task.support.alive)
        dead = dead[dead < task.regions.value_start[form.model.num_variables]]
        variable = task.regions.value_child[dead]
        value = dead - task.regions.value_start[variable]
        return list(zip(variable.tolist(), value.tolist(), strict=True))

    def equivalent_model(self) -> Model:
        """For OSAC: the model after its moves, whose constant is the bound.

        Every assignment keeps its objective, and no term can make it better than the constant.
        """
        if self.relaxation != "osac":
            raise ModelError("equivalent_model: it needs the relaxation 'osac'")
        if self.status == "infeasible" or self._stage is None:
            raise ModelError(f"equivalent_model: there is none, as the status is {self.status}")
        return equivalent_model(self._stage.form, self._stage.task.support, self._known.prices)

    def _optimal(self) -> Stage:
        if self.status != "optimal" or self._stage is None:
            raise ModelError(f"the LP has no optimal solution to show: its status is {self.status}")
        return self._stage

    def _index(self, variable: Variable) -> int:
        return self._optimal().form.model._variables.index(variable, "variable")


def _weight(point: Point, column: int) -> Exact:
    return simplest(Fraction(int(point.weights.numerators[column]), point.weights.denominator))


def conclude(
    relaxation: Relaxation, network: Network, stage: Stage | None, seconds: float
) -> Bound:
    known, constant = Interval(), None
    if stage is not None:
        known = stage.task.known if stage.is_final else stage.task.known.for_a_tighter_lp()
        constant = stage.form.constant
    if known.lower == math.inf:
        return Bound("infeasible", relaxation, None, (None, None), seconds, stage, known)
    constant = least_total(network) if constant is None else constant
    value = network.objective(constant + Fraction(known.lower))
    other = None if known.upper == math.inf else network.objective(constant + Fraction(known.upper))
    interval = (other, value) if network.maximise else (value, other)
    status: Literal["optimal", "bounded"] = "optimal" if known.closed else "bounded"
    return Bound(status, relaxation, value, interval, seconds, stage, known)
