"""Models from arrays."""

import numpy as np
from numpy.typing import ArrayLike

from zerogap.errors import ModelError
from zerogap.model.model import Model


def from_grid(unary: ArrayLike, pairwise: ArrayLike) -> Model:
    costs = np.asarray(unary)
    if costs.ndim != 3:
        raise ModelError(f"unary: expected shape (H, W, D), not {costs.shape}")
    height, width, labels = costs.shape
    if np.shape(pairwise) != (labels, labels):
        raise ModelError(f"pairwise: expected shape {(labels, labels)}, not {np.shape(pairwise)}")
    model = Model()
    model._shape = (height, width)
    model.add_variables(np.full(height * width, labels))
    cells = np.arange(height * width).reshape(height, width)
    model.add_terms(cells.reshape(-1, 1), costs.reshape(height * width, labels))
    first = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel()])
    second = np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel()])
    model.add_terms(np.stack([first, second], axis=1), pairwise)
    return model
