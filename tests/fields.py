"""Seeded array models, and their totals worked out without zerogap."""

import itertools
import math
from typing import NamedTuple

import numpy as np

import zerogap as zg
from zerogap import smoothness

FORMS = ["potts", "linear", "convex", "quadratic", "parabola", "tree", "dense", "each"]


class Arrays(NamedTuple):
    unary: np.ndarray  # whole numbers
    edges: np.ndarray
    tables: np.ndarray  # (D, D) or (M, D, D)
    weights: np.ndarray
    forbidden: np.ndarray

    def model(self):
        unary = self.unary
        if self.forbidden.any():
            exact = unary.astype(float if np.abs(unary).max() < 2**53 else object)
            unary = np.where(self.forbidden, math.inf, exact)
        return zg.Model.from_edges(unary, self.edges, self.tables, weights=self.weights)

    def totals(self, values):
        """For each row of labels; 2^62 if it takes a forbidden one."""
        values, nodes = np.atleast_2d(values), np.arange(len(self.unary))
        tables = np.broadcast_to(self.tables, (len(self.edges), *self.tables.shape[-2:]))
        pairs = tables[np.arange(len(self.edges)), *values.T[self.edges.T].transpose(0, 2, 1)]
        totals = self.unary[nodes, values].sum(axis=1) + pairs @ self.weights
        return np.where(self.forbidden[nodes, values].any(axis=1), 2**62, totals)

    def optima(self):
        """The least total, or None, and all the labellings that have it."""
        size, labels = self.unary.shape
        every = np.array(list(itertools.product(range(labels), repeat=size)))
        totals = self.totals(every)
        return None if totals.min() == 2**62 else int(totals.min()), every[totals == totals.min()]


def table_of(form, labels, rng, count=1):
    cap = int(rng.integers(1, labels + 1))
    match form:
        case "potts":
            return smoothness.potts(labels)
        case "linear":
            return np.minimum(3 * smoothness.truncated_linear(labels), 3 * cap - rng.integers(3))
        case "convex":
            return smoothness.truncated_linear(labels)
        case "quadratic":
            return smoothness.truncated_quadratic(labels, cap * cap + int(rng.integers(3)))
        case "parabola":
            return smoothness.truncated_quadratic(labels)
        case "tree":
            parents = [-1, *(rng.integers(child) for child in range(1, labels))]
            order = rng.permutation(labels)
            return smoothness.tree_metric(parents, rng.integers(0, 4, labels))[order][:, order]
    return rng.integers(-2, 6, (count, labels, labels) if form == "each" else (labels, labels))


def small_arrays(seed):
    """Few enough labellings to list, with loops, parallel edges, ties and extreme costs."""
    rng = np.random.default_rng(seed)
    labels = int(rng.choice([1, 2, 2, 2, 3, 3, 4, 5]))
    size = int(rng.integers(1, {1: 4, 2: 11, 3: 8, 4: 7, 5: 6}[labels]))
    edges = rng.integers(0, size, (rng.integers(0, 4 * size), 2))
    tables = table_of(FORMS[seed % len(FORMS)], labels, rng, len(edges))
    unary = rng.integers(-3, rng.choice([1, 8, 30]), (size, labels))
    weights = rng.integers(0, 4, len(edges))
    span = 34 * size + 3 * 16 * len(edges)
    unit = int(rng.choice([1, 1, 1, 6, 1000, 10**9, 2**60 // span - 2]))
    noise = int(unit > 6)
    unary = unary * unit + noise * rng.integers(0, 2, unary.shape)
    forbidden = rng.random(unary.shape) < rng.choice([0, 0, 0.2])
    return Arrays(unary, edges, tables, weights * unit, forbidden)


def grid_edges(height, width):
    cells = np.arange(height * width).reshape(height, width)
    pairs = [(cells[:, :-1], cells[:, 1:]), (cells[:-1], cells[1:])]
    return np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])


def noisy_image(seed, side, labels, form, weight=3):
    """Patches of one label under heavy noise, which leaves some regions undecided."""
    rng = np.random.default_rng(seed)
    truth = rng.integers(labels, size=(side // 5 + 1,) * 2).repeat(5, 0).repeat(5, 1)[:side, :side]
    unary = rng.integers(0, 16, (side * side, labels))
    unary += 3 * (np.arange(labels) != truth.reshape(-1, 1))
    edges = grid_edges(side, side)
    weights = rng.integers(1, weight + 1, len(edges))
    tables = table_of(form, labels, rng, len(edges))
    return Arrays(unary, edges, tables, weights, np.zeros(unary.shape, bool))


def spotted(seed, side=18, labels=None):
    """Clear data, but for a few spots. These have parallel edges, and huge and forbidden costs."""
    rng, labels = np.random.default_rng(seed), labels or 3 + seed % 2
    unary = 12 * (np.arange(labels) != rng.integers(labels, size=(side**2, 1)))
    edges = grid_edges(side, side)
    for corner in rng.choice(side * (side - 3), 3):
        spot = corner + np.add.outer([0, side, 2 * side], range(3)).ravel()
        unary[spot] = rng.integers(3, size=(9, labels))
        edges = np.concatenate([edges, rng.choice(spot, (24, 2))])
    tables = rng.integers(2, size=(len(edges), labels, labels))
    tables[-72:] *= 5
    unary[rng.random(unary.shape) < 0.03] = 10**7
    forbidden = (rng.random(unary.shape) < 0.05 * (seed % 3)) & (np.arange(labels) > 0)
    return Arrays(unary, edges, tables, np.ones(len(edges), int), forbidden)
