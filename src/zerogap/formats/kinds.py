"""The formats' names, and telling them from a file's name."""

import os

from zerogap.errors import FormatError

KINDS = ("wcsp", "cfn", "uai", "lg", "wcnf", "cnf", "qpbo", "zgm")
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}  # and their modules
BINARY_MARK = b"\x89ZGM\r\n\x1a\n"


def without_compression(name: str) -> str:
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in COMPRESSIONS else name


def kind_of(name: str, format: str | None, known: tuple[str, ...] = KINDS) -> str | None:
    """The format that was asked for, or else the one that the suffix names."""
    if format is None:
        suffix = os.path.splitext(without_compression(name))[1][1:].lower()
        return suffix if suffix in known else None
    if not isinstance(format, str) or format.lower().lstrip(".") not in known:
        raise FormatError(f"format: expected one of {', '.join(known)}, not {format!r}")
    return format.lower().lstrip(".")


def companion_evidence(name: str) -> str | None:
    candidates = (without_compression(name) + suffix for suffix in (".evid", ".EVID"))
    return next(filter(os.path.exists, candidates), None)
