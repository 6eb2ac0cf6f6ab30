"""Reading and solving one file, as the options of a command line say."""

import argparse
import os
import time
from typing import Any, NamedTuple

import zerogap as zg
from zerogap.cli.arguments import add_time_limit, at_least, not_negative, size_in_bytes
from zerogap.cli.inputs import read_model
from zerogap.cli.progress import live_line


class Outcome(NamedTuple):
    model: zg.Model
    result: zg.Result
    seconds: float  # of reading and solving
    interrupted: bool

    def write_solution(self, path: str) -> bool:
        """Returns whether there was one."""
        if self.result.assignment is not None:
            zg.write_solution(self.model, self.result.assignment, path)
        return self.result.assignment is not None


def add_solving_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_time_limit(parser)
    add("--gap", type=not_negative, default=0.0, metavar="R", help="stop at this relative gap")
    add("--threads", type=at_least(1), default=1, metavar="N", help="threads to use (default: 1)")
    add("--seed", type=at_least(0), default=0, metavar="N", help="random seed (default: 0)")
    add("--memory-limit", type=size_in_bytes, metavar="SIZE", help="such as 500M or 4G")
    add("--start", metavar="SOL", help="begin from the solution in this file")
    add("--quiet", "-q", action="store_true", help="show no progress on a terminal")


def check_target(path: str, *others: object) -> None:
    """Refuse, before any work is done, a file that cannot be written or that has another use."""
    target = os.path.realpath(path)
    if any(isinstance(other, str) and os.path.realpath(other) == target for other in others):
        if os.path.isfile(target) or not os.path.exists(target):
            raise zg.FormatError(f"{path}: cannot write: the command also names it for another use")
    elif os.path.isdir(target):
        raise zg.FormatError(f"{path}: cannot write: it is a folder")
    elif not os.path.exists(path) and not os.access(os.path.dirname(target), os.W_OK):
        raise zg.FormatError(f"{path}: cannot write: its folder is missing or read-only")


def solve_file(arguments: argparse.Namespace, file: str, client: Any = None) -> Outcome:
    """The time limit covers reading too. Ctrl-C gives the best result so far."""
    began = time.perf_counter()
    if arguments.output is not None:
        check_target(arguments.output, file, arguments.evidence, arguments.proof)
    if arguments.proof is not None:
        check_target(arguments.proof, file, arguments.evidence, arguments.start)
    return solve_model(arguments, read_model(arguments, file), began, client)


def solve_model(
    arguments: argparse.Namespace, model: zg.Model, began: float, client: Any = None
) -> Outcome:
    start = None if arguments.start is None else zg.read_solution(model, arguments.start)
    limit = arguments.time_limit
    with live_line(began, hidden=arguments.quiet) as show:
        try:
            result = zg.solve(
                model,
                time_limit=None if limit is None else max(0, began + limit - time.perf_counter()),
                threads=arguments.threads,
                gap=arguments.gap,
                seed=arguments.seed,
                memory_limit=arguments.memory_limit,
                start=start,
                proof=arguments.proof,
                callback=show,
                client=client,
            )
        except zg.Interrupted as stopped:
            return Outcome(model, stopped.result, time.perf_counter() - began, True)
    return Outcome(model, result, time.perf_counter() - began, False)
