"""The options of one run, each declared once."""

import enum
import math
import numbers
from dataclasses import dataclass

from zerogap._native import Isa
from zerogap.errors import ModelError


class Technique(enum.Flag):
    """What the solver may use besides plain search. Tests switch these one by one."""

    ASCENT = enum.auto()
    LP = enum.auto()
    DOMINANCE = enum.auto()
    SUBSTITUTION = enum.auto()
    ELIMINATION = enum.auto()
    PARTS = enum.auto()
    CYCLES = enum.auto()
    CLIQUES = enum.auto()
    BRANCH_AND_CUT = enum.auto()
    TREE_SEARCH = enum.auto()
    LOCAL_SEARCH = enum.auto()
    PROBING = enum.auto()
    ARRAYS = enum.auto()
    ROWS = enum.auto()


@dataclass(frozen=True)
class Options:
    time_limit: float | None = None  # seconds, at least 0
    threads: int = 1  # 1 to 1024
    gap: float = 0.0  # stop once |objective - bound| <= gap * |objective|
    seed: int = 0  # of every random choice
    memory_limit: int | None = None  # bytes for tables, caches and open nodes; None: 2 GiB
    techniques: Technique = ~Technique(0)
    isa: Isa = Isa.avx512  # the widest instruction set to use, if the processor has it
    first_effort: int = 1_000_000  # the work of the first round, in table entries

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            _check("time_limit", self.time_limit, numbers.Real, 0, math.inf)
        if self.memory_limit is not None:
            _check("memory_limit", self.memory_limit, numbers.Integral, 1, 2**62)
        _check("threads", self.threads, numbers.Integral, 1, 1024)
        _check("gap", self.gap, numbers.Real, 0, 1e9)
        _check("seed", self.seed, numbers.Integral, -(2**63), 2**64)

    @property
    def memory(self) -> int:
        return 2**31 if self.memory_limit is None else int(self.memory_limit)


def _check(name: str, value: float, kind: type, low: float, high: float) -> None:
    if not isinstance(value, kind) or not low <= value <= high:
        what = "a whole number" if kind is numbers.Integral else "a number"
        raise ModelError(f"{name}: expected {what} from {low} to {high}, not {value!r}")
