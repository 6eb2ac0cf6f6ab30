"""A verdict's witness as JSON, and as a file that `verify_witness` checks."""

import base64
import json
import tempfile
from pathlib import Path
from typing import Any

from zerogap._files import PathLike
from zerogap.algebra.files import json_cost
from zerogap.algebra.verdict import Gap, Verdict
from zerogap.algebra.witness import FORMAT, VERSION
from zerogap.errors import ModelError
from zerogap.formats.sink import save
from zerogap.solver import solve


def witness_record(verdict: Verdict) -> dict[str, Any] | None:
    if verdict.blp == "unknown":
        return None
    omega, choice = verdict.polymorphism, verdict.set_function
    return {
        "structures": [{"name": s.name, **s._arguments()} for s in verdict.structures],
        "polymorphism": omega
        and [{"weight": str(weight), "table": g.table.tolist()} for g, weight in omega.items()],
        "generator": verdict.generator and verdict.generator.table.tolist(),
        "set_function": choice and [[sorted(labels), a] for labels, a in choice.items()],
        "gap": verdict.gap and _gap_record(verdict.gap),
    }


def write_witness(verdict: Verdict, path: PathLike) -> None:
    """Save what shows a verdict. For a gap that includes the solver's proof of the optimum."""
    if not isinstance(verdict, Verdict) or (record := witness_record(verdict)) is None:
        raise ModelError("verdict: only `solves` and `fails` have a witness")
    if verdict.gap is not None:
        with tempfile.TemporaryDirectory() as folder:
            solve(verdict.gap.instance.model(), proof=Path(folder, "proof"))
            record["gap"]["proof"] = base64.b64encode(Path(folder, "proof").read_bytes()).decode()
    head = {"format": FORMAT, "version": VERSION, "blp": verdict.blp}
    save(path, [json.dumps({**head, "complexity": verdict.complexity, **record}), "\n"])


def _gap_record(gap: Gap) -> dict[str, Any]:
    return {
        "blp": str(gap.blp),
        "optimum": str(gap.optimum),
        "marginals": [list(map(str, row)) for row in gap.marginals],
        "terms": [
            {
                "function": name,
                "scope": scope,
                "weight": json_cost(weight),
                "shares": [[row, str(share)] for row, share in coupling.items()],
            }
            for (name, scope, weight), coupling in zip(
                gap.instance.terms, gap.couplings, strict=True
            )
        ],
    }
