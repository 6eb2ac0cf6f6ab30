"""From a model, and the name of a relaxation, to the functions of its LP."""

import logging
import math
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from zerogap._native.solver import Problem
from zerogap.errors import ModelError
from zerogap.model import Model
from zerogap.model.costs import INFINITY, TOTAL_LIMIT, Int64s, Number, exact_number
from zerogap.model.dense import densified
from zerogap.model.network import Functions, Network, exact_sum, starts
from zerogap.relax.problem import to_problem
from zerogap.relax.program import check_size, too_large
from zerogap.relax.regions import Regions, owners
from zerogap.relax.triples import check_triples, with_triples

Relaxation = Literal["blp", "blpg", "large-constant", "osac", "sa23"]
RELAXATIONS: tuple[Relaxation, ...] = get_args(Relaxation)

_FEW_ENTRIES = 2**18  # sparse tables that have no more in all are written out
_LIGHT = 20  # bytes for each nonzero of a table that only the ascent reads


@dataclass(frozen=True, eq=False)
class Form:
    """Term i of the model is term i of `network`, which is dense."""

    model: Model
    relaxation: Relaxation
    network: Network
    problem: Problem
    basic: Regions

    @property
    def merges(self) -> bool:
        return _merges(self.relaxation)

    @property
    def constant(self) -> int:
        """What the regions' costs leave out of the network's total."""
        return self.network.offset + self.problem.constant

    @cached_property
    def scopes(self) -> list[tuple[int, ...]]:
        """The set of variables of each term."""
        return _scope_sets(self.network)

    @cached_property
    def parents(self) -> dict[int, int]:
        """The factor of each term on two or more variables. It follows the order of a Problem."""
        keys = [(len(s), s, 0 if self.merges else t) for t, s in enumerate(self.scopes)]
        number = {key: f for f, key in enumerate(sorted({key for key in keys if key[0] > 1}))}
        return {t: number[key] for t, key in enumerate(keys) if key[0] > 1}

    def table(self, term: int) -> Int64s:
        """The weighted costs of a term, flat, on its set of variables in increasing order."""
        functions, terms = self.network.functions, self.network.terms
        f = terms.function[term]
        sizes = self.network.domains[terms.scope(term)].tolist()
        scope, entries = terms.scope(term).tolist(), np.zeros(1, np.int64)
        for x in self.scopes[term]:
            stride = sum(math.prod(sizes[i + 1 :]) for i, y in enumerate(scope) if y == x)
            entries = np.add.outer(entries, stride * np.arange(sizes[scope.index(x)])).reshape(-1)
        costs = functions.costs[functions.cost_start[f] + entries]
        forbidden = costs == INFINITY
        return np.where(forbidden, INFINITY, np.where(forbidden, 0, costs) * terms.weight[term])

    def full(self, memory: int) -> Regions:
        """The regions of the relaxation itself."""
        if self.relaxation != "sa23" or self.problem.variables < 3:
            return self.basic
        regions = with_triples(self.problem, self.basic)
        check_size(*regions.shape, memory)
        return regions


def check_relaxation(model: Model, relaxation: str, constant: Number | None) -> None:
    if not isinstance(model, Model):
        raise ModelError(f"model: expected a Model, not {type(model).__name__}")
    if not isinstance(relaxation, str) or relaxation not in RELAXATIONS:
        raise ModelError(
            f"relaxation: expected one of {', '.join(RELAXATIONS)}, not {relaxation!r}"
        )
    if constant is not None and relaxation != "large-constant":
        raise ModelError("constant: only the relaxation 'large-constant' takes one")


def relaxed_network(model: Model, relaxation: Relaxation, constant: Number | None) -> Network:
    """The terms whose LP is meant."""
    network = model._network()
    if model._keywords:
        logging.getLogger("zerogap").info("keyword functions are relaxed as their decompositions")
    return _with_large_constant(network, constant) if relaxation == "large-constant" else network


def make_form(model: Model, relaxation: Relaxation, network: Network, memory: int) -> Form:
    if relaxation == "sa23":
        check_triples(network.domains, memory)
    network = densified(_written_out(network, relaxation, memory))
    _check_ascent(network, memory)
    problem = to_problem(network, merge_scopes=_merges(relaxation))
    return Form(model, relaxation, network, problem, Regions.basic(problem))


def least_total(network: Network) -> int:
    """A bound on every relaxation that takes no work: each term at its least."""
    least = np.minimum.reduceat(network.functions.costs, network.functions.cost_start[:-1])
    least = np.where(least == INFINITY, 0, least)[network.terms.function]
    return network.offset + exact_sum(least * network.terms.weight)


def _merges(relaxation: Relaxation) -> bool:
    return relaxation in ("osac", "sa23")


def _scope_sets(network: Network) -> list[tuple[int, ...]]:
    flat, start = network.terms.scopes.tolist(), network.terms.scope_start.tolist()
    return [tuple(sorted(set(flat[start[t] : start[t + 1]]))) for t in range(len(start) - 1)]


