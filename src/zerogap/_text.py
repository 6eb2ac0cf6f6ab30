"""Numbers and names as a person reads them."""

from fractions import Fraction

_MOST_DECIMALS = 15


def decimal_text(value: int | Fraction) -> str:
    """An exact decimal where there is one; otherwise the fraction, and its approximation."""
    for digits in range(_MOST_DECIMALS + 1):
        scaled = value * 10**digits
        if scaled.denominator == 1:
            return _with_point(scaled.numerator, digits)
    return f"{value} (about {_with_point(round(value * 10**6), 6)})"


def short_text(value: int | Fraction) -> str:
    """A whole number in full, and any other to ten significant digits."""
    return str(value) if value.denominator == 1 else f"{float(value):.10g}"


def percent_text(ratio: float) -> str:
    return f"{100 * ratio:.3g}%" if ratio < 1 else f"{100 * ratio:.0f}%"


def _with_point(scaled: int, digits: int) -> str:
    whole, part = divmod(abs(scaled), 10**digits)
    return f"{'-' * (scaled < 0)}{whole}" + (f".{part:0{digits}}" if digits else "")


def printable(text: str) -> str:
    """Escape control characters, so that a name from a file cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
