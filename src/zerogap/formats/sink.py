"""The one place where output is compressed and saved."""

import importlib
import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

from zerogap._files import PathLike, replacing
from zerogap.errors import FormatError
from zerogap.formats.kinds import COMPRESSIONS
from zerogap.formats.source import path_name

Chunks = Iterable[str | bytes | memoryview]


def save(path: PathLike, chunks: Chunks) -> None:
    """Write to a file, compressed as its suffix says, or to standard output for "-"."""
    name = path_name(path)
    if "\0" in name:
        raise FormatError(f"{name!r}: cannot write: the name holds a zero byte")
    with ExitStack() as stack:
        stream: Any = sys.stdout.buffer if name == "-" else stack.enter_context(replacing(name))
        if module := COMPRESSIONS.get(os.path.splitext(name)[1].lower()):
            stream = stack.enter_context(_compressing(module, stream))
        for chunk in chunks:
            stream.write(chunk.encode() if isinstance(chunk, str) else chunk)
        if name == "-":
            stream.flush()


def _compressing(name: str, stream: Any) -> Any:
    module = importlib.import_module(name)
    if name == "gzip":  # with no time and no temporary name in it, one model gives one file
        return module.GzipFile("", "wb", 6, stream, mtime=0)
    return module.open(stream, "wb")
