"""zerogap convert: write a model in another format."""

import argparse

import zerogap as zg
from zerogap.cli.inputs import add_model, read_model
from zerogap.cli.output import Exit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("output", metavar="OUT", help="the new file, or - for standard output")
    parser.add_argument("--to", metavar="F", help="the new format (default: by the suffix of OUT)")
    parser.add_argument(
        "--lossy",
        action="store_true",
        help="scale, shift, negate or round costs, or drop top, where the format needs it",
    )


def run(arguments: argparse.Namespace) -> int:
    zg.write(read_model(arguments), arguments.output, format=arguments.to, lossy=arguments.lossy)
    return Exit.ANSWERED
