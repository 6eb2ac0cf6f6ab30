"""The page on a result: its facts, its progress, its gap, its costliest terms and its solution."""

from fractions import Fraction

import numpy as np

import zerogap as zg
from zerogap._text import percent_text, short_text
from zerogap.model.costs import Int32s
from zerogap.report.chart import progress_chart
from zerogap.report.document import document
from zerogap.report.facts import model_facts, result_facts
from zerogap.report.grids import grid_shape
from zerogap.report.markup import Html, bar, clipped, facts_table, join, remark, section, table, tag
from zerogap.report.notebook import named_value
from zerogap.report.pictures import HEAT, labels_picture, picture
from zerogap.report.slack import find_slack

_RANKED = 12
_MOST_VALUES = 600
_LONGEST_SCOPE = 8

Shape = tuple[int, ...] | None


def result_page(result: zg.Result, title: str) -> str:
    model, values = result._model, result._values
    facts = result_facts(result, is_energy=model._is_energy)
    facts.pop("sense", None)
    parts = [
        tag("div", facts_table(facts), facts_table(model_facts(model)), class_="beside"),
        section("Progress", progress_chart(result.history, result.seconds)),
    ]
    if values is None:
        proved = result.status is zg.Status.INFEASIBLE
        reason = "The model has none." if proved else "The run was stopped before it found one."
        parts.append(section("Solution", remark(reason)))
    elif len(values):
        shape = grid_shape(model)
        parts += [
            section("Where the gap sits", _gap(model, values, shape)),
            section("Costliest terms", _costliest(model, values)),
            section("Solution", _solution(model, values, shape)),
        ]
    return document(clipped(title), *parts)


def _gap(model: zg.Model, values: Int32s, shape: Shape) -> Html:
    slack = find_slack(model, values)
    if slack is None:
        return remark("The model is too large for this analysis.")
    if slack.is_closed:
        return remark("Nowhere: the basic LP's bound alone proves this solution optimal.")
    shares = slack.by_variable / float(slack.gap)
    order = [x for x in np.argsort(-shares, kind="stable")[:_RANKED].tolist() if shares[x] > 0]
    sign = 1 if model.sense == "min" else -1
    bound = Fraction(model.evaluate(values)) - sign * slack.gap
    parts = [
        remark(
            f"Dual ascent on the basic LP reaches the bound {short_text(bound)}, which is "
            f"{float(slack.gap):.6g} from the objective. Closing that gap takes tightening, search "
            "or a better solution. It is made up of what the solution pays, after the LP's cost "
            "shifts, in the terms of these variables."
        )
    ]
    if order and shape:
        caption = "The darker a variable, the larger its share."
        parts.append(picture((shares / shares.max()).reshape(shape), HEAT, caption))
    rows = (
        [
            *named_value(model, x, values[x]),
            percent_text(shares[x]),
            bar(shares[x] / shares[order[0]]),
        ]
        for x in order
    )
    return join([*parts, table(["variable", "value", "share", ""], rows, class_="ranking")])


def _costliest(model: zg.Model, values: Int32s) -> Html:
    costs, penalties = model._numerators(values)
    for term, penalty in penalties.items():
        costs[term] = penalty or 0  # None, for a violated one, cannot occur in a solution
    if not costs.any():
        return remark("No term costs anything.")
    order = np.argsort(-costs, kind="stable")[:_RANKED].tolist()
    order = [t for t in order if costs[t] or costs.min() < 0]
    low, high = min(0, int(costs.min())), int(costs[order[0]])
    rows = (
        [
            clipped(model.term_name(t)),
            _scope_text(model, model._term_scope(t), values),
            short_text(model._network().objective(int(costs[t]))),
            bar((int(costs[t]) - low) / max(1, high - low)),
        ]
        for t in order
    )
    worth = "cost" if model.sense == "min" else "reward"
    ranking = table(["term", "values", worth, ""], rows, class_="ranking")
    if model.sense == "min":
        return ranking
    return join([remark("The model maximises, so these are the terms that give least."), ranking])


def _scope_text(model: zg.Model, scope: list[int], values: Int32s) -> str:
    shown = [" = ".join(named_value(model, x, values[x])) for x in scope[:_LONGEST_SCOPE]]
    more = len(scope) - len(shown)
    return ", ".join(shown) + f" and {more} more" * (more > 0)


def _solution(model: zg.Model, values: Int32s, shape: Shape) -> Html:
    if shape:
        return labels_picture(values.reshape(shape), int(model.domains.max()))
    pairs = (named_value(model, x, a) for x, a in enumerate(values[:_MOST_VALUES].tolist()))
    items = (tag("li", name, " = ", tag("b", value)) for name, value in pairs)
    listed = tag("ul", *items, class_="values")
    if len(values) <= _MOST_VALUES:
        return listed
    return join([listed, remark(f"These are the first {_MOST_VALUES} of {len(values):,}.")])
