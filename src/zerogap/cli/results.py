"""A solver's result, as JSON and as text."""

import zerogap as zg
from zerogap.cli.output import exact_text, print_fields
from zerogap.report.facts import result_facts

_MOST_SHOWN = 200  # variables; more would scroll the answer off the screen


def result_record(result: zg.Result, seconds: float) -> dict[str, object]:
    return {
        "status": str(result.status),
        "sense": result.sense,
        "objective": result.objective,
        "bound": result.bound,
        "exact": {"objective": exact_text(result.objective), "bound": exact_text(result.bound)},
        "gap": result.gap,
        "rounding_error": result.rounding_error,
        "assignment": result.assignment,
        "nodes": result.nodes,
        "seconds": round(seconds, 6),
    }


def print_result(model: zg.Model, result: zg.Result, seconds: float) -> None:
    fields = result_facts(result, is_energy=model._is_energy) | {"seconds": f"{seconds:.3f}"}
    if result.assignment:
        fields["assignment"] = _assignment_text(model, result)
    print_fields(fields)


def _assignment_text(model: zg.Model, result: zg.Result) -> str:
    if model.num_variables > _MOST_SHOWN:
        return f"{model.num_variables} values; --output or --json gives them"
    if model._variables.names or model._variables.value_names:
        return " ".join(f"{name}={value}" for name, value in (result.named or {}).items())
    return " ".join(map(str, result.assignment or ()))
