"""Exact minimisation of sums of local cost functions."""

from zerogap.errors import FormatError, LimitError, ModelError, ZerogapError
from zerogap.model import Model, SparseTable, Table

__version__ = "0.1.0"

__all__ = [
    "FormatError",
    "LimitError",
    "Model",
    "ModelError",
    "SparseTable",
    "Table",
    "ZerogapError",
]
