"""Exact minimisation of sums of local cost functions."""

import importlib
from typing import TYPE_CHECKING

from zerogap.errors import FormatError, LimitError, ModelError, ProofError, ZerogapError
from zerogap.formats import Limits, read, read_solution, write, write_solution
from zerogap.model import Model, SparseTable, Table, smoothness
from zerogap.solver import Interrupted, Result, Status, solve

if TYPE_CHECKING:
    from zerogap import algebra as algebra
    from zerogap.proof.checker import Claim, verify
    from zerogap.relax.bound import bound
    from zerogap.relax.export import write_lp
    from zerogap.relax.reduction import Reduction, self_reduce
    from zerogap.relax.result import Bound
    from zerogap.solver.conflicts.explain import Explanation, explain
    from zerogap.solver.integrality import IntegralityGap, integrality_gap
    from zerogap.solver.questions import Solver
    from zerogap.solver.questions.solutions import Solution, Solutions, solutions
else:
    # What reading and solving do not need is loaded on first use, to keep start-up short.
    _LATE = {
        "proof.checker": ("Claim", "verify"),
        "relax.bound": ("bound",),
        "relax.export": ("write_lp",),
        "relax.reduction": ("Reduction", "self_reduce"),
        "relax.result": ("Bound",),
        "solver.conflicts": ("Explanation", "explain"),
        "solver.integrality": ("IntegralityGap", "integrality_gap"),
        "solver.questions": ("Solution", "Solutions", "Solver", "solutions"),
    }

    def __getattr__(name):
        if name == "algebra":
            return importlib.import_module("zerogap.algebra")
        for module, names in _LATE.items():
            if name in names:
                return getattr(importlib.import_module(f"zerogap.{module}"), name)
        raise AttributeError(f"module 'zerogap' has no attribute {name!r}")

    def __dir__():
        return [*__all__, "__version__", "algebra"]


__version__ = "0.1.0"

__all__ = [
    "Bound",
    "Claim",
    "Explanation",
    "FormatError",
    "IntegralityGap",
    "Interrupted",
    "LimitError",
    "Limits",
    "Model",
    "ModelError",
    "ProofError",
    "Reduction",
    "Result",
    "Solution",
    "Solutions",
    "Solver",
    "SparseTable",
    "Status",
    "Table",
    "ZerogapError",
    "bound",
    "explain",
    "integrality_gap",
    "read",
    "read_solution",
    "self_reduce",
    "smoothness",
    "solutions",
    "solve",
    "verify",
    "write",
    "write_lp",
    "write_solution",
]
