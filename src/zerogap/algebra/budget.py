"""The limits of a search."""

import math
import numbers
import time

from zerogap._native import Stop
from zerogap.errors import LimitError, ModelError


class Deadline:
    def __init__(self, time_limit: float | None = None) -> None:
        if time_limit is not None and not (
            isinstance(time_limit, numbers.Real) and time_limit >= 0
        ):
            raise ModelError(f"time_limit: expected a number of 0 or more, not {time_limit!r}")
        self._end = math.inf if time_limit is None else time.monotonic() + float(time_limit)

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def share(self, part: float) -> "Deadline":
        """An earlier limit, which leaves time for what follows."""
        return Deadline(self.remaining * part)

    def stop(self) -> Stop:
        """The same limit, for the solver's kernels."""
        return Stop(self.remaining)

    def check(self) -> None:
        if not self.remaining:
            raise LimitError("the time limit was reached")