def _with_large_constant(network: Network, constant: Number | None) -> Network:
    """Each forbidden tuple costs `constant` instead, whatever its term's weight."""
    functions, terms = network.functions, network.terms
    given = None if constant is None else Fraction(exact_number(constant, "constant"))
    if given is not None and given < 0:
        raise ModelError(f"constant: expected a number of 0 or more, not {constant!r}")
    forbidden, first = functions.costs == INFINITY, functions.cost_start[:-1]
    hard = np.flatnonzero(np.logical_or.reduceat(forbidden, first)[terms.function])
    if not len(hard):
        return network
    finite = np.where(forbidden, 0, functions.costs)
    high, low = np.maximum.reduceat(finite, first), np.minimum.reduceat(finite, first)
    span = exact_sum((high.clip(min=0) - low.clip(max=0))[terms.function] * terms.weight)
    large = Fraction(span + network.denominator) if given is None else given * network.denominator
    finer, cost = large.denominator, large.numerator
    if max(span, 1, int(terms.weight.max())) * finer + cost * len(hard) >= TOTAL_LIMIT:
        raise ModelError(
            f"constant: totals could overflow with {large / network.denominator} in "
            f"{len(hard)} terms; numerators must stay below 2^60"
        )
    weight, function = terms.weight * finer, terms.function.copy()
    uses = np.column_stack([function[hard], weight[hard]])
    distinct, which = np.unique(uses, axis=0, return_inverse=True)
    parts = [functions]
    for f, times in distinct.tolist():
        own = slice(functions.cost_start[f], functions.cost_start[f + 1])
        parts.append(_function(functions, f, np.where(forbidden[own], cost, finite[own] * times)))
    function[hard], weight[hard] = functions.size + which.reshape(-1), 1
    return replace(
        network,
        functions=Functions.join(parts),
        terms=terms._replace(function=function, weight=weight),
        offset=network.offset * finer,
        denominator=network.denominator * finer,
        top=None if network.top is None else network.top * finer,
    )


def _function(functions: Functions, f: int, costs: Int64s, *, full: bool = False) -> Functions:
    """Function f alone, with other costs. `full` says that they list every tuple."""
    shape = np.array(functions.shape(f), np.int32)
    tuples = functions.tuples[functions.tuple_start[f] : functions.tuple_start[f + (not full)]]
    sparse = functions.sparse[f : f + 1] & (not full)
    lengths = (starts([len(array)]) for array in (shape, costs, tuples))
    return Functions(next(lengths), shape, next(lengths), costs, next(lengths), tuples, sparse)


def _written_out(network: Network, relaxation: Relaxation, memory: int) -> Network:
    """Write a sparse table in full wherever its tree of pieces would change the LP's value."""
    functions, terms = network.functions, network.terms
    sparse = np.flatnonzero(functions.sparse[terms.function])
    if not len(sparse):
        return network
    used = terms.function[sparse].tolist()
    sizes = {f: math.prod(functions.shape(f)) for f in set(used)}
    if relaxation != "sa23" and sum(sizes[f] for f in used) > _FEW_ENTRIES:
        scopes = _scope_sets(network)
        shared = Counter(scopes if _merges(relaxation) else ())
        arity = np.diff(terms.scope_start).tolist()
        sparse = sparse[[len(scopes[t]) < arity[t] or shared[scopes[t]] > 1 for t in sparse]]
    wanted, which = np.unique(terms.function[sparse], return_inverse=True)
    shapes = [functions.shape(f) for f in wanted.tolist()]
    nonzeros = sum(len(shape) * math.prod(shape) for shape in shapes)
    check_size(sum(map(sum, shapes)), sum(map(math.prod, shapes)), nonzeros, memory, _LIGHT)
    parts = [functions]
    for f, shape in zip(wanted.tolist(), shapes, strict=True):
        default, rows, costs = functions.listed(f)
        strides = np.array([math.prod(shape[i + 1 :]) for i in range(len(shape))], np.int64)
        table = np.full(sizes[f], default, np.int64)
        table[rows @ strides] = costs
        parts.append(_function(functions, f, table, full=True))
    function = terms.function.copy()
    function[sparse] = functions.size + which
    return replace(
        network, functions=Functions.join(parts), terms=terms._replace(function=function)
    )


def _check_ascent(network: Network, memory: int) -> None:
    """The ascent holds some copies of the rows, and of each table under each of its weights."""
    terms = network.terms
    arity, entries = np.diff(terms.scope_start), np.diff(network.functions.cost_start)
    values = int(network.domains.sum(dtype=np.int64))
    slots = int(network.domains[terms.scopes] @ (arity > 1)[owners(terms.scope_start)].astype(int))
    rows, columns = slots + len(network.domains), values + int(entries[terms.function].sum())
    nonzeros = slots + values + int(entries[terms.function] @ arity)
    if _LIGHT * nonzeros + 128 * (slots + values) > memory:
        uses = np.unique(np.column_stack([terms.function, terms.weight, arity]), axis=0)
        needed = _LIGHT * int(entries[uses[:, 0]] @ uses[:, 2]) + 128 * (slots + values)
        if needed > memory:
            raise too_large(rows, columns, nonzeros, needed, memory)
