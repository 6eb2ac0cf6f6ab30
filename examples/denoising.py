"""Removing noise by total variation. The costs are convex, so a maximum flow is exact.

Needs scikit-image and Matplotlib. Writes denoising.png to the current folder.
"""

import numpy as np
from pictures import save
from skimage import data

import zerogap as zg

LEVELS, NOISE = 32, 3.0

if __name__ == "__main__":
    clean = data.camera()[::2, ::2] // (256 // LEVELS)
    noise = np.random.default_rng(0).normal(0, NOISE, clean.shape)
    noisy = np.clip(np.rint(clean + noise), 0, LEVELS - 1).astype(int)
    costs = (noisy[:, :, np.newaxis] - np.arange(LEVELS)) ** 2
    result = zg.solve(zg.Model.from_grid(costs, zg.smoothness.truncated_linear(LEVELS), weights=4))
    print(f"{result.status}: energy {result.objective}, bound {result.bound}")
    before, after = (np.sqrt(np.mean((image - clean) ** 2)) for image in (noisy, result.array))
    print(f"The error falls from {before:.2f} grey levels to {after:.2f}")
    save("denoising.png", {"Original": clean, "With noise": noisy, "Optimum": result.array})
