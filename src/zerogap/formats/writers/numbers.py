"""Numbers as text."""

from collections.abc import Callable, Iterable


def joined(items: Iterable[object]) -> str:
    return " ".join(map(str, items))


def decimal(numerator: int, digits: int) -> str:
    """numerator / 10^digits, with all its decimals."""
    whole, part = divmod(abs(numerator), 10**digits)
    return f"{'-' * (numerator < 0)}{whole}" + (f".{part:0{digits}}" if digits else "")


def each(costs: list[int], text: Callable[[int], str]) -> Iterable[str]:
    """The texts of costs, which often repeat."""
    return map({cost: text(cost) for cost in set(costs)}.__getitem__, costs)
