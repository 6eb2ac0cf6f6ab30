"""`zerogap report`: solve a model or classify a language, and write a page on the answer."""

import argparse
import os

from zerogap.cli.inputs import add_reading_options
from zerogap.cli.job import add_solving_options, check_target, solve_file
from zerogap.cli.output import Exit
from zerogap.cli.results import print_result
from zerogap.report import write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a model, or a language")
    add("--output", "-o", dest="page", required=True, metavar="OUT", help="the HTML page to write")
    add_reading_options(parser)
    add_solving_options(parser)
    parser.set_defaults(output=None, proof=None)


def run(arguments: argparse.Namespace) -> int:
    check_target(arguments.page, arguments.file, arguments.evidence, arguments.start)
    outcome = solve_file(arguments, arguments.file)
    try:
        write_report(outcome.result, arguments.page, title=_title(arguments.file))
    finally:  # a failed write must not cost the answer
        print_result(outcome.model, outcome.result, outcome.seconds)
    return Exit.INTERRUPTED if outcome.interrupted else Exit.ANSWERED


def _title(file: str) -> str | None:
    return None if file == "-" else os.path.basename(file)
