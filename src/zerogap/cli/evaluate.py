"""zerogap evaluate: the objective of a solution, and what each term adds to it."""

import argparse
import math
from fractions import Fraction
from typing import Any

import zerogap as zg
from zerogap._text import decimal_text, printable
from zerogap.cli.arguments import add_json
from zerogap.cli.inputs import add_model, limits, read_model
from zerogap.cli.output import Exit, print_fields, print_json

_MOST_NAMED = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a .sol or UAI result file")
    parser.add_argument("--terms", action="store_true", help="list the cost of each term")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    values = zg.read_solution(model, arguments.solution, limits=limits(arguments))
    objective, costs = model.evaluate(values), model.term_costs(values)
    violated = [t for t, cost in enumerate(costs) if abs(cost) == math.inf]
    feasible = abs(objective) != math.inf
    if arguments.json:
        record: dict[str, Any] = {
            "feasible": feasible,
            "sense": model.sense,
            "objective": objective,
            "exact": str(objective) if feasible else None,
            "constant": model._constant,
            "violated": violated,
        }
        if arguments.terms:
            record["terms"] = [_term(model, t, cost) for t, cost in enumerate(costs)]
        print_json(record)
        return Exit.ANSWERED
    print_fields(
        {
            "feasible": "yes" if feasible else f"no: {_cause(model, violated)}",
            "objective": objective if feasible else None,
            "log10": f"{-objective / math.log(10):.6f}" if feasible and model._is_energy else None,
            "constant": model._constant or None,
        }
    )
    for t, cost in enumerate(costs if arguments.terms else ()):
        scope = ", ".join(map(model.variable_name, model._term_scope(t)))
        text = "forbidden" if isinstance(cost, float) else decimal_text(cost)
        print(printable(f"{model.term_name(t)}({scope})  {text}"))
    return Exit.ANSWERED


def _term(model: zg.Model, t: int, cost: int | Fraction | float) -> dict[str, object]:
    exact = None if isinstance(cost, float) else str(cost)
    return {"name": model.term_name(t), "scope": model._term_scope(t), "cost": cost, "exact": exact}


def _cause(model: zg.Model, violated: list[int]) -> str:
    if not violated:
        return f"the total reaches the limit top={model.top}"
    more = f" and {len(violated) - _MOST_NAMED} more" if len(violated) > _MOST_NAMED else ""
    return f"forbidden by {', '.join(map(model.term_name, violated[:_MOST_NAMED]))}{more}"
