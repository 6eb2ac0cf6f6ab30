"""The bright part of a retina, as a minimum cut on two million pixels.

Needs scikit-image and Matplotlib. Writes segmentation.png to the current folder.
"""

import numpy as np
from pictures import save
from skimage import data

import zerogap as zg


def channel() -> np.ndarray:
    return data.retina()[:, :, 1]


def class_costs(image: np.ndarray, levels: tuple[int, ...] = (60, 110)) -> np.ndarray:
    """By row, column and class: how far the pixel is from the class's grey level."""
    return np.abs(image[:, :, np.newaxis] - np.array(levels, np.int32))


if __name__ == "__main__":
    image = channel()
    costs = class_costs(image)
    result = zg.solve(zg.Model.from_grid(costs, zg.smoothness.potts(2), weights=30))
    print(f"{result.status}: energy {result.objective}, bound {result.bound}")
    panels = {"Green channel": image, "Threshold": costs.argmin(axis=2), "Cut": result.array}
    save("segmentation.png", panels)
