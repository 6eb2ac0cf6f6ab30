"""Adapters to other libraries. Each is a module of its own, and needs its extra installed."""

from zerogap.interop.extras import MissingExtraError
from zerogap.interop.labelled import LabelledModel

__all__ = ["LabelledModel", "MissingExtraError"]
