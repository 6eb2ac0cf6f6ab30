from dataclasses import replace

import numpy as np
from fields import small_arrays

import zerogap as zg


def stopped_at(model, values):
    result = zg.solve(model, start=values, time_limit=0)
    assert result.assignment == list(values)
    return replace(result, status=zg.Status.FEASIBLE)


def test_masks_agree_with_enumeration():
    marked = beyond_unary = 0
    for seed in range(200):
        arrays, rng = small_arrays(seed), np.random.default_rng(seed)
        optimum, optima = arrays.optima()
        if optimum is None:
            continue
        noise = np.where(arrays.forbidden, -1, rng.random(arrays.unary.shape)).argmax(axis=1)
        values = np.where(rng.random(len(noise)) < 0.2, noise, rng.choice(optima))
        result = stopped_at(arrays.model(), values)
        mask, quick = result.persistent(), result.persistent(time_limit=0)
        assert (optima[:, mask] == values[mask]).all(axis=1).any(), seed
        assert (mask >= quick).all()
        marked, beyond_unary = marked + mask.sum(), beyond_unary + (mask > quick).sum()
    assert marked > 400 and beyond_unary > 150
