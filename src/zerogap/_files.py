"""Writing a file so that a failure leaves the earlier one whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from zerogap.errors import FormatError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Open a temporary file beside `path`, and rename it to `path` once the block succeeds."""
    # A device or pipe cannot be replaced, and a link should keep pointing at its target.
    in_place = os.path.exists(path) and not os.path.isfile(path)
    target = os.fspath(path) if in_place else os.path.realpath(path)
    scratch = os.path.join(os.path.dirname(target), f".zerogap-{os.urandom(6).hex()}.tmp")
    try:
        with open(target if in_place else scratch, "wb" if in_place else "xb") as stream:
            yield stream
        if not in_place:
            os.replace(scratch, target)
    except OSError as error:
        raise FormatError(f"{os.fspath(path)}: cannot write: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            os.unlink(scratch)
