import enum

from . import formats as formats
from . import grid as grid
from . import relax as relax
from . import solver as solver

class Stop:
    def __init__(self, seconds: float, /) -> None: ...
    def child(self) -> Stop: ...
    def request(self) -> None: ...
    @property
    def reached(self) -> bool: ...
    @property
    def remaining(self) -> float: ...

class Isa(enum.Enum):
    portable = 0
    avx2 = 1
    avx512 = 2

def best_isa() -> Isa: ...
