"""`zerogap verify`: check a proof against its model."""

import argparse

import zerogap as zg
from zerogap.cli.arguments import add_json, size_in_bytes
from zerogap.cli.inputs import add_model, read_model
from zerogap.cli.output import Exit, exact_text, print_fields, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("proof", metavar="PROOF", help="a file written by --proof")
    parser.add_argument(
        "--memory-limit", type=size_in_bytes, metavar="SIZE", help="for the checker (default: 2G)"
    )
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        record, fields = _check_proof(arguments)
    except zg.ProofError as error:
        record, fields = {"valid": False, "claim": None, "error": str(error)}, {"error": error}
    if arguments.json:
        print_json(record)
    else:
        print_fields({"proof": "valid" if record["valid"] else "rejected", **fields})
    return Exit.ANSWERED if record["valid"] else Exit.REJECTED


def _check_proof(arguments: argparse.Namespace) -> tuple[dict[str, object], dict[str, object]]:
    """The claim, for JSON and for a person."""
    model = read_model(arguments)
    options = {} if arguments.memory_limit is None else {"memory_limit": arguments.memory_limit}
    claim = zg.verify(model, arguments.proof, **options)
    values = {"objective": claim.objective, "bound": claim.bound}
    fields: dict[str, object] = {"claim": claim.kind, **values}
    exact = {name: exact_text(value) for name, value in values.items()}
    details = {"sense": model.sense, "exact": exact, "assignment": claim.assignment}
    return {"valid": True, **fields, **details}, fields
