"""The facts of a model and a result, worded once for the terminal, the page and the notebook."""

import math

import zerogap as zg
from zerogap._text import decimal_text, percent_text


def model_facts(model: zg.Model) -> dict[str, str]:
    facts = {
        "sense": "maximise" if model.sense == "max" else "minimise",
        "variables": f"{model.num_variables:,}",
    }
    if model.num_variables:
        least, most = int(model.domains.min()), int(model.domains.max())
        facts["values"] = f"{least:,} each" if least == most else f"{least:,} to {most:,}"
    facts["terms"] = f"{model.num_terms:,}"
    if model.top is not None:
        facts["top"] = decimal_text(model.top)
    return facts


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
