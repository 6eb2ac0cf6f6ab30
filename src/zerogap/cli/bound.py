"""`zerogap bound`: the optimum of an LP relaxation."""

import argparse
import math
import re
import time
from fractions import Fraction
from typing import Any

import zerogap as zg
from zerogap._text import decimal_text
from zerogap.cli.arguments import add_json, add_time_limit, size_in_bytes, time_left
from zerogap.cli.inputs import add_model, read_model
from zerogap.cli.job import check_target
from zerogap.cli.output import Exit, exact_text, note, print_fields, print_json
from zerogap.relax.forms import RELAXATIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_model(parser)
    add("--relaxation", choices=RELAXATIONS, default="blp", help="the LP (default: blp)")
    add("--constant", type=_constant, metavar="C", help="the large cost in large-constant")
    add_time_limit(parser)
    add("--memory-limit", type=size_in_bytes, metavar="SIZE", help="for the LP (default: 4G)")
    add("--integrality-gap", action="store_true", help="also solve the model, and compare")
    add("--equivalent", metavar="OUT", help="with osac: write the model after its moves")
    add("--export", metavar="OUT", help="write the LP as .lp or .mps, and do not solve it")
    add("--integer", action="store_true", help="with --export: write the integer program")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    began, status = time.perf_counter(), Exit.ANSWERED
    _check(arguments)
    model, relaxation = read_model(arguments), arguments.relaxation
    options = {"constant": arguments.constant, "memory_limit": arguments.memory_limit}
    if arguments.export is not None:
        kind = "lp" if arguments.export == "-" else None
        options.update(integer=arguments.integer, format=kind)
        zg.write_lp(model, arguments.export, relaxation, **options)
        return status
    compute = zg.integrality_gap if arguments.integrality_gap else zg.bound
    try:
        found: Any = compute(model, relaxation, time_limit=time_left(arguments, began), **options)
    except zg.Interrupted as stopped:
        found, status = stopped.result, Exit.INTERRUPTED
    bound, gap = (found.bound, found) if arguments.integrality_gap else (found, None)
    try:
        if arguments.equivalent is not None:
            _write_equivalent(bound, arguments.equivalent)
    finally:  # a failed write must not cost the answer
        show = _print_record if arguments.json else _print_text
        show(model, bound, gap, time.perf_counter() - began)
    return status


def _constant(text: str) -> Fraction:
    if not re.fullmatch(r"\d{1,30}(/0{0,30}[1-9]\d{0,30}|(\.\d{0,30})?([eE][+-]?\d{1,2})?)", text):
        raise argparse.ArgumentTypeError(f"expected a number such as 1000 or 7/2, not {text!r}")
    return Fraction(text)


def _check(arguments: argparse.Namespace) -> None:
    if arguments.constant is not None and arguments.relaxation != "large-constant":
        raise zg.ModelError("--constant needs --relaxation large-constant")
    if arguments.equivalent is not None and arguments.relaxation != "osac":
        raise zg.ModelError("--equivalent needs --relaxation osac")
    if arguments.export is None and arguments.integer:
        raise zg.ModelError("--integer needs --export; --integrality-gap solves the model")
    if arguments.export is not None and (
        arguments.json or arguments.integrality_gap or arguments.equivalent is not None
    ):
        raise zg.ModelError("--export solves nothing: drop --json, --integrality-gap, --equivalent")
    for target in (arguments.export, arguments.equivalent):
        if target not in (None, "-"):
            check_target(target, arguments.file, arguments.evidence)


def _write_equivalent(bound: zg.Bound, path: str) -> None:
    if bound.status == "infeasible":
        note(f"there is no equivalent model to write to {path}")
    else:
        zg.write(bound.equivalent_model(), path)


def _print_record(
    model: zg.Model, bound: zg.Bound, gap: zg.IntegralityGap | None, seconds: float
) -> None:
    record: dict[str, object] = {
        "status": bound.status,
        "relaxation": bound.relaxation,
        "sense": model.sense,
        "value": bound.value,
        "exact": exact_text(bound.value) if bound.status == "optimal" else None,
        "interval": bound.interval,
        "rounding_error": model._network().rounding_error,
    }
    if gap is not None:
        record["integrality_gap"] = {
            "status": str(gap.result.status),
            "objective": gap.result.objective,
            "difference": gap.difference,
            "exact": None if gap.difference is None else str(gap.difference),
            "ratio": gap.ratio,
        }
    print_json({**record, "seconds": round(seconds, 6)})


def _print_text(
    model: zg.Model, bound: zg.Bound, gap: zg.IntegralityGap | None, seconds: float
) -> None:
    fields: dict[str, object] = {"status": bound.status, "relaxation": bound.relaxation}
    if bound.status == "bounded":
        fields["at least"] = _rounded(bound.interval[0], up=False)
        fields["at most"] = _rounded(bound.interval[1], up=True)
    elif bound.value is not None:
        shown = decimal_text(bound.value)
        fields["value"] = shown
        fields["exact"] = None if shown.startswith(str(bound.value)) else str(bound.value)
    if error := model._network().rounding_error:
        fields["rounding"] = f"rounding floats moved the value by at most {float(error):g}"
    if gap is not None:
        is_known = gap.result.status == zg.Status.OPTIMAL
        fields["optimum"] = gap.result.objective if is_known else f"({gap.result.status})"
        fields["difference"], fields["ratio"] = gap.difference, gap.ratio
    print_fields({**fields, "seconds": f"{seconds:.3f}"})


def _rounded(end: int | Fraction | None, *, up: bool) -> Fraction | None:
    """Outwards, so that the interval still holds."""
    return None if end is None else Fraction((math.ceil if up else math.floor)(end * 10**6), 10**6)
