"""The model that a command reads: a file or standard input, its format and its evidence."""

import argparse
import sys

import zerogap as zg


def add_model(parser: argparse.ArgumentParser) -> None:
    """Add FILE, and the options that say how to read it."""
    parser.add_argument("file", metavar="FILE", help="the model, or - for standard input")
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", metavar="F", help="the model's format, such as wcsp (default: by its suffix)"
    )
    evidence = parser.add_mutually_exclusive_group()
    evidence.add_argument(
        "--evidence", metavar="F", default=True, help="fix variables as F says (default: FILE.evid)"
    )
    evidence.add_argument(
        "--no-evidence", dest="evidence", action="store_false", help="ignore FILE.evid"
    )


def read_model(arguments: argparse.Namespace, file: str | None = None) -> zg.Model:
    """Read `file`, or else FILE, as the options of `add_reading_options` say."""
    file = arguments.file if file is None else file
    if file != "-":
        return zg.read(file, format=arguments.format, evidence=arguments.evidence)
    if arguments.format is None:
        raise zg.FormatError("standard input has no suffix: name its format with --format")
    if sys.stdin is None:
        raise zg.FormatError("standard input is closed")
    return zg.read(sys.stdin.buffer, format=arguments.format, evidence=arguments.evidence)
