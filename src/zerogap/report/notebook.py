"""What Jupyter shows for a model, a result and a verdict. The notebook's own style applies."""

import numpy as np

import zerogap as zg
from zerogap.report.facts import model_facts, result_facts
from zerogap.report.markup import Html, clipped, facts_table, table, tag
from zerogap.report.pictures import labels_picture

_MOST_VALUES = 12


def model_html(model: zg.Model) -> str:
    return str(titled(f"Model {clipped(model.name)}".strip(), facts_table(model_facts(model))))


def result_html(result: zg.Result) -> str:
    model, values = result._model, result.array
    parts = [facts_table(result_facts(result, is_energy=model._is_energy))]
    if values is not None and values.ndim > 1:
        parts.append(labels_picture(values, int(np.max(model.domains))))
    elif values is not None and len(values):
        rows = [named_value(model, x, a) for x, a in enumerate(values[:_MOST_VALUES].tolist())]
        if len(values) > _MOST_VALUES:
            rows.append(("…", f"{len(values) - _MOST_VALUES} more"))
        parts.append(table(["variable", "value"], rows))
    return str(titled("Result", *parts))


def verdict_html(verdict: "zg.algebra.Verdict") -> str:
    from zerogap.report.verdict_page import verdict_summary

    return str(titled("Verdict", *verdict_summary(verdict)))


def named_value(model: zg.Model, variable: int, value: int) -> tuple[str, str]:
    names = model.value_names(variable)
    return clipped(model.variable_name(variable)), clipped(names[value] if names else str(value))


def titled(title: str, *parts: Html) -> Html:
    style = "display:flex;flex-wrap:wrap;gap:0 2em;align-items:flex-start"
    row = tag("div", *(tag("div", part) for part in parts), style=style)
    # Without these classes, a name between dollar signs would be typeset as mathematics.
    return tag("div", tag("strong", title), row, class_="tex2jax_ignore mathjax_ignore")
