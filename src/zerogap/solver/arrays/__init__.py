"""The stage for large pairwise models with one domain size: max-flow, or integer messages."""

from collections.abc import Callable

from zerogap.model.costs import Int32s
from zerogap.model.field import field_of
from zerogap.model.network import Network
from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core
from zerogap.solver.options import Technique
from zerogap.solver.run import Run


def solved_as_arrays(
    run: Run,
    bounds: Bounds,
    network: Network,
    start: Int32s | None,
    strategy: Callable[[Core], None],
) -> bool:
    """Whether this stage has seen to the model. If not, the bounds may still have improved."""
    if not run.uses(Technique.ARRAYS) or (field := field_of(network)) is None:
        return False
    from zerogap.solver.arrays.stage import minimise_field

    minimise_field(run, bounds, field, start, strategy)
    return True
