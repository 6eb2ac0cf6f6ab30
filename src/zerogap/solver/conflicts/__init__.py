"""Why a model is infeasible: a minimal set of terms that has no solution."""

from zerogap.solver.conflicts.explain import Explanation, explain

__all__ = ["Explanation", "explain"]
