"""`zerogap generate`: a seeded random language of a class, or an instance over one."""

import argparse

import zerogap as zg
from zerogap.algebra import random_instance, random_language, write_language
from zerogap.algebra.generate import KINDS
from zerogap.cli.arguments import at_least
from zerogap.cli.job import check_target
from zerogap.cli.output import Exit
from zerogap.formats.kinds import kind_of, without_compression

_INSTANCE_OPTIONS = "variables", "graph", "degree", "ties"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("kind", metavar="CLASS", choices=KINDS, help=f"one of {', '.join(KINDS)}")
    add("--output", "-o", default="-", metavar="OUT", help="the file (default: standard output)")
    add("--seed", type=at_least(0), default=0, metavar="N", help="default: 0")

    add = parser.add_argument_group("the language").add_argument
    add("--labels", type=at_least(1), metavar="D", help="the size of the domain")
    add("--arity", type=at_least(1), default=2, metavar="K", help="the highest one (default: 2)")
    add("--functions", type=at_least(1), default=3, metavar="N", help="of each arity (default: 3)")
    add("--hard", action="store_true", help="forbid some tuples")
    add("--no-shuffle", dest="shuffle", action="store_false", help="number the labels in order")

    add = parser.add_argument_group(
        "the instance",
        "It is written instead if you give one of these, or a model's suffix.",
    ).add_argument
    add("--variables", type=at_least(1), metavar="N", help="default: 100")
    add("--graph", choices=("grid", "random"), help="default: grid")
    add("--degree", type=at_least(1), metavar="N", help="of a random graph (default: 4)")
    add("--ties", action="store_true", default=None, help="small weights, so that optima are many")
    add("--to", metavar="F", help="the model's format (default: by the suffix of OUT, or wcsp)")
    add("--language", metavar="OUT", help="also save its language")


def run(arguments: argparse.Namespace) -> int:
    output, kind = arguments.output, kind_of(arguments.output, arguments.to)
    given = {key: value for key in _INSTANCE_OPTIONS if (value := getattr(arguments, key))}
    is_instance = bool(given or kind or arguments.language)
    if is_instance and not kind and without_compression(output).lower().endswith(".json"):
        raise zg.FormatError(
            f"{output}: .json is for a language; an instance needs a model's suffix"
        )
    for target, other in ((output, arguments.language), (arguments.language, output)):
        if target not in (None, "-") or target == other:
            check_target(target, other)
    language = random_language(
        arguments.kind,
        arguments.labels,
        arity=arguments.arity,
        functions=arguments.functions,
        hard=arguments.hard,
        seed=arguments.seed,
        shuffle=arguments.shuffle,
    )
    if is_instance:
        model = random_instance(language, seed=arguments.seed, **given)
        zg.write(model, output, format=kind or "wcsp")
    if not is_instance or arguments.language:
        write_language(language, arguments.language or output)
    return Exit.ANSWERED
