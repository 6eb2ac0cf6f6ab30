"""`zerogap report`: solve a model or classify a language, and write a page on the answer."""

import argparse
import os
import time

import zerogap as zg
from zerogap.cli.inputs import add_reading_options, read_subject
from zerogap.cli.job import add_solving_options, check_target, solve_model
from zerogap.cli.output import Exit
from zerogap.cli.results import print_result
from zerogap.report import write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a model, or a language")
    add("--output", "-o", required=True, metavar="OUT", help="the HTML page to write")
    add_reading_options(parser)
    add_solving_options(parser)
    parser.set_defaults(proof=None)


def run(arguments: argparse.Namespace) -> int:
    began = time.perf_counter()
    if arguments.output == "-":
        raise zg.FormatError("standard output holds the answer; name a file for the page")
    check_target(arguments.output, arguments.file, arguments.evidence, arguments.start)
    title = None if arguments.file == "-" else os.path.basename(arguments.file)
    subject = read_subject(arguments)
    if not isinstance(subject, zg.Model):
        return _report_language(arguments, subject, title)
    outcome = solve_model(arguments, subject, began)
    try:
        write_report(outcome.result, arguments.output, title=title)
    finally:  # a failed write must not cost the answer
        print_result(outcome.model, outcome.result, outcome.seconds)
    return Exit.INTERRUPTED if outcome.interrupted else Exit.ANSWERED


def _report_language(
    arguments: argparse.Namespace, language: "zg.algebra.Language", title: str | None
) -> int:
    limit = {} if arguments.time_limit is None else {"time_limit": arguments.time_limit}
    try:
        verdict, status = zg.algebra.classify(language, **limit), Exit.ANSWERED
    except zg.Interrupted as stopped:
        verdict, status = stopped.result, Exit.INTERRUPTED
    try:
        write_report(verdict, arguments.output, title=title)
    finally:
        print(verdict)
    return status
