"""Importing what an optional extra installs."""

from collections.abc import Iterator
from contextlib import contextmanager

from zerogap.errors import ZerogapError


class MissingExtraError(ZerogapError, ImportError):
    """An optional dependency is not installed. The message gives the command that installs it."""


@contextmanager
def extra(name: str) -> Iterator[None]:
    """Surrounds the imports of the extra of this name."""
    try:
        yield
    except ImportError as error:
        raise MissingExtraError(
            f'this needs the {name} extra ({error}); install it with: pip install "zerogap[{name}]"'
        ) from error
