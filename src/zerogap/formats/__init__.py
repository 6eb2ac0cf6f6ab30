"""Reading and writing models and solutions."""

from zerogap.formats.limits import Limits
from zerogap.formats.reading import read
from zerogap.formats.solution import read_solution, write_solution
from zerogap.formats.writing import write

__all__ = ["Limits", "read", "read_solution", "write", "write_solution"]
