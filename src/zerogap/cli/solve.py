"""`zerogap solve`: one model, or a batch of them."""

import argparse
from contextlib import ExitStack

from zerogap.cli.arguments import add_json, at_least
from zerogap.cli.inputs import add_reading_options
from zerogap.cli.job import add_solving_options, solve_file
from zerogap.cli.output import Exit, note, print_json
from zerogap.cli.results import print_result, result_record
from zerogap.errors import ModelError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a model, - for standard input, or several models")
    add_reading_options(parser)
    add_solving_options(parser)
    add("--proof", metavar="OUT", help="write a proof, for 'zerogap verify' (a folder in a batch)")
    add("--output", "-o", metavar="SOL", help="write the solution (a folder in a batch)")
    add_json(parser)
    add("--scheduler", metavar="ADDRESS", help="work on the Dask cluster of this scheduler")
    add = parser.add_argument_group("batches").add_argument
    add("--results", metavar="OUT", help="keep the rows in a .csv or .jsonl file, and resume it")
    add("--jobs", "-j", type=at_least(1), metavar="N", help="files at a time (default: all cores)")


def run(arguments: argparse.Namespace) -> int:
    if arguments.scheduler is not None and arguments.jobs is not None:
        raise ModelError("--jobs is for a local batch; a cluster uses all its workers")
    with ExitStack() as stack:
        client = None
        if arguments.scheduler is not None:
            from zerogap.interop.cluster import connect

            client = stack.enter_context(connect(arguments.scheduler))
        if len(arguments.files) > 1 or arguments.results is not None:
            from zerogap.cli.batch import run_batch

            return run_batch(arguments, client)
        outcome = solve_file(arguments, arguments.files[0], client)
    try:
        if arguments.output is not None and not outcome.write_solution(arguments.output):
            note(f"there is no solution to write to {arguments.output}")
    finally:  # a failed write must not cost the answer
        if arguments.json:
            print_json(result_record(outcome.result, outcome.seconds))
        else:
            print_result(outcome.model, outcome.result, outcome.seconds)
    return Exit.INTERRUPTED if outcome.interrupted else Exit.ANSWERED
