"""Kernels for large pairwise models. The headers in native/grid/ describe them."""

import enum
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from . import Isa, Stop

_Ints = NDArray[np.int32]
_Words = NDArray[Any]

def max_flow(
    ends: _Ints, room: _Words, excess: _Words, side: NDArray[np.uint8], stop: Stop, /
) -> bool: ...
def total(
    unary: _Words,
    labels: int,
    ends: _Ints,
    tables: _Words,
    which: _Ints,
    weight: _Words,
    values: _Ints,
    /,
) -> int: ...

class Graph:
    start: Final[_Ints]
    part: Final[_Ints]
    other: Final[_Ints]
    mate: Final[_Ints]
    end: Final[_Ints]
    def __init__(self, nodes: int, ends: _Ints, threads: int, stop: Stop, /) -> None: ...
    def around(self, seeds: _Ints, radius: int, /) -> _Ints: ...
    def components(self, members: _Ints, /) -> _Ints: ...

class Form(enum.Enum):
    dense = 0
    linear = 1
    quadratic = 2
    tree = 3

class Structure:
    form: Final[Form]
    band: Final[int]
    def __init__(
        self, form: Form, slope: int, band: int, order: list[int], parent: list[int], /
    ) -> None: ...

class Visit(enum.Enum):
    forward = 0
    backward = 1
    spread = 2
    gather = 3
    decode = 4
    polish = 5
    measure = 6
    message = 7

class Sweeper:
    def __init__(
        self,
        graph: Graph,
        structure: Structure,
        unary: _Words,
        shifts: _Words,
        weight: _Words,
        table: _Ints,
        rows: _Words,
        range: _Words,
        isa: Isa,
        /,
    ) -> None: ...
    def visit(
        self, visit: Visit, items: _Ints, values: _Ints, numbers: NDArray[np.int64], stop: Stop, /
    ) -> bool: ...
