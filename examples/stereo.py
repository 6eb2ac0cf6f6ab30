"""Depth from two photographs: a disparity for each pixel, with a proven gap.

Needs scikit-image and Matplotlib. Writes stereo.png to the current folder.
"""

import numpy as np
from pictures import save
from skimage import data

import zerogap as zg

DISPARITIES = 32


def photographs() -> tuple[np.ndarray, np.ndarray]:
    left, right, _ = data.stereo_motorcycle()
    return left[::2, ::2], right[::2, ::2]


def matching_costs(left: np.ndarray, right: np.ndarray, cap: int = 60) -> np.ndarray:
    """By row, column and disparity: the truncated absolute difference of the two colours."""
    width = left.shape[1]
    costs = np.full((*left.shape[:2], DISPARITIES), cap, np.int32)
    for d in range(DISPARITIES):
        difference = np.abs(left[:, d:].astype(np.int32) - right[:, : width - d]).sum(axis=2)
        costs[:, d:, d] = np.minimum(difference, cap)
    return costs


if __name__ == "__main__":
    left, right = photographs()
    costs = matching_costs(left, right)
    model = zg.Model.from_grid(costs, zg.smoothness.truncated_linear(DISPARITIES, 2), weights=20)
    result = zg.solve(model, gap=0.001, threads=2)
    proven = result.persistent(threads=2)
    print(f"{result.status}: energy {result.objective}, bound {result.bound}")
    print(f"{proven.mean():.1%} of the pixels are proven to have their disparity in an optimum")
    panels = {
        "Left photograph": left,
        "Best match of each pixel": costs.argmin(axis=2),
        "Disparity": result.array,
        "Proven optimal (white)": proven,
    }
    save("stereo.png", panels, colours="turbo")
