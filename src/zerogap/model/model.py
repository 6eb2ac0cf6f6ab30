"""The model: variables, and a sum of weighted cost functions over them."""

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zerogap.errors import ModelError
from zerogap.model.building import EXPANSION_LIMIT, Built, Rounding, build
from zerogap.model.costs import (
    INFINITY,
    Costs,
    Exact,
    Int32s,
    Int64s,
    Number,
    as_costs,
    exact_number,
)
from zerogap.model.field import ScaledField, field_of
from zerogap.model.freeze import Batch, Pool
from zerogap.model.network import Functions, Network, Terms
from zerogap.model.tables import SparseTable, Table
from zerogap.model.variables import Assignment, Variable, Variables

if TYPE_CHECKING:
    from zerogap.model.keywords.term import KeywordTerm


class Model:
    """A valued CSP: minimise (or maximise) a sum of terms over finite variables.

    `top` is a strict limit on the total: an assignment must cost less (when maximising, more).
    Floats are rounded to `precision` decimals, or fewer where the range of the totals demands it.
    """

    def __init__(
        self,
        name: str = "",
        *,
        sense: Literal["min", "max"] = "min",
        top: Number | None = None,
        precision: int = 9,
    ) -> None:
        if sense not in ("min", "max"):
            raise ModelError(f"sense: expected 'min' or 'max', not {sense!r}")
        if not isinstance(precision, int) or not 0 <= precision <= 15:
            raise ModelError(f"precision: expected 0 to 15 decimals, not {precision!r}")
        self.name = name
        self._sense: Literal["min", "max"] = sense
        self._top = None if top is None else exact_number(top, "top")
        self._precision = precision
        self._constant: Exact = 0
        self._variables = Variables()
        self._pools: list[Pool] = []
        self._pool_of: dict[Table | SparseTable, int] = {}
        self._rounded: dict[int, Rounding] = {}  # the pools that came rounded
        self._keywords: dict[int, KeywordTerm] = {}  # their terms in the batches cost nothing
        self._expansion_limit = EXPANSION_LIMIT
        self._batches: list[Batch] = []
        self._field: ScaledField | None = None  # terms from arrays, which precede the batches
        self._term_names: dict[int, str] = {}
        self._num_terms = 0
        self._frozen: Built | None = None
        self._is_energy = False  # the objective is minus the logarithm of a product
        self._shape: tuple[int, ...] | None = None  # of the grid that the variables form

    @staticmethod
    def from_grid(
        unary: ArrayLike,
        pairwise: ArrayLike,
        *,
        weights: object = 1,
        neighbours: int | None = None,
        precision: int = 9,
        memory_limit: int | None = None,
    ) -> "Model":
        """A grid in row-major order, from costs of shape (H, W, D) or (Z, H, W, D), and (D, D).

        `neighbours` is 4 (the default) or 8 in 2-D, and 6 in 3-D. `weights` multiplies `pairwise`:
        one number, or a list with a number or an array for each direction of edge, in the order
        right, down, down-right, down-left; in 3-D right, down, next slice. A model that needs more
        than `memory_limit` bytes (by default the machine's memory) is refused.
        """
        from zerogap.model.arrays import from_grid

        return from_grid(unary, pairwise, weights, neighbours, precision, memory_limit)

    @staticmethod
    def from_edges(
        unary: ArrayLike,
        edges: object,
        pairwise: ArrayLike,
        *,
        weights: object = None,
        precision: int = 9,
        memory_limit: int | None = None,
    ) -> "Model":
        """A graph, from costs of shape (N, D), edges of shape (M, 2), and (D, D) or (M, D, D).

        `weights` is one number, or one for each edge. `edges` may be a SciPy sparse matrix: each
        stored entry is then one edge, from its row to its column, with the entry as its weight.
        """
        from zerogap.model.arrays import from_edges

        return from_edges(unary, edges, pairwise, weights, precision, memory_limit)

    @property
    def sense(self) -> Literal["min", "max"]:
        return self._sense

    @property
    def top(self) -> Exact | None:
        return self._top

    @property
    def num_variables(self) -> int:
        return len(self._variables)

    @property
    def num_terms(self) -> int:
        return self._num_terms

    @property
    def domains(self) -> Int32s:
        """The number of values of each variable."""
        return self._variables.domains

    def variable_name(self, variable: Variable) -> str:
        return self._variables.name(self._variables.index(variable, "variable"))

    def value_names(self, variable: Variable) -> tuple[str, ...] | None:
        """The names of a variable's values, or None if they are only numbered."""
        return self._variables.value_names.get(self._variables.index(variable, "variable"))

    def term_name(self, term: int) -> str:
        """The name given to a term; `fi` for an unnamed term i."""
        if not isinstance(term, int | np.integer) or not 0 <= term < self._num_terms:
            raise ModelError(f"term: there is no term {term!r} among {self._num_terms}")
        return self._term_names.get(term, f"f{term}")

    def add_variable(self, name: str | None, values: int | Iterable[object]) -> int:
        """Add a variable with a number of values, or a list of their names. Returns its index."""
        self._frozen = None
        return self._variables.add(name, values)

    def add_variables(self, domains: ArrayLike) -> range:
        """Add one unnamed variable for each domain size. Returns their indices."""
        self._frozen = None
        return self._variables.extend(np.asarray(domains))

    def add_constant(self, cost: Number) -> None:
        self._frozen = None
        self._constant += exact_number(cost, "cost")

    def add_term(
        self,
        scope: Variable | Sequence[Variable],
        costs: object,
        *,
        weight: Number = 1,
        name: str | None = None,
    ) -> int:
        """Add `weight` times a function of the scope's variables. Returns the term's index.

        `costs` is a Table or SparseTable, which terms can share, or an array for a Table: one axis
        for each variable, or flat in row-major order. A repeated variable reads the diagonal.
        """
        where = f"term {name if name is not None else self._num_terms!r}"
        variables = self._scope(scope, where)
        shape = tuple(self._variables.size(x) for x in variables)
        if not isinstance(costs, Table | SparseTable):
            costs = as_costs(costs, where)
            if costs.values.ndim <= 1 and costs.values.size == math.prod(shape):
                costs = costs._replace(values=costs.values.reshape(shape))
        found = costs.values.shape if isinstance(costs, Costs) else costs.shape
        if found != shape:
            raise ModelError(f"{where}: the table has shape {found}, but the scope needs {shape}")
        scopes = np.array([variables], np.int32)
        term = self._add(scopes, costs, as_costs(weight, f"{where}: weight"), where)[0]
        if name is not None:
            self._term_names[term] = str(name)
        return term

    def add_terms(self, scopes: ArrayLike, costs: object, *, weights: object = 1) -> range:
        """Add one term for each row of variable indices in `scopes`. Returns their indices.

        `costs` is one function for all rows, or an array with a table for each along its first
        axis. `weights` is one number, or one for each row.
        """
        rows = self._check_scopes(scopes)
        if not isinstance(costs, Table | SparseTable):
            costs = as_costs(costs, "costs")
        shape = costs.values.shape if isinstance(costs, Costs) else costs.shape
        if isinstance(costs, Costs) and len(shape) == rows.shape[1] + 1 and shape[0] == len(rows):
            shape = shape[1:]
        if len(shape) != rows.shape[1]:
            raise ModelError(f"costs: shape {shape} does not fit scopes of shape {rows.shape}")
        wrong = self.domains[rows] != np.array(shape, np.int32)
        if wrong.any():
            row = int(np.argmax(wrong.any(axis=1)))
            needed = tuple(self.domains[rows[row]].tolist())
            raise ModelError(
                f"costs: the table has shape {shape}, but scopes[{row}] needs {needed}"
            )
        return self._add(rows, costs, as_costs(weights, "weights"), "costs")

    def add_linear(
        self,
        scope: Sequence[Variable],
        coefficients: Iterable[Number | Iterable[Number]],
        comparator: Literal["==", "!=", "<=", "<", ">=", ">"],
        bound: Number,
        *,
        penalty: Number = math.inf,
        name: str | None = None,
    ) -> int:
        """Require a sum over the scope to compare with `bound`. Returns the term's index.

        A coefficient multiplies its variable's value index, or is a list with a number for each
        value. A violation worsens the objective by `penalty`.
        """
        from zerogap.model.keywords.arguments import linear

        variables = self._scope(scope, "scope")
        term = linear(self._variables, variables, coefficients, comparator, bound, penalty)
        return self._add_keyword(term, name)

    def add_all_different(
        self,
        scope: Sequence[Variable],
        *,
        excepted: Iterable[int | str] = (),
        penalty: Number = math.inf,
        name: str | None = None,
    ) -> int:
        """Require distinct values, apart from the `excepted` ones. Returns the term's index.

        Each equal pair worsens the objective by `penalty`.
        """
        from zerogap.model.keywords.arguments import all_different

        term = all_different(self._variables, self._scope(scope, "scope"), excepted, penalty)
        return self._add_keyword(term, name)

    def add_automaton(
        self,
        scope: Sequence[Variable],
        transitions: Iterable[Sequence[object]],
        start: Hashable,
        accepting: Iterable[Hashable],
        *,
        name: str | None = None,
    ) -> int:
        """Require an automaton to accept the scope's values, in order. Returns the term's index.

        A transition is (state, value, next state), with a cost as an optional fourth item. The
        best accepting run adds its costs to the objective.
        """
        from zerogap.model.keywords.arguments import automaton

        variables, sign = self._scope(scope, "scope"), 1 if self._sense == "min" else -1
        term = automaton(self._variables, variables, transitions, start, accepting, sign)
        return self._add_keyword(term, name)

    def evaluate(self, assignment: Assignment) -> Exact | float:
        """The exact objective of an assignment; inf (-inf when maximising) if it is infeasible.

        Values are indices or names, in variable order or in a mapping by variable.
        """
        return self._value(self._total(assignment))

    def term_costs(self, assignment: Assignment) -> list[Exact | float]:
        """What each term adds to an assignment's objective; inf or -inf if it forbids it."""
        costs, penalties = self._numerators(assignment)
        totals = [None if cost == INFINITY else cost for cost in costs.tolist()]
        values = {total: self._value(total) for total in {*totals, *penalties.values()}}
        return [values[penalties.get(term, total)] for term, total in enumerate(totals)]

    def __repr__(self) -> str:
        sizes = f"{self.num_variables} variables, {self.num_terms} terms"
        return f"<Model {self.name!r}: {self.sense}, {sizes}>"

    def _repr_html_(self) -> str:
        from zerogap.report import notebook

        return notebook.model_html(self)

    def _total(self, assignment: Assignment) -> int | None:
        """In the network's units. None if the assignment is infeasible."""
        network = self._built().tables
        if (field := field_of(network)) is not None:
            total = field.total(self._variables.indices(assignment, "assignment"))
            return None if total == INFINITY else total
        costs, penalties = self._numerators(assignment)
        if costs.max(initial=0) == INFINITY or None in penalties.values():
            return None
        total = network.offset + int(costs.sum()) + sum(filter(None, penalties.values()))
        return total if network.top is None or total < network.top else None

    def _numerators(self, assignment: Assignment) -> tuple[Int64s, dict[int, int | None]]:
        """The costs of the tables, and by their definitions those of the keyword terms."""
        network = self._built().tables
        values = self._variables.indices(assignment, "assignment")
        penalties = {
            index: term.cost(values[list(term.scope)].tolist(), network.denominator)
            for index, term in self._keywords.items()
        }
        return network.term_costs(values), penalties

    def _value(self, total: int | None) -> Exact | float:
        if total is None:
            return -math.inf if self._sense == "max" else math.inf
        return self._network().objective(total)

    def _scope(self, scope: Variable | Sequence[Variable], where: str) -> list[int]:
        listed = scope if isinstance(scope, Iterable) and not isinstance(scope, str) else [scope]
        return [self._variables.index(x, where) for x in listed]

    def _add_keyword(self, term: "KeywordTerm", name: str | None) -> int:
        index = self.add_term([], _NOTHING, name=name)
        self._keywords[index] = term
        return index

    def _check_scopes(self, scopes: ArrayLike) -> Int32s:
        try:
            rows: NDArray[Any] = np.asarray(scopes)
        except ValueError:
            raise ModelError("scopes: the rows differ in length") from None
        rows = rows[:, np.newaxis] if rows.ndim == 1 else rows
        if rows.ndim != 2 or (rows.size and rows.dtype.kind not in "iu"):
            raise ModelError("scopes: expected a 2-D array of variable indices")
        if rows.size and not 0 <= rows.min() <= rows.max() < self.num_variables:
            row, column = np.argwhere((rows < 0) | (rows >= self.num_variables))[0]
            raise ModelError(
                f"scopes[{row}]: there is no variable {rows[row, column]} in the model"
            )
        return rows.astype(np.int32, order="C")

    def _add(
        self, scopes: Int32s, function: Costs | Table | SparseTable, weights: Costs, where: str
    ) -> range:
        weight = weights.values
        if weight.shape not in ((), (len(scopes),)):
            raise ModelError(f"weights: expected 1 or {len(scopes)}, not shape {weight.shape}")
        if weight.size and not 0 <= weight.min() <= weight.max() < INFINITY:
            raise ModelError(f"{where}: weights must be finite and not negative")
        costs = function if isinstance(function, Costs) else function._costs
        if costs.has_minus_infinity and self._sense == "min":
            raise ModelError(f"{where}: -inf is not a cost when minimising")
        if isinstance(function, Costs):
            own = costs.values.ndim > scopes.shape[1]
            functions = Functions.dense(costs.values if own else costs.values[np.newaxis])
        else:
            own, functions = False, function._functions
        if weights.is_float and costs.is_float:
            # Rounding the products keeps the error to half a step for each term.
            own = weight.ndim > 0 or own
            functions = _weighted(functions, weight)
            function, weights = costs, Costs(np.array(1))
        pool = len(self._pools)
        if not isinstance(function, Costs):
            pool = self._pool_of.setdefault(function, pool)
        if pool == len(self._pools):
            self._pools.append(Pool(functions, costs.denominator))
        terms = Terms.uniform(scopes, np.arange(len(scopes)) if own else 0, weights.values)
        return self._append(Batch(pool, terms, weights.denominator))

    def _append(self, batch: Batch) -> range:
        self._batches.append(batch)
        self._frozen = None
        self._num_terms += batch.terms.size
        return range(self._num_terms - batch.terms.size, self._num_terms)

    def _add_flat(
        self, functions: Functions, terms: Terms, denominator: int = 1, *, rounded: bool = False
    ) -> range:
        """Adopt arrays that a reader has checked. Costs are int64, or float64 to be rounded.

        `rounded` says that the integers were floats, rounded to the grid 1 / `denominator`.
        """
        if rounded:
            grid = Fraction(1, denominator)
            self._rounded[len(self._pools)] = Rounding(grid, terms.size * grid / 2)
        self._pools.append(Pool(functions, denominator))
        return self._append(Batch(len(self._pools) - 1, terms))

    def _adopt(self, scaled: ScaledField) -> None:
        """Take a field on all the variables as the first terms."""
        self._field, self._frozen = scaled, None
        self._num_terms = scaled.field.size + len(scaled.field.edges)

    def _built(self) -> Built:
        if self._frozen is None:
            self._frozen = build(self)
        return self._frozen

    def _network(self) -> Network:
        """The model as flat integer arrays. Term i of the model is term i of the network.

        A keyword term costs nothing there. Its decomposition follows the model's own variables
        and terms.
        """
        return self._built().network

    def _term_scope(self, term: int) -> list[int]:
        if term in self._keywords:
            return list(self._keywords[term].scope)
        return [int(x) for x in self._network().terms.scope(term)]

    def _term_owner(self) -> Int64s:
        """The term of the model that each term of the network comes from."""
        return np.concatenate([np.arange(self._num_terms), self._built().owners])


_NOTHING = Table(0)


def _weighted(functions: Functions, weight: NDArray[Any]) -> Functions:
    """Float functions times float weights: one weight for all, or a function for each weight."""
    if functions.size == 1 and weight.size != 1:
        functions = Functions.join([functions] * weight.size)
    factor = np.repeat(np.broadcast_to(weight, functions.size), np.diff(functions.cost_start))
    return functions._replace(costs=np.where(factor == 0, 0.0, functions.costs) * factor)
