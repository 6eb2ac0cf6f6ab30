"""The page on a verdict, and its view in a notebook: the answer, and the witness for it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap.algebra import Gap, Language, Structure, Verdict
from zerogap.report.diagrams import instance_diagram, order_diagram
from zerogap.report.document import document
from zerogap.report.markup import Html, clipped, facts_table, join, remark, section, table, tag

_MOST_DRAWN = 64  # labels or variables
_MOST_TABULATED = 16  # labels
_MOST_TABLES = 12
_MOST_ROWS = 200


def verdict_page(verdict: Verdict, title: str) -> str:
    language = verdict.language
    facts = tag("div", _answer(verdict), _language_facts(language), class_="beside")
    parts = [facts, tag("p", verdict.reason)]
    if verdict.structures:
        distinct = {frozenset(s.covers): s for s in reversed(verdict.structures)}
        drawings = (_structure(s, language) for s in verdict.structures if s in distinct.values())
        parts.append(section("Classes", tag("div", *drawings, class_="beside")))
    names = np.array([clipped(name, 12) for name in language.labels], object)
    is_small = language.size <= _MOST_TABULATED
    if verdict.polymorphism is not None and is_small:
        operations = [(f"weight {w}", names[op.table]) for op, w in verdict.polymorphism.items()]
        parts.append(section("Fractional polymorphism", _tables(operations, names)))
    if verdict.gap is not None:
        parts.append(section("An instance with a gap", _gap(verdict.gap)))
    functions = list(language.functions.items()) if is_small else []
    used = {term.function for term in verdict.gap.instance.terms} if verdict.gap else set()
    functions.sort(key=lambda named: (named[0] not in used, -named[1].arity))
    if costs := [(clipped(name, 40), f.table) for name, f in functions if f.arity <= 2]:
        parts.append(section("Unary and binary functions", _tables(costs, names)))
    return document(clipped(title), *parts)


def verdict_summary(verdict: Verdict) -> list[Html]:
    parts = [join([_answer(verdict), tag("p", verdict.reason, style="max-width:30em")])]
    parts += [_structure(structure, verdict.language) for structure in verdict.structures[:1]]
    if verdict.gap is not None:
        parts.append(_gap_picture(verdict.gap))
    return parts


def _answer(verdict: Verdict) -> Html:
    classes = ", ".join(verdict.classes) or "none recognised"
    facts = {"basic LP": verdict.blp, "complexity": verdict.complexity, "classes": classes}
    return facts_table(facts)


def _language_facts(language: Language) -> Html:
    costs = "finite" if language.is_finite_valued else "some are infinite"
    facts = {"labels": language.size, "functions": len(language.functions), "costs": costs}
    return facts_table(facts)


def _structure(structure: Structure, language: Language) -> Html:
    if not structure.covers or language.size > _MOST_DRAWN:
        return remark(clipped(structure.describe(language.labels), 1000))
    return order_diagram(structure.covers, language.labels, structure.name)


def _gap_picture(gap: Gap) -> Html:
    outcome = "it is infeasible" if gap.optimum == math.inf else f"the optimum is {gap.optimum}"
    caption = f"The LP's value is {gap.blp}, but {outcome}."
    if not 0 < gap.instance.variables <= _MOST_DRAWN:
        return remark(caption)
    return instance_diagram(gap.instance, caption)


def _gap(gap: Gap) -> Html:
    labels = [clipped(name, 24) for name in gap.instance.language.labels]
    terms = [
        [f"{clipped(name, 40)}({', '.join(f'x{x}' for x in scope)})", weight]
        for name, scope, weight in gap.instance.terms
    ]
    variables = [
        [
            f"x{x}",
            " + ".join(f"{p} of {labels[a]}" for a, p in enumerate(shares) if p),
            "none" if gap.assignment is None else labels[gap.assignment[x]],
        ]
        for x, shares in enumerate(gap.marginals)
    ]
    lists = _rows(["term", "weight"], terms), _rows(["variable", "LP", "optimum"], variables)
    return tag("div", _gap_picture(gap), *lists, class_="beside")


def _rows(heads: list[str], rows: Sequence[Sequence[object]]) -> Html:
    return tag("div", table(heads, rows[:_MOST_ROWS]), *_left_out(len(rows), _MOST_ROWS))


def _tables(tables: Sequence[tuple[str, NDArray[Any]]], names: NDArray[Any]) -> Html:
    figures = []
    for caption, cells in tables[:_MOST_TABLES]:
        heads = [tag("b", name) for name in names] if cells.ndim == 2 else [""]
        rows = ([head, *row] for head, row in zip(heads, np.atleast_2d(cells), strict=True))
        grid = table(["", *names], rows, class_="matrix")
        figures.append(tag("figure", tag("figcaption", caption), grid))
    return join([tag("div", *figures, class_="beside"), *_left_out(len(tables), _MOST_TABLES)])


def _left_out(count: int, most: int) -> list[Html]:
    return [remark(f"These are the first {most} of {count:,}.")] * (count > most)
