"""`zerogap verify`: check a proof against its model, or a witness against its language."""

import argparse
import math
import os

import zerogap as zg
from zerogap.cli.arguments import add_json, size_in_bytes
from zerogap.cli.inputs import add_model, read_subject
from zerogap.cli.output import Exit, exact_text, print_fields, print_json
from zerogap.proof.steps import MAGIC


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
    model = read_subject(arguments)
    if not isinstance(model, zg.Model) or _may_be_a_witness(arguments.proof):
        return _check_witness(model, arguments.proof)
    options = {} if arguments.memory_limit is None else {"memory_limit": arguments.memory_limit}
    claim = zg.verify(model, arguments.proof, **options)
    values = {"objective": claim.objective, "bound": claim.bound}
    fields: dict[str, object] = {"claim": claim.kind, **values}
    exact = {name: exact_text(value) for name, value in values.items()}
    details = {"sense": model.sense, "exact": exact, "assignment": claim.assignment}
    return {"valid": True, **fields, **details}, fields


def _may_be_a_witness(path: str) -> bool:
    """JSON in any encoding, or compressed. A pipe cannot be read twice, so it is a proof."""
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as stream:
        head = stream.read(len(MAGIC))
    return b"{" in head or head.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"BZh"))


def _check_witness(
    subject: "zg.Model | zg.algebra.Language", path: str
) -> tuple[dict[str, object], dict[str, object]]:
    claim = zg.algebra.verify_witness(subject, path)
    fields: dict[str, object] = {"claim": claim.blp, "complexity": claim.complexity}
    record = {"valid": True, **fields, "blp": claim.blp, "classes": claim.classes}
    fields |= {"claim": f"BLP {claim.blp}", "classes": ", ".join(claim.classes) or None}
    if claim.optimum is not None:
        record["exact"] = {"relaxed": str(claim.relaxed), "optimum": str(claim.optimum)}
        truth = "no solution" if claim.optimum == math.inf else f"the optimum {claim.optimum}"
        fields["gap"] = f"an instance has an LP solution of value {claim.relaxed}, and {truth}"
    return record, fields
