"""Costs, cost functions and the model."""

from zerogap.model.model import Model
from zerogap.model.tables import SparseTable, Table

__all__ = ["Model", "SparseTable", "Table"]
