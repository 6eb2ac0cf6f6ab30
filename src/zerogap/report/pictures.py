"""Grids as PNG images inside the page."""

import base64
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap.report.markup import Html, tag

LABELS = ((24, 32, 84), (36, 110, 160), (60, 180, 150), (250, 225, 90))
HEAT = ((244, 244, 244), (245, 180, 100), (200, 60, 30), (90, 10, 20))
_LONGEST_SIDE = 2000  # pixels stored; a larger grid is thinned
_SHOWN_SIDE = 480


def picture(shares: NDArray[Any], ramp: tuple[tuple[int, ...], ...], caption: str) -> Html:
    """Draw an array of numbers from 0 to 1. Of a volume, the middle slice is drawn."""
    if shares.ndim > 2:
        caption += f" Slice {len(shares) // 2} of {len(shares)}."
    while shares.ndim > 2:
        shares = shares[len(shares) // 2]
    shares = np.atleast_2d(shares)
    stride = -(-max(shares.shape) // _LONGEST_SIDE)
    pixels = np.ceil(255 * np.clip(shares[::stride, ::stride], 0, 1)).astype(np.uint8)
    encoded = base64.b64encode(_png(pixels, ramp)).decode()
    width, height = (max(8, _SHOWN_SIDE * side // max(pixels.shape)) for side in pixels.shape[::-1])
    style = (
        f"width:{width}px;aspect-ratio:{width}/{height};max-width:100%;image-rendering:pixelated"
    )
    image = tag("img", src=f"data:image/png;base64,{encoded}", alt=caption, style=style)
    return tag("figure", image, tag("figcaption", caption))


def labels_picture(labels: NDArray[Any], count: int) -> Html:
    size = " by ".join(map(str, labels.shape))
    caption = f"The grid of {size}: value 0 is dark blue, and value {count - 1} is yellow."
    return picture(labels / max(1, count - 1), LABELS, caption)


def _png(pixels: NDArray[np.uint8], ramp: tuple[tuple[int, ...], ...]) -> bytes:
    """An image with a palette. Writing its four chunks here spares users an imaging library."""
    stops = np.linspace(0, 255, len(ramp))
    palette = np.stack([np.interp(range(256), stops, part) for part in zip(*ramp, strict=True)], 1)
    height, width = pixels.shape
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE" + palette.astype(np.uint8).tobytes(),
        b"IDAT" + zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes()),  # filter 0 each row
        b"IEND",
    ]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
