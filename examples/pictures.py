"""The row of pictures that each vision example saves."""

import numpy as np
from matplotlib.figure import Figure


def save(path: str, panels: dict[str, np.ndarray], colours: str = "gray") -> None:
    height, width = next(iter(panels.values())).shape[:2]
    figure = Figure((2.6 * len(panels), 2.6 * height / width + 0.3), layout="constrained")
    for axes, (title, image) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        axes.imshow(image, cmap="gray" if image.dtype == bool else colours, vmin=0)
        axes.set(title=title, xticks=[], yticks=[])
    figure.savefig(path, dpi=100)
