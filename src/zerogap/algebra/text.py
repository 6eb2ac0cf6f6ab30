"""A verdict and its witness as plain text, with tables."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from zerogap._text import printable
from zerogap.algebra.operations import Operation
from zerogap.algebra.verdict import Gap, Verdict

_WIDTH = 100
_MOST_LABELS = 24
_MOST_ROWS = 60


def verdict_lines(verdict: Verdict) -> Iterator[str]:
    return map(printable, _lines(verdict))


def _lines(verdict: Verdict) -> Iterator[str]:
    labels = [printable(name) for name in verdict.language.labels]
    yield f"blp         {verdict.blp}"
    yield f"complexity  {verdict.complexity}"
    yield f"classes     {', '.join(verdict.classes) or 'none found'}"
    yield ""
    yield from textwrap.wrap(verdict.reason, _WIDTH, break_on_hyphens=False)
    if verdict.structures:
        yield ""
    for structure in verdict.structures:
        yield from textwrap.wrap(structure.describe(labels), _WIDTH, subsequent_indent="  ")
    if verdict.polymorphism is not None:
        yield from ("", "The fractional polymorphism:")
        for i, (operation, weight) in enumerate(verdict.polymorphism.items(), 1):
            yield from ("", f"g{i}, with weight {weight}")
            yield from _operation(operation, labels)
    if verdict.generator is not None:
        yield from ("", "The operation that it generates:")
        yield from _operation(verdict.generator, labels)
    if verdict.set_function is not None:
        yield from ("", "The set function:")
        rows = [
            ["{" + ", ".join(labels[a] for a in sorted(chosen)) + "}", labels[label]]
            for chosen, label in verdict.set_function.items()
        ]
        yield from _table(["set", "label"], rows)
    if verdict.gap is not None:
        yield from _gap(verdict.gap, labels)


def _operation(operation: Operation, labels: Sequence[str]) -> Iterator[str]:
    if len(labels) > _MOST_LABELS:
        return iter([f"  (a table of {len(labels)} by {len(labels)}; --json holds it)"])
    rows = [[labels[a], *(labels[c] for c in row)] for a, row in enumerate(operation.table)]
    return _table(["", *labels], rows)


def _gap(gap: Gap, labels: Sequence[str]) -> Iterator[str]:
    optimum = "infeasible" if gap.optimum == math.inf else f"optimum {gap.optimum}"
    yield from ("", f"The gap instance: BLP {gap.blp}, {optimum}")
    terms = [
        [str(weight), f"{printable(name)}({', '.join(f'x{x}' for x in scope)})"]
        for name, scope, weight in gap.instance.terms
    ]
    yield from _table(["weight", "term"], terms)
    yield ""
    variables = [
        [
            f"x{x}",
            ", ".join(f"{share} of {labels[a]}" for a, share in enumerate(shares) if share),
            labels[gap.assignment[x]] if gap.assignment else "-",
        ]
        for x, shares in enumerate(gap.marginals)
    ]
    yield from _table(["variable", "LP solution", "optimal label"], variables)


def _table(head: list[str], rows: list[list[str]]) -> Iterator[str]:
    shown = [head, *rows[:_MOST_ROWS]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    for first, *others in shown:
        cells = "  ".join(cell.ljust(width) for cell, width in zip(others, widths[1:], strict=True))
        yield f"  {first:>{widths[0]}} | {cells}".rstrip()
    if len(rows) > _MOST_ROWS:
        yield f"  (and {len(rows) - _MOST_ROWS} more; --json holds them)"
