"""The solver's kernels. The headers in native/solver/ describe them."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from . import Isa, Stop

_Ints = NDArray[np.int32]
_Costs = NDArray[np.int64]
_Reals = NDArray[np.float64]

INFINITE: Final[int]

class Log:
    def __init__(self, enabled: bool, /) -> None: ...
    def take(self) -> _Costs: ...

class Problem:
    constant: Final[int]
    entries: Final[int]
    span: Final[float]
    largest: Final[int]
    hard: Final[bool]
    variables: Final[int]
    factors: Final[int]
    domain: Final[_Ints]
    id: Final[_Ints]
    unary: Final[_Costs]
    arc_start: Final[_Ints]
    arc_variable: Final[_Ints]
    table_start: Final[NDArray[np.uint64]]
    pool: Final[_Costs]
    def is_arc_consistent(self) -> bool: ...
    def total(self, values: _Ints, /) -> int: ...
    def local_costs(self, values: _Ints, /) -> _Reals: ...
    def components(self) -> _Ints: ...
    def neighbourhood(self, seeds: _Ints, count: int, seed: int, /) -> _Ints: ...
    def induced(self, variables: _Ints, /) -> Problem: ...
    def conditioned(
        self, variables: _Ints, values: _Ints, keep: NDArray[np.bool_] | None, /
    ) -> Problem: ...
    def shifted_minima(self, shifts: _Costs, factor: int, /) -> _Costs | None: ...
    def shifted(self, shifts: _Costs, factor: int, /) -> Problem | None: ...

def from_network(
    domains: _Ints,
    cost_start: _Costs,
    costs: _Costs,
    function: _Ints,
    weight: _Costs,
    scope_start: _Costs,
    scopes: _Ints,
    merge_scopes: bool,
    /,
) -> Problem: ...
def round_shifts(shifts: _Reals, factor: int, /) -> _Costs: ...

class Lift:
    def up(self, values: _Ints, /) -> _Ints: ...
    def down(self, values: _Ints, /) -> _Ints: ...

def presolve(
    problem: Problem,
    limit: int,
    dominance: bool,
    substitution: bool,
    work: int,
    new_table: int,
    log: Log,
    stop: Stop,
    /,
) -> tuple[Problem, Lift]: ...

class Ascent:
    def __init__(self, problem: Problem, isa: Isa, /) -> None: ...
    def sweep(self, count: int, enough: float, stop: Stop, /) -> float: ...
    def decode(self) -> _Ints: ...
    def shifts(self) -> _Reals: ...
    def margins(self) -> _Reals: ...

class Tree:
    nodes: Final[int]
    def __init__(
        self, problem: Problem, limit: int, step: int, memory: int, logged: bool, /
    ) -> None: ...
    def tighten(self, limit: int, /) -> None: ...
    def bound(self) -> int: ...
    def take_solution(self) -> _Ints | None: ...
    def take_log(self) -> _Costs: ...

class Searcher:
    def __init__(self, tree: Tree, /) -> None: ...
    def run(self, budget: int, stop: Stop, /) -> int: ...

class Ordering:
    width: Final[int]
    entries: Final[float]
    work: Final[int]
    order: Final[_Ints]

def min_fill(
    problem: Problem, seed: int, max_width: int, max_work: int, stop: Stop, /
) -> Ordering | None: ...

class Buckets:
    is_exact: Final[bool]
    work: Final[float]
    entries: Final[float]
    bound: Final[int]
    def __init__(self, problem: Problem, ordering: Ordering, largest: float, /) -> None: ...
    def build(self, threads: int, stop: Stop, /) -> bool: ...
    def decode(self) -> _Ints: ...

class TreeSearch:
    nodes: Final[int]
    def __init__(self, buckets: Buckets, memory: int, /) -> None: ...
    def run(self, limit: int, max_nodes: int, stop: Stop, /) -> int | None: ...
    def solution(self, total: int, stop: Stop, /) -> _Ints | None: ...

def anneal(
    problem: Problem, start: _Ints, hot: float, cold: float, budget: int, seed: int, stop: Stop, /
) -> _Ints: ...
