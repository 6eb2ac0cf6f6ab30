"""`zerogap classify`: whether BLP solves every instance over a language, and why."""

import argparse
import time

import zerogap as zg
from zerogap.algebra import classify, write_witness
from zerogap.algebra.classification import DEFAULT_TIME_LIMIT
from zerogap.algebra.records import witness_record
from zerogap.algebra.verdict import Verdict
from zerogap.cli.arguments import add_json, at_least, not_negative
from zerogap.cli.inputs import add_reading_options, read_subject
from zerogap.cli.job import check_target
from zerogap.cli.output import Exit, note, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="LANGUAGE", help="a language or a model, or - for standard input")
    add("--gap-instance", metavar="OUT", help="if BLP fails, save an instance that shows it")
    add("--proof", metavar="OUT", help="save the witness, for 'zerogap verify'")
    add(
        "--time-limit",
        type=not_negative,
        default=DEFAULT_TIME_LIMIT,
        metavar="S",
        help="answer unknown after S seconds of wall time (default: %(default)s)",
    )
    add(
        "--max-arity",
        type=at_least(2),
        metavar="M",
        help="with infinite costs, try each arity up to M (default: 7, while the search is small)",
    )
    add_reading_options(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    began, status = time.perf_counter(), Exit.ANSWERED
    targets = arguments.proof, arguments.gap_instance
    for target, other in (targets, targets[::-1]):
        if target == "-":
            raise zg.FormatError("standard output holds the verdict; name a file to write to")
        if target is not None:
            check_target(target, arguments.file, arguments.evidence, other)
    subject = read_subject(arguments)
    left = max(0, arguments.time_limit - (time.perf_counter() - began))
    try:
        verdict = classify(subject, time_limit=left, max_arity=arguments.max_arity)
    except zg.Interrupted as stopped:
        verdict, status = stopped.result, Exit.INTERRUPTED
    try:
        _save(verdict, arguments)
    finally:  # a failed write must not cost the answer
        print_verdict(verdict, as_json=arguments.json)
    return status


def print_verdict(verdict: Verdict, *, as_json: bool = False) -> None:
    if not as_json:
        print(verdict)
        return
    keys = "blp", "complexity", "classes", "reason", "arities"
    print_json({**{key: getattr(verdict, key) for key in keys}, "witness": witness_record(verdict)})


def _save(verdict: Verdict, arguments: argparse.Namespace) -> None:
    if arguments.gap_instance is not None:
        if verdict.gap is None:
            note(f"{arguments.gap_instance} is not written: the verdict is '{verdict.blp}'")
        else:
            verdict.gap.instance.write(arguments.gap_instance)
    if arguments.proof is not None:
        if verdict.blp == "unknown":
            note(f"{arguments.proof} is not written: the verdict is 'unknown'")
        else:
            write_witness(verdict, arguments.proof)
