"""Exact minimisation of sums of local cost functions."""

from zerogap.errors import FormatError, LimitError, ModelError, ProofError, ZerogapError
from zerogap.formats import Limits, read, read_solution, write, write_solution
from zerogap.model import Model, SparseTable, Table, smoothness
from zerogap.proof.checker import Claim, verify
from zerogap.solver import Interrupted, Result, Status, solve

__version__ = "0.1.0"

__all__ = [
    "Claim",
    "FormatError",
    "Interrupted",
    "LimitError",
    "Limits",
    "Model",
    "ModelError",
    "ProofError",
    "Result",
    "SparseTable",
    "Status",
    "Table",
    "ZerogapError",
    "read",
    "read_solution",
    "smoothness",
    "solve",
    "verify",
    "write",
    "write_solution",
]
