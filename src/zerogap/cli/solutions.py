"""`zerogap solutions`: the k best solutions, all optima, or diverse solutions."""

import argparse
import time

import zerogap as zg
from zerogap._text import decimal_text, printable
from zerogap.cli.arguments import add_json, add_time_limit, at_least, size_in_bytes
from zerogap.cli.inputs import add_model, read_model
from zerogap.cli.output import Exit, exact_text, print_fields, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add, positive = parser.add_argument, at_least(1)
    add("--count", "-k", type=positive, metavar="K", help="list at most K solutions")
    add("--within", metavar="D", help="at most D from the optimum (default without --count: 0)")
    add(
        "--distance", type=positive, default=1, metavar="N", help="differing in N variables or more"
    )
    add_time_limit(parser)
    add("--threads", type=positive, default=1, metavar="N", help="threads to use (default: 1)")
    add("--seed", type=at_least(0), default=0, metavar="N", help="random seed (default: 0)")
    add("--memory-limit", type=size_in_bytes, metavar="SIZE", help="such as 500M or 4G")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    began, status = time.perf_counter(), Exit.ANSWERED
    model, limit = read_model(arguments), arguments.time_limit
    try:
        found = zg.solutions(
            model,
            arguments.count,
            within=0 if arguments.count is None and arguments.within is None else arguments.within,
            distance=arguments.distance,
            time_limit=None if limit is None else max(0, began + limit - time.perf_counter()),
            threads=arguments.threads,
            seed=arguments.seed,
            memory_limit=arguments.memory_limit,
        )
    except zg.Interrupted as stopped:
        found, status = stopped.result, Exit.INTERRUPTED
    if arguments.json:
        print_json(_record(model, found, time.perf_counter() - began))
    else:
        _print(model, found)
    return status


def _record(model: zg.Model, found: zg.Solutions, seconds: float) -> dict[str, object]:
    return {
        "complete": found.complete,
        "proven": found.proven,
        "sense": model.sense,
        "solutions": [
            {"objective": s.objective, "exact": exact_text(s.objective), "assignment": s.assignment}
            for s in found
        ],
        "nodes": found.nodes,
        "seconds": round(seconds, 6),
    }


def _print(model: zg.Model, found: zg.Solutions) -> None:
    state = "complete" if found.complete else f"stopped; the first {found.proven} are proven"
    print_fields({"solutions": len(found), "list": state})
    has_names = model._variables.names or model._variables.value_names
    for solution in found:
        pairs = (f"{x}={a}" for x, a in solution.named.items()) if has_names else None
        words = " ".join(pairs or map(str, solution.assignment))
        print(printable(f"{decimal_text(solution.objective)}  {words}"))
