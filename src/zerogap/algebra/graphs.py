"""Seeded random instances over a language, on grids and random graphs, built in bulk."""

import math

import numpy as np

from zerogap.algebra.generate import Random, generator
from zerogap.algebra.instance import as_table
from zerogap.algebra.language import Language, as_language, whole
from zerogap.errors import LimitError, ModelError
from zerogap.model import Model
from zerogap.model.costs import Int64s

_MOST_TERMS = 2**27


def random_instance(
    language: Language,
    variables: int = 100,
    *,
    graph: str = "grid",
    degree: int = 4,
    ties: bool = False,
    seed: int = 0,
) -> Model:
    """A model with a unary term on each variable, and terms of each other arity on a graph.

    `graph` is "grid", filled row by row, or "random", where a variable is in `degree` terms of
    each arity on average. Weights are random; with `ties` they are small, so optima are many.
    """
    language = as_language(language)
    count, rng = whole(variables, 1, "variables"), generator(seed, 3)
    if graph not in ("grid", "random"):
        raise ModelError(f"graph: expected 'grid' or 'random', not {graph!r}")
    if count * (whole(degree, 1, "degree") + 1) > _MOST_TERMS:
        raise LimitError(f"the model would have more than {_MOST_TERMS:,} terms")
    model = Model(f"{graph}-{count}")
    if language.names is None:
        model.add_variables(np.full(count, language.size))
    else:
        for _ in range(count):
            model.add_variable(None, language.names)
    spreads = {s.arity: _spread(language, s.names) for s in language._stacks}
    # Unary terms have to pull about as hard as the others, or one label wins everywhere.
    pull = sum(spread for arity, spread in spreads.items() if arity > 1)
    for arity, names, _ in language._stacks:
        if arity == 1:
            scopes = np.arange(count)[:, None]
        elif graph == "grid":
            scopes = _on_grid(count, arity)
        else:
            scopes = _at_random(count, arity, count * degree // arity, rng)
        boost = max(1, round(5 * pull / (spreads[1] or 1))) if arity == 1 else 1
        weights = rng.integers(1, boost * (1 if ties else 20) + 1, len(scopes))
        chosen = rng.integers(len(names), size=len(scopes))
        for f in np.unique(chosen).tolist():
            uses = chosen == f
            model.add_terms(scopes[uses], as_table(language[names[f]]), weights=weights[uses])
    return model


def _spread(language: Language, names: list[str]) -> float:
    finite = [[x for x in language[name].table.flat if x != math.inf] for name in names[:20]]
    return float(np.mean([np.std(np.array(costs or [0], float)) for costs in finite]))


def _on_grid(count: int, arity: int) -> Int64s:
    """Runs of `arity` neighbours, along the rows and down the columns."""
    width = math.isqrt(count - 1) + 1
    first, steps = np.arange(count)[:, None], np.arange(arity)
    across = (first + steps)[first[:, 0] % width + arity <= width]
    scopes = np.concatenate([across, first + width * steps])
    return scopes[scopes[:, -1] < count]


def _at_random(count: int, arity: int, terms: int, rng: Random) -> Int64s:
    """Scopes of distinct variables, of which no two hold the same set."""
    scopes = rng.integers(count, size=(2 * terms + 8, arity))
    ordered = np.sort(scopes, axis=1)
    order = np.lexsort(ordered.T)
    is_first = np.ones(len(scopes), bool)
    is_first[order[1:]] = (ordered[order[1:]] != ordered[order[:-1]]).any(axis=1)
    return np.asarray(scopes[is_first & np.diff(ordered, axis=1).all(axis=1)][:terms])
