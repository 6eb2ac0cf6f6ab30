"""The kinds of proof step. docs/proofs.md gives each one's words and its rule."""

from enum import IntEnum

VERSION = 1
MAGIC = b"zerogap proof "


class Step(IntEnum):
    BOUND = 1
    SHIFT = 2
    FORBID = 3
    REMOVE = 4
    DOMINATED = 5
    FIX = 6
    ELIMINATE = 7
    SUBSTITUTE = 8
    TRANSFER = 9
    DROP = 10
    CLIQUE = 11
    PART = 12
    CASE = 13
    END = 14
    ABANDON = 15
    SEARCH = 16
    RESUME = 17
    MOVE = 18
    PRUNE = 19
    BRANCH = 20
    CLOSE = 21
    DEFER = 22
    CLAIM = 23


class Kind(IntEnum):
    """The first word of a claim."""

    BOUND = 0  # no assignment is given
    FEASIBLE = 1
    OPTIMAL = 2
    INFEASIBLE = 3
