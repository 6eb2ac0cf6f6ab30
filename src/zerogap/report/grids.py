"""Finding the grid in a model whose file format does not record one."""

import math

import numpy as np

import zerogap as zg


def grid_shape(model: zg.Model) -> tuple[int, ...] | None:
    """The model's own shape, or the row-major one in which nearly all pairs are neighbours."""
    count = model.num_variables
    if model._shape is not None and math.prod(model._shape) == count:
        return model._shape
    terms = model._network().terms
    first = terms.scope_start[:-1][np.diff(terms.scope_start) == 2]
    x, y = terms.scopes[first], terms.scopes[first + 1]
    if len(first) <= count or max(x.max(), y.max()) >= count:
        return None
    for width in np.argsort(-np.bincount(np.abs(x - y)), kind="stable")[:4].tolist():
        if width > 1 and count % width == 0 and (height := count // width) > 1:
            across, down = (x - y + 1) % width, (x // width - y // width + 1) % height
            if min(width, height) > 3 and np.mean((across <= 2) & (down <= 2)) > 0.95:
                return height, width
    return None
