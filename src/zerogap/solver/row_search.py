"""Branch and cut on an LP that has the model's linear constraints as rows.

The other methods see such constraints as tables, which grow with the weights. This one works on a
relaxation of its own, and evaluates each of its solutions by the model's definitions.
"""

import math
from collections.abc import Iterator

import numpy as np

from zerogap.model import Model
from zerogap.model.costs import Int32s
from zerogap.model.dense import densified
from zerogap.model.keywords.arithmetic import Comparison, Disjunction
from zerogap.model.keywords.automaton import Automaton
from zerogap.model.keywords.exclusion import Largest
from zerogap.model.network import starts
from zerogap.relax.problem import to_problem
from zerogap.relax.row_form import row_form
from zerogap.solver.branch_and_cut import BranchAndCut, Diver, Tree
from zerogap.solver.compact import (
    MOST_ENTRIES,
    CompactLP,
    Constraints,
    Prices,
    find_constraints,
)
from zerogap.solver.core import Core
from zerogap.solver.relaxed import Relaxed
from zerogap.solver.repair import Repair

_ONLY_TABLES = (Automaton, Comparison, Disjunction, Largest)
_EFFORT_OF_AN_ENTRY = 200
_EFFORT_OF_A_TERM = 100_000
_MOST_FIRST_EFFORT = 10**9
_NARROWED = 0.8
_REPAIRING_PER_NODE = 100_000
_WORTH_RESTARTING = 0.6  # the share of its values that a narrowed problem has at most


class RowSearch(BranchAndCut):
    """It outlives the races, and shares only the bounds with them."""

    def __init__(self, core: Core, model: Model) -> None:
        super().__init__(core)
        self._root, self._model = core, model
        self.is_spent = all(isinstance(t.penalty, _ONLY_TABLES) for t in model._keywords.values())
        self._slice = 5 * core.run.options.first_effort  # between chances to restart

    def go_first(self) -> None:
        """Take about the effort that the first stages would spend on the constraints' tables.

        Go on for as long as each doubling narrows the gap well.
        """
        network, bounds, own = self._model._network(), self._root.bounds, self._model.num_terms
        sizes = np.diff(network.functions.cost_start)[network.terms.function[own:]]
        effort = _EFFORT_OF_A_TERM * len(sizes) + _EFFORT_OF_AN_ENTRY * int(sizes.sum())
        if effort < self.head_start:
            return
        self.head_start, gap, effort = 0, math.inf, min(effort, _MOST_FIRST_EFFORT)
        self.advance(effort)
        while bounds.best is not None and 0 < bounds.cutoff - bounds.lower < _NARROWED * gap:
            gap = bounds.cutoff - bounds.lower
            self.advance(effort)
            effort *= 2

    def working_for(self, core: Core) -> "RowSearch":
        self._core, self.bound = core, 0
        return self

    def advance(self, effort: int) -> None:
        while effort > 0 and self._core.is_open and not self.is_spent:
            super().advance(min(effort, self._slice))
            effort -= self._slice
            self._slice += self._slice // 8
            if self._divers and (prices := self._divers[0].tree.root_prices) is not None:
                self._restart_if_smaller(prices)

    def _restart_if_smaller(self, prices: Prices) -> None:
        """Better solutions price out more values at the root, and a smaller LP is quicker."""
        core = self._relaxed
        keep, domain = prices.afford(core.limit), core.problem.domain
        choices = np.add.reduceat(keep, starts(domain)[:-1], dtype=np.int64)
        if choices.min() > 0 and choices[choices > 1].sum() < _WORTH_RESTARTING * len(keep):
            core.narrow(keep, choices)
            core.trace("rows narrowed")
            self._divers = [] if (diver := self._diver(core)) is None else [diver]
            self.is_spent = not self._divers

    def _first_diver(self) -> Diver | None:
        if (form := row_form(self._model)) is None:
            return None
        problem = to_problem(densified(form.network))
        self.overdraft += 2000 * len(form.rows.values)
        if problem.entries > MOST_ENTRIES:
            return None
        self._relaxed = Relaxed(self._root, self._model, form.rows, problem)
        return self._diver(self._relaxed)

    def _diver(self, core: Relaxed) -> Diver | None:
        problem, stop = core.problem, core.run.stop
        self.overdraft += 50 * problem.entries
        if not core.is_open or not problem.variables:
            return None
        if (constraints := find_constraints(problem, stop)) is not None:
            core.shift(constraints.shifts, spare=1e3 * problem.span)
        if not core.is_open:
            return None
        core.run.nodes = 0
        compact = CompactLP(core.problem, constraints or Constraints.none(problem), stop, core.rows)
        return _RepairingDiver(Tree(core), compact)


class _RepairingDiver(Diver):
    def __init__(self, tree: Tree, compact: CompactLP) -> None:
        super().__init__(tree, compact)
        assert compact.linear is not None
        self._repair, self._wait = Repair(compact.problem, compact.linear), 0

    def _offer(self, values: Int32s, prices: Prices | None) -> Iterator[int]:
        core, self._wait = self._core, self._wait - 1
        core.offer(values)
        if self._wait < 0 and prices is not None:
            cutoff = core.bounds.cutoff
            values, effort = self._repair.repaired(values, prices.margins)
            core.offer(values)
            self._wait = 0 if core.bounds.cutoff < cutoff else effort // _REPAIRING_PER_NODE
            yield effort
