"""How much a file may ask of a reader."""

from dataclasses import dataclass, fields

from zerogap.errors import LimitError, ModelError
from zerogap.model.building import EXPANSION_LIMIT

HOW_TO_RAISE = "raise it with zerogap.Limits or --limit"


@dataclass(frozen=True, kw_only=True)
class Limits:
    """A file past one of these is refused with a LimitError."""

    size: int = 2**32  # bytes of a file as stored
    decompressed: int = 2 * 10**8  # bytes that a compressed file or a pipe yields
    nesting: int = 64  # brackets within brackets, in JSON
    arity: int = 10**6  # variables of one term
    values: int = 10**8  # sum of all domain sizes
    unused: int = 10**6  # variables that a file declares beyond one for each of its bytes
    expansion: int = EXPANSION_LIMIT  # table entries that keyword functions are decomposed into

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if not isinstance(value, int) or not 0 <= value < 2**62:
                raise ModelError(f"limit {field.name}: expected a whole number, not {value!r}")

    def check(self, limit: str, needed: int, what: str) -> None:
        """Refuse `what`, which names the place and the size, if `needed` is over the limit."""
        allowed = getattr(self, limit)
        if needed > allowed:
            raise LimitError(f"{what}, which is over the limit {limit}={allowed}; {HOW_TO_RAISE}")


DEFAULT_LIMITS = Limits()
