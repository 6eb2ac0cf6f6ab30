"""Exact minimisation of sums of local cost functions."""

import importlib
from typing import TYPE_CHECKING

from zerogap.errors import FormatError, LimitError, ModelError, ProofError, ZerogapError
from zerogap.formats import Limits, read, read_solution, write, write_solution
from zerogap.model import Model, SparseTable, Table, smoothness
from zerogap.proof.checker import Claim, verify
from zerogap.relax.bound import bound
from zerogap.relax.export import write_lp
from zerogap.relax.reduction import Reduction, self_reduce
from zerogap.relax.result import Bound
from zerogap.solver import Interrupted, Result, Status, solve
from zerogap.solver.conflicts import Explanation, explain
from zerogap.solver.integrality import IntegralityGap, integrality_gap
from zerogap.solver.questions import Solution, Solutions, Solver, solutions

if TYPE_CHECKING:
    from zerogap import algebra as algebra
else:

    def __getattr__(name):
        if name == "algebra":  # loaded on first use, to keep start-up short
            return importlib.import_module("zerogap.algebra")
        raise AttributeError(f"module 'zerogap' has no attribute {name!r}")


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
