"""The headline facts of a result, worded once for the terminal, the page and the notebook."""

import math

import zerogap as zg
from zerogap._text import decimal_text, percent_text


def result_facts(result: zg.Result, *, is_energy: bool = False) -> dict[str, str]:
    facts = {"status": str(result.status)}
    if result.sense == "max":
        facts["sense"] = "maximise"
    if result.objective is not None:
        facts["objective"] = decimal_text(result.objective)
    if result.bound is not None:
        facts["bound"] = decimal_text(result.bound)
    if result.gap:
        facts["gap"] = percent_text(result.gap)
    if is_energy and result.objective is not None:
        facts["log10"] = f"{-result.objective / math.log(10):.6f}"
    if result.rounding_error:
        facts["rounding error"] = f"at most {float(result.rounding_error):.3g}"
    return facts | {"nodes": str(result.nodes), "seconds": f"{result.seconds:.3f}"}
