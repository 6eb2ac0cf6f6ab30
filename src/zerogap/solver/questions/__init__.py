"""Questions beyond one optimum: lists of solutions, and solving again after a change."""

from zerogap.solver.questions.again import Solver
from zerogap.solver.questions.solutions import Solution, Solutions, solutions

__all__ = ["Solution", "Solutions", "Solver", "solutions"]
