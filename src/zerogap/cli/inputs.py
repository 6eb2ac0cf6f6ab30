"""The model that a command reads: a file or standard input, its format and its evidence."""

import argparse
import dataclasses
import re

import zerogap as zg
from zerogap.cli.arguments import at_least
from zerogap.formats.kinds import kind_of, without_compression
from zerogap.formats.reading import parse_model
from zerogap.formats.source import Source, load

_LIMITS = [field.name for field in dataclasses.fields(zg.Limits)]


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
    parser.add_argument(
        "--limit",
        type=_limit,
        action="append",
        default=[],
        metavar="NAME=N",
        help=f"raise a limit on what a file may hold: {', '.join(_LIMITS)}",
    )


def read_model(arguments: argparse.Namespace, file: str | None = None) -> zg.Model:
    """Read `file`, or else FILE, as the options of `add_reading_options` say."""
    file = arguments.file if file is None else file
    return zg.read(
        file, format=arguments.format, evidence=arguments.evidence, limits=limits(arguments)
    )


def read_subject(arguments: argparse.Namespace) -> "zg.Model | zg.algebra.Language":
    """Read FILE as a language if its content or `--format language` says so, else as a model."""
    is_asked = (arguments.format or "").lower() in ("language", "json")
    kind = None if is_asked else kind_of(arguments.file, arguments.format)
    source = load(arguments.file, limits(arguments))
    if is_asked or (kind is None and _is_language(source)):
        from zerogap.algebra.files import parse_language

        return parse_language(source)
    return parse_model(source, kind, arguments.evidence)


def _is_language(source: Source) -> bool:
    """A .cfn model is JSON too, but it begins with its problem."""
    if re.match(rb'(?i)(?:\s++|#[^\r\n]*+)*+[{\[]\s*+(?:"?problem\b|[{\[])', source.content):
        return False
    return without_compression(source.name).lower().endswith(".json") or bool(
        re.match(rb'(?is)\s*+\{.*?"\s*(?:domain|arity)\s*"\s*:', source.content)
    )


def limits(arguments: argparse.Namespace) -> zg.Limits:
    return zg.Limits(**dict(arguments.limit))


def _limit(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    if name not in _LIMITS:
        raise argparse.ArgumentTypeError(f"expected NAME=N, with a name of {', '.join(_LIMITS)}")
    return name, at_least(0)(value)
