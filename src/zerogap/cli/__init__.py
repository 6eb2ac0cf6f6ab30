"""The `zerogap` command.

A command is a module of this package with `add_arguments(parser)` and `run(arguments) -> int`, and
a line in COMMANDS. Only the command that is asked for is imported.
"""

import argparse
import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from zerogap import __version__
from zerogap.cli.output import Exit, note, showing_remarks
from zerogap.errors import ZerogapError

__all__ = ["main"]

COMMANDS = {
    "solve": "find a model's optimum, and a bound that matches it",
    "solutions": "list the k best solutions, all optima, or diverse solutions",
    "verify": "check a proof, without the solver",
    "report": "solve a model or classify a language, and write an HTML page",
    "bound": "compute the optimum of an LP relaxation",
    "explain": "find the terms that make a model infeasible",
    "classify": "say whether the LP solves every instance of a language",
    "generate": "write a random member of a tractable class",
    "convert": "write a model in another format",
    "info": "describe a model",
    "evaluate": "compute the objective of a solution",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    atexit.register(gc.freeze)  # a last collection would only delay the end of the process
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name must not fail on a narrow code page
            stream.reconfigure(errors="backslashreplace")
    try:
        with showing_remarks():
            status = _dispatch(sys.argv[1:] if argv is None else list(argv))
        if sys.stdout is not None:
            sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        note("interrupted")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return Exit.BROKEN_PIPE
    except ZerogapError as error:
        note(f"error: {error}")
    except MemoryError:
        note("error: out of memory")
    except OSError as error:
        if error.filename is None:
            _discard_output()
        note(f"error: {error.filename or 'output'}: {error.strerror or error}")
    return Exit.BAD_INPUT


def _dispatch(argv: list[str]) -> int:
    try:
        if not argv or argv[0] not in COMMANDS:
            overview = _overview()
            overview.parse_args(argv or ["--help"])
            overview.error("the command comes first")
        name = argv[0]
        command = importlib.import_module(f"zerogap.cli.{name}")
        parser = argparse.ArgumentParser(
            prog=f"zerogap {name}",
            description=f"{COMMANDS[name][0].upper()}{COMMANDS[name][1:]}.",
            allow_abbrev=False,  # a later option must not break a script that abbreviates
        )
        command.add_arguments(parser)
        arguments = parser.parse_intermixed_args(argv[1:])
    except SystemExit as leaving:
        return Exit.BAD_INPUT if leaving.code or not argv else Exit.ANSWERED
    return int(command.run(arguments))


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zerogap",
        description="Exact minimisation of sums of local cost functions.",
        epilog="'zerogap COMMAND --help' lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"zerogap {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _discard_output() -> None:
    """Python flushes standard output again as it exits, which would fail a second time."""
    if sys.stdout is sys.__stdout__ and sys.stdout is not None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
