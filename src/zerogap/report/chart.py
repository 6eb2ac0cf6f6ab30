"""The chart of the objective and the bound over time."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from zerogap._text import short_text
from zerogap.report.markup import Html, remark, tag

_WIDTH, _HEIGHT, _TOP, _BOTTOM, _RIGHT = 800, 300, 32, 44, 24
_SERIES = (("objective", 1, "#d9622b"), ("bound", 2, "#2b7bd9"))
_LETTER = 7.5  # the width of a digit of a label

Point = tuple[float, Fraction]


def progress_chart(history: Sequence[tuple[Any, ...]], seconds: float) -> Html:
    """`history` has a row of seconds, objective and bound for each improvement."""
    series = [
        [(row[0], Fraction(row[column])) for row in history if row[column] is not None]
        for _, column, _ in _SERIES
    ]
    values = [value for points in series for _, value in points]
    if not values:
        return remark("There was no solution or bound to draw.")
    end = max(seconds, history[-1][0], 1e-6)
    ticks = _ticks(min(values), max(values))
    left = 16 + _LETTER * max(len(_label(tick)) for tick in ticks)
    base = _HEIGHT - _BOTTOM

    def across(time: float) -> float:
        return left + (_WIDTH - left - _RIGHT) * time / end

    def up(value: Fraction) -> float:
        return base - (base - _TOP) * float((value - ticks[0]) / (ticks[-1] - ticks[0]))

    parts = []
    for tick in ticks:
        parts.append(tag("path", d=f"M{left:.1f} {up(tick):.1f}H{_WIDTH - _RIGHT}", stroke="#8884"))
        parts.append(_text(_label(tick), left - 8, up(tick) + 4, "end"))
    for tick in _ticks(Fraction(0), Fraction(end)):
        if tick <= end:
            parts.append(_text(short_text(tick), across(float(tick)), base + 18, "middle"))
    parts.append(_text("seconds", across(end / 2), _HEIGHT - 6, "middle"))
    for place, ((name, _, colour), points) in enumerate(zip(_SERIES, series, strict=True)):
        parts.append(_text(f"● {name}", left + 100 * place, 16, "start", colour))
        parts += _steps(points, end, colour, across, up, radius=4.5 - 1.5 * place)
    label = "The objective and the bound over time"
    frame = {"viewBox": f"0 0 {_WIDTH} {_HEIGHT}", "style": f"width:100%;max-width:{_WIDTH}px"}
    return tag("svg", *parts, **frame, role="img", aria_label=label, font_size=12)


def _steps(
    points: list[Point],
    end: float,
    colour: str,
    across: Callable[[float], float],
    up: Callable[[Fraction], float],
    radius: float,
) -> list[Html]:
    changes = [p for i, p in enumerate(points) if i == 0 or p[1] != points[i - 1][1]]
    shown = list({round(across(time)): (time, value) for time, value in changes}.values())
    if not shown:
        return []
    path = f"M{across(shown[0][0]):.1f} {up(shown[0][1]):.1f}"
    path += "".join(f"H{across(t):.1f}V{up(value):.1f}" for t, value in shown[1:])
    marks = [tag("path", d=f"{path}H{across(end):.1f}", fill="none", stroke=colour, stroke_width=2)]
    for time, value in shown:
        tip = tag("title", f"{short_text(value)} at {time:.3g} s")
        marks.append(tag("circle", tip, cx=across(time), cy=up(value), r=radius, fill=colour))
    return marks


def _ticks(low: Fraction, high: Fraction) -> list[Fraction]:
    """Round values that cover the range. They are exact, as a float cannot tell huge ones apart."""
    if low == high:
        low, high = low - 1, high + 1
    power = Fraction(10) ** math.floor(math.log10((high - low) / 5))
    step = next(power * m for m in (1, 2, 5, 10, 20) if power * m * 5 >= high - low)
    return [step * i for i in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _label(tick: Fraction) -> str:
    return str(tick) if tick.denominator == 1 else f"{float(tick):.15g}"


def _text(text: str, x: float, y: float, anchor: str, colour: str = "currentColor") -> Html:
    return tag("text", text, x=x, y=y, text_anchor=anchor, fill=colour)
