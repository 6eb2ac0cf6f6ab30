"""Exact minimisation of sums of local cost functions."""

from zerogap.errors import FormatError, LimitError, ModelError, ZerogapError
from zerogap.formats import Limits, read, read_solution, write_solution
from zerogap.model import Model, SparseTable, Table

__version__ = "0.1.0"

__all__ = [
    "FormatError",
    "LimitError",
    "Limits",
    "Model",
    "ModelError",
    "SparseTable",
    "Table",
    "ZerogapError",
    "read",
    "read_solution",
    "write_solution",
]
