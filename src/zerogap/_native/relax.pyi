"""The relaxations' kernels. native/relax/regions.hpp describes them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from . import Stop
from .solver import Problem

_Indices = NDArray[np.int64]
_Reals = NDArray[np.float64]

class Kernel:
    def __init__(self, layout: Sequence[_Indices], /) -> None: ...
    def prune(self, stop: Stop, /) -> _Indices: ...
    def slots_of(self, parents: _Indices, entries: _Indices, /) -> _Indices: ...
    def balance(self, shifts: _Reals, temperature: float, sweeps: int, stop: Stop, /) -> _Reals: ...
    def cheap(
        self, shifts: _Reals, tolerance: float, most: int, stop: Stop, /
    ) -> _Indices | None: ...

def narrowed(problem: Problem, keep: NDArray[np.bool_], /) -> Problem: ...
