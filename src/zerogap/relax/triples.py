"""Sherali-Adams (2,3): a function on every set of up to three variables, agreeing on all pairs."""

import itertools

import numpy as np

from zerogap._native.solver import Problem
from zerogap.model.costs import Int32s, Int64s
from zerogap.model.network import starts
from zerogap.relax.program import check_size
from zerogap.relax.rationals import Reals
from zerogap.relax.regions import Regions, ranges


def check_triples(domains: Int32s, memory: int) -> None:
    """Refuse the LP by the size of its zero functions alone."""
    count = len(domains)
    sizes, repeats = (array.tolist() for array in np.unique(domains, return_counts=True))
    p1, p2, p3 = (sum(r * d**k for d, r in zip(sizes, repeats, strict=True)) for k in (1, 2, 3))
    pairs, triples = (p1**2 - p2) // 2, (p1**3 - 3 * p1 * p2 + 2 * p3) // 6  # Newton's identities
    slots = (count - 1) * (pairs + p1)
    columns = p1 + 2 * pairs + triples
    check_size(slots + count * (count + 1) // 2, columns, slots + 3 * (pairs + triples), memory)


def with_triples(problem: Problem, basic: Regions) -> Regions:
    """The basic regions keep their numbers, and each parent its first links.

    Every pair is a new child. New parents are zero: the pairs without a factor, which tie those
    children to the variables, and the triples without one.
    """
    count, domain = problem.variables, problem.domain.astype(np.int64)
    left, right = np.triu_indices(count, 1)
    pair_of = np.zeros((count, count), np.int64)
    pair_of[left, right] = np.arange(len(left))
    pair, third = np.nonzero(right[:, np.newaxis] < np.arange(count))
    groups = [  # the factors are sorted by arity
        basic.child[ranges(basic.link_start[:-1][chosen], basic.degrees[chosen])].reshape(-1, arity)
        for arity in np.unique(basic.degrees).tolist()
        for chosen in [basic.degrees == arity]
    ]
    pairs = _without(np.column_stack([left, right]), groups, count)
    triples = _without(np.column_stack([left[pair], right[pair], third]), groups, count)
    links, degrees, table_sizes = [], [], []
    for scopes in (*groups, pairs, triples):
        sizes, arity = domain[scopes], scopes.shape[1]
        strides = np.cumprod(sizes[:, ::-1], axis=1)[:, ::-1] // sizes
        i, j = np.array(list(itertools.combinations(range(arity), 2))).T
        own = [count + pair_of[scopes[:, i], scopes[:, j]], strides[:, i], strides[:, j]]
        columns = np.stack([*own, sizes[:, j]])
        if scopes is not triples:  # these agree with the variables through their pairs
            ones = np.ones_like(scopes)
            columns = np.concatenate([np.stack([scopes, strides, ones, ones]), columns], axis=2)
        links.append(columns.reshape(4, -1))
        degrees.append(np.full(len(scopes), columns.shape[2]))
        table_sizes.append(sizes.prod(axis=1))
    added = np.concatenate(table_sizes[-2:])
    pair_sizes = domain[left] * domain[right]
    return Regions(
        starts(np.concatenate([domain, pair_sizes])),
        np.concatenate([basic.unary, np.zeros(pair_sizes.sum(), np.int64)]),
        starts(np.concatenate(degrees)),
        np.concatenate([basic.table_start, np.full(len(added), len(basic.pool))]),
        np.concatenate(table_sizes),
        np.concatenate([basic.pool, np.zeros(added.max(initial=0), np.int64)]),
        *np.ascontiguousarray(np.concatenate(links, axis=1)),
    )


def _without(scopes: Int64s, groups: list[Int64s], count: int) -> Int64s:
    places = count ** np.arange(scopes.shape[1])
    for taken in groups:
        if taken.shape[1] == scopes.shape[1]:
            scopes = scopes[~np.isin(scopes @ places, taken @ places)]
    return scopes


def lifted_shifts(basic: Regions, shifts: Reals, regions: Regions) -> Reals:
    """The same shifts, on the regions with triples."""
    links = ranges(regions.link_start[: len(basic.degrees)], basic.degrees)
    lifted = np.zeros(regions.slot_start[-1])
    lifted[ranges(regions.slot_start[links], basic.sizes[basic.child])] = shifts
    return lifted
