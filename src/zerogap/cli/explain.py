"""`zerogap explain`: the terms that make a model infeasible."""

import argparse
import time

import zerogap as zg
from zerogap._text import decimal_text, printable
from zerogap.cli.arguments import add_json, add_time_limit, size_in_bytes, time_left
from zerogap.cli.inputs import add_model, read_model
from zerogap.cli.output import Exit, print_fields, print_json

_MEANINGS = {
    "minimal": "infeasible: these terms have no solution, and each of them is needed",
    "infeasible": "infeasible: these terms have no solution; stopped, so fewer may do",
    "feasible": "feasible: there is nothing to explain",
    "unknown": "unknown: stopped before it was clear whether there is a solution",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_time_limit(parser)
    parser.add_argument("--memory-limit", type=size_in_bytes, metavar="SIZE", help="such as 4G")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    began, status = time.perf_counter(), Exit.ANSWERED
    model = read_model(arguments)
    try:
        left = time_left(arguments, began)
        found = zg.explain(model, time_limit=left, memory_limit=arguments.memory_limit)
    except zg.Interrupted as stopped:
        found, status = stopped.result, Exit.INTERRUPTED
    if arguments.json:
        record = {"status": found.status, "terms": found.terms, "names": found.names}
        seconds = round(time.perf_counter() - began, 6)
        print_json({**record, "uses_top": found.uses_top, "seconds": seconds})
        return status
    top = model.top if found.uses_top else None
    limit = None if top is None else f"the total reaches top = {decimal_text(top)}"
    print_fields({"status": _MEANINGS[found.status], "cause": limit})
    for term, name in zip(found.terms, found.names, strict=True):
        print(
            printable(f"  {name}({', '.join(map(model.variable_name, model._term_scope(term)))})")
        )
    return status
