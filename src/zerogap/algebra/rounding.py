"""Theorem 4.2: rounding a solution of BLP with a symmetric fractional polymorphism."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from zerogap.algebra.instance import Instance
from zerogap.algebra.operations import FractionalOperation, as_fractional
from zerogap.algebra.structures import Structure
from zerogap.errors import ModelError
from zerogap.model import Model
from zerogap.model.costs import Number, exact_number


def round_marginals(
    problem: Instance | Model,
    marginals: Sequence[Sequence[Number]],
    by: FractionalOperation | Structure,
) -> list[int]:
    """An assignment from each variable's shares of the labels. It is optimal if they are.

    `by` is a symmetric fractional polymorphism of the problem's language, whose arity makes every
    share whole. Or it is a class of that language, which serves for any denominator.
    """
    if not isinstance(problem, Instance | Model):
        raise ModelError(f"problem: expected an Instance or a Model, not {type(problem).__name__}")
    count = problem.variables if isinstance(problem, Instance) else problem.num_variables
    if len(marginals) != count:
        raise ModelError(f"marginals: expected a row for each of {count} variables")
    size = (by if isinstance(by, Structure) else as_fractional(by)).size
    rows = [_shares(row, size, f"marginals[{x}]") for x, row in enumerate(marginals)]
    if isinstance(by, Structure):
        # What the support generates maps optimal solutions of the LP to optimal assignments.
        sets = [tuple(a for a, share in enumerate(row) if share) for row in rows]
        chosen = {s: int(by._combine(list(np.array(s)[:, None]))[0]) for s in set(sets)}
        return [chosen[s] for s in sets]
    if not by.is_symmetric:
        raise ModelError("by: every operation must be symmetric")
    for share in (share for row in rows for share in row if (share * by.arity).denominator > 1):
        raise ModelError(f"by: the arity {by.arity} does not make the share {share} whole")
    multisets = [[a for a, s in enumerate(row) for _ in range(int(s * by.arity))] for row in rows]
    sign = -1 if isinstance(problem, Model) and problem.sense == "max" else 1
    assignments = ([int(g.table[tuple(multiset)]) for multiset in multisets] for g in by)
    return min(assignments, key=lambda labels: sign * problem.evaluate(labels))


def _shares(row: Sequence[Number], size: int, where: str) -> list[Fraction]:
    shares = [Fraction(exact_number(share, where)) for share in row]
    if len(shares) > size or sum(shares) != 1 or min(shares) < 0:
        raise ModelError(f"{where}: expected shares of {size} labels that sum to 1")
    return shares
