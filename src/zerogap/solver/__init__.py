"""The solver: `solve`, its result, and the stages that it runs."""

from zerogap.errors import Interrupted
from zerogap.solver.result import Result, Status
from zerogap.solver.solve import solve

__all__ = ["Interrupted", "Result", "Status", "solve"]
