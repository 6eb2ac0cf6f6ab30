"""Running work so that the time limit and Ctrl-C are answered at once, whatever it is doing."""

import math
import numbers
from collections.abc import Callable

from zerogap._native import Stop
from zerogap.errors import ModelError
from zerogap.relax.guarded import Guarded
from zerogap.relax.program import DEFAULT_MEMORY

_GRACE = 0.1  # seconds that stopped work has to hand in its last result


def checked_limits(time_limit: float | None, memory_limit: int | None) -> tuple[Stop, int]:
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
        raise ModelError(f"time_limit: expected a number of 0 or more, not {time_limit!r}")
    memory = DEFAULT_MEMORY if memory_limit is None else memory_limit
    if not isinstance(memory, numbers.Integral) or not 0 < memory <= 2**62:
        raise ModelError(f"memory_limit: expected a whole number from 1 to 2^62, not {memory!r}")
    return Stop(math.inf if time_limit is None else float(min(time_limit, 1e18))), int(memory)


def run_in_background(work: Callable[[], None], stop: Stop) -> bool:
    """Wait for the work, or a moment past `stop`. Returns whether Ctrl-C was pressed.

    Work that is left behind ends by itself, at its next look at `stop`.
    """
    job = Guarded(work, "the LP")
    was_interrupted = False
    try:
        job.start()
        while not stop.reached and not job.done.wait(min(0.05, stop.remaining)):
            pass
    except KeyboardInterrupt:
        was_interrupted = True
    finally:
        stop.request()
    job.done.wait(_GRACE)
    job.raise_its_error()
    return was_interrupted
