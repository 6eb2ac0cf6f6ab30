"""Drawings of an order on labels, and of a small instance."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter
from statistics import fmean

from zerogap.algebra import Instance
from zerogap.report.markup import Html, clipped, tag

_COLUMN, _ROW, _RADIUS = 76, 64, 14
_EDGE, _NODE = "#888", "#2b7bd9"
_SHOWN_NAME = 8

Point = tuple[float, float]


def order_diagram(covers: Sequence[tuple[int, int]], labels: Sequence[str], caption: str) -> Html:
    """A Hasse diagram: each edge (lower, upper) runs upwards."""
    lower: dict[int, list[int]] = {a: [] for a in range(len(labels))}
    for a, b in covers:
        lower[b].append(a)
    level: dict[int, int] = {}
    for a in TopologicalSorter(lower).static_order():
        level[a] = max((level[b] + 1 for b in lower[a]), default=0)
    paths = []
    for a, b in covers:  # a long edge gets a place on each level, so that it meets no label
        bends = {len(level) + i: at for i, at in enumerate(range(level[a] + 1, level[b]))}
        level |= bends
        paths.append([a, *bends, b])
    place = _layered(level, paths)
    lines = [_line([place[a] for a in path]) for path in paths]
    nodes = [_node(place[a], name) for a, name in enumerate(labels)]
    return _figure([*lines, *nodes], list(place.values()), caption)


def _layered(level: dict[int, int], paths: list[list[int]]) -> dict[int, Point]:
    """Each level is sorted by the places below it, which draws a tree without crossings."""
    below, rows = defaultdict(list), defaultdict(list)
    for path in paths:
        for a, b in itertools.pairwise(path):
            below[b].append(a)
    for a, height in level.items():
        rows[height].append(a)
    place: dict[int, Point] = {}
    for height, row in sorted(rows.items()):
        row.sort(key=lambda a: (fmean([place[b][0] for b in below[a]] or [0]), a))
        place |= {
            a: (_COLUMN * (i - (len(row) - 1) / 2), -_ROW * height) for i, a in enumerate(row)
        }
    return place


def instance_diagram(instance: Instance, caption: str) -> Html:
    """Variables on a circle. A term on two is a line, and a term on more is a dot with spokes."""
    count = instance.variables
    radius, turn = max(60, 10 * count), 2 * math.pi / count
    place = [(radius * math.sin(turn * x), -radius * math.cos(turn * x)) for x in range(count)]
    marks = []
    for scope in dict.fromkeys(frozenset(term.scope) for term in instance.terms):
        ends = [place[x] for x in scope]
        if len(ends) == 2:
            marks.append(_line(ends))
        elif len(ends) > 2:
            x, y = map(fmean, zip(*ends, strict=True))
            marks += [_line([(x, y), end]) for end in ends]
            marks.append(tag("circle", cx=x, cy=y, r=4, fill=_EDGE))
    return _figure([*marks, *(_node(at, f"x{x}") for x, at in enumerate(place))], place, caption)


def _line(points: Sequence[Point]) -> Html:
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return tag("polyline", points=listed, fill="none", stroke=_EDGE, stroke_width=1.5)


def _node(at: Point, name: str) -> Html:
    (x, y), shown = at, clipped(name, _SHOWN_NAME)
    half = max(_RADIUS, 4 * len(shown) + 4)
    box = tag("rect", x=x - half, y=y - _RADIUS, width=2 * half, height=2 * _RADIUS, rx=_RADIUS)
    text = tag("text", shown, x=x, y=y + 4, text_anchor="middle", fill="#fff")
    return tag("g", tag("title", clipped(name)), box, text, fill=_NODE)


def _figure(marks: list[Html], points: Sequence[Point], caption: str) -> Html:
    across, down = zip(*points, strict=True)
    left, top = min(across) - _COLUMN / 2, min(down) - _RADIUS - 4
    width, height = max(across) + _COLUMN / 2 - left, max(down) + _RADIUS + 4 - top
    frame = {
        "viewBox": f"{left:.0f} {top:.0f} {width:.0f} {height:.0f}",
        "style": f"width:{width:.0f}px;max-width:100%",
    }
    drawing = tag("svg", *marks, **frame, role="img", aria_label=caption, font_size=13)
    return tag("figure", drawing, tag("figcaption", caption))
