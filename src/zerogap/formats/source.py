"""The one place where input is opened, decompressed and decoded."""

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap._files import PathLike
from zerogap._native import formats as native
from zerogap.errors import FormatError, LimitError, ModelError
from zerogap.formats.limits import DEFAULT_LIMITS, HOW_TO_RAISE, Limits

Bytes = NDArray[np.uint8]

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 2**20
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class Source:
    """A file's content, decompressed. Text is UTF-8 without a mark, or in a one-byte encoding."""

    def __init__(self, name: str, padded: Bytes, limits: Limits) -> None:
        self.name = name
        self.limits = limits
        self.padded = padded  # ends with the zero bytes that the native scanners need
        self.content = padded[: len(padded) - native.PADDING].data

    def __len__(self) -> int:
        return len(self.content)

    def scanner(self) -> native.Scanner:
        return native.Scanner(self.padded)

    def is_blank(self) -> bool:
        return self.scanner().at_end()

    def with_text(self, text: str) -> "Source":
        return Source(self.name, _padded(text), self.limits)

    def text(self) -> str:
        """The content, with every line end as a line feed."""
        return decode(self.content).replace("\r\n", "\n").replace("\r", "\n")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file's name in front of the errors of a block."""
        try:
            yield
        except native.ScanError as error:
            raise FormatError(f"{self.name}: {_readable(str(error))}") from None
        except (FormatError, ModelError) as error:
            raise FormatError(f"{self.name}: {error}") from None
        except native.ScanLimit as error:
            raise LimitError(f"{self.name}: {error}; {HOW_TO_RAISE}") from None
        except LimitError as error:
            raise LimitError(f"{self.name}: {error}") from None
        except MemoryError:
            raise LimitError(f"{self.name}: there is not enough memory to read it") from None


def _readable(message: str) -> str:
    """The scanners escape every byte beyond ASCII. Show the letters among them as letters."""

    def letters(escapes: re.Match[str]) -> str:
        text = decode(bytes.fromhex(escapes[0].replace("\\x", "")))
        return text if text.isalpha() else escapes[0]

    return re.sub(r"(?:\\x[89a-f][0-9a-f])+", letters, message)


def check_nesting(content: bytes | memoryview, limits: Limits) -> None:
    """Refuse JSON that is nested too deeply, before a recursive parser sees it."""
    brackets = re.sub(rb'"(?:[^"\\]++|\\.)*+"?', b"", content).translate(None, _NOT_BRACKETS)
    depth = 0
    for at in range(0, len(brackets), _CHUNK):
        opens = np.frombuffer(brackets[at : at + _CHUNK], np.uint8) & 2  # set in [ and { alone
        depths = depth + np.cumsum(opens.astype(np.int64) - 1)
        limits.check("nesting", depths.max(), f"brackets are nested {depths.max()} deep")
        depth = depths[-1]


def decode(content: bytes | memoryview) -> str:
    try:
        return str(content, "utf-8")
    except UnicodeDecodeError:
        return str(content, "latin-1")


def path_name(path: PathLike) -> str:
    try:
        return os.fsdecode(path)
    except TypeError:
        raise ModelError(f"path: expected a file name, not {type(path).__name__}") from None


def load(path: PathLike, limits: Limits = DEFAULT_LIMITS) -> Source:
    """Read a file, or standard input for "-". Its content says whether it is compressed."""
    name = path_name(path)
    try:
        if name == "-":
            name = "standard input"
            if sys.stdin is None:
                raise FormatError("standard input is closed")
            padded = _drain(sys.stdin.buffer, name, limits)
        else:
            with open(name, "rb", buffering=0) as stream:
                padded = _read_file(stream, name, limits)
        return Source(name, _recoded(_decompressed(padded, name, limits), name), limits)
    except FormatError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FormatError(f"{name}: cannot read: {cause}") from None
    except MemoryError:
        raise LimitError(f"{name}: there is not enough memory to read it") from None


def _read_file(stream: io.FileIO, name: str, limits: Limits) -> Bytes:
    status = os.fstat(stream.fileno())
    if not stat.S_ISREG(status.st_mode) or status.st_size == 0:
        return _drain(stream, name, limits)
    limits.check("size", status.st_size, f"{name}: the file has {status.st_size} bytes")
    # A mapped file would crash us if it shrank meanwhile.
    padded = _on_huge_pages(status.st_size + native.PADDING)
    filled = 0
    while step := stream.readinto(padded[filled : status.st_size].data):
        filled += step
    padded[filled:] = 0
    return padded[: filled + native.PADDING]


def _on_huge_pages(size: int) -> Bytes:
    """Room that starts on a huge page. NumPy asks for them only from twice their size."""
    page = 2**21
    if size < page // 4:
        return np.empty(size, np.uint8)
    room = np.empty(size + 2 * page, np.uint8)
    return room[page - room.__array_interface__["data"][0] % page :][:size]


def _drain(stream: Any, name: str, limits: Limits) -> Bytes:
    """The room grows in long strides, since pages cost nothing until they are written."""
    content, filled = np.empty(2 * _CHUNK, np.uint8), 0
    while step := stream.readinto(content[filled : filled + _CHUNK].data):
        filled += step
        limits.check("decompressed", filled, f"{name}: it yields {filled}+ bytes")
        if filled + _CHUNK > len(content):
            room = min(max(2 * filled, min(16 * filled, 2**28)), limits.decompressed) + _CHUNK
            earlier, content = content, np.empty(room, np.uint8)
            content[:filled] = earlier[:filled]
            del earlier
    content[filled : filled + native.PADDING] = 0
    return content[: filled + native.PADDING]


def _decompressed(padded: Bytes, name: str, limits: Limits) -> Bytes:
    head = padded[:10].tobytes()
    if head.startswith(b"\x1f\x8b"):
        module = "gzip"
    elif head.startswith(b"\xfd7zXZ\0"):
        module = "lzma"
    elif head.startswith(b"BZh") and head[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        module = "bz2"
    elif head.startswith((b"PK\x03\x04", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")):
        raise FormatError(f"{name}: unpack this archive first; only gzip, bzip2 and xz are read")
    else:
        return padded
    import importlib
    import lzma
    import zlib

    from zerogap.formats.packed_size import foreseen_size

    data = padded[: -native.PADDING].tobytes()
    size = foreseen_size(module, data, limits.decompressed)
    limits.check("decompressed", size, f"{name}: it yields about {size} bytes")
    try:
        with importlib.import_module(module).open(io.BytesIO(data)) as stream:
            return _drain(stream, name, limits)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise FormatError(f"{name}: the compressed data is damaged or cut short: {error}") from None


def _recoded(padded: Bytes, name: str) -> Bytes:
    head = padded[: min(4, len(padded) - native.PADDING)].tobytes()
    if head.startswith(codecs.BOM_UTF8):
        return padded[3:]
    encoding = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
    if encoding is None and len(head) >= 2 and head[:2].count(0) == 1:
        # Every text format begins with an ASCII character.
        encoding = "utf-16-le" if head[0] else "utf-16-be"
    if encoding is None:
        return padded
    try:
        text = str(padded[: -native.PADDING].data, encoding)
    except UnicodeDecodeError as error:
        raise FormatError(f"{name}: byte {error.start}: not valid {encoding.upper()}") from None
    return _padded(text)


def _padded(text: str) -> Bytes:
    return np.frombuffer(text.encode() + bytes(native.PADDING), np.uint8)
