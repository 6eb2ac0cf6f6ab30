"""Choosing the reader for a file."""

import os
from collections.abc import Callable

from zerogap._files import PathLike
from zerogap.errors import FormatError
from zerogap.formats.dimacs import read_cnf, read_wcnf
from zerogap.formats.evidence import apply_evidence
from zerogap.formats.limits import DEFAULT_LIMITS, Limits
from zerogap.formats.source import Source, load, path_name
from zerogap.formats.uai import read_lg, read_uai
from zerogap.formats.wcsp import read_wcsp
from zerogap.model import Model

_READERS: dict[str, Callable[[Source], Model]] = {
    "wcsp": read_wcsp,
    "uai": read_uai,
    "lg": read_lg,
    "wcnf": read_wcnf,
    "cnf": read_cnf,
}


def read(
    path: PathLike,
    *,
    format: str | None = None,
    evidence: bool | PathLike = True,
    limits: Limits = DEFAULT_LIMITS,
) -> Model:
    """Read a model from a file, compressed or not, or from standard input for "-".

    `evidence` is True to apply `MODEL.uai.evid` or `MODEL.LG.evid` if it exists, False to apply
    none, or the path of an evidence file.
    """
    name = path_name(path)
    stem, suffix = os.path.splitext(name)
    plain = stem if suffix.lower() in (".gz", ".bz2", ".xz") else name
    kind = (format or os.path.splitext(plain)[1]).lower().lstrip(".")
    source = load(name, limits)
    with source.blamed():
        if kind not in _READERS:
            raise FormatError(f"unknown format {kind!r}; expected one of {', '.join(_READERS)}")
        model = _READERS[kind](source)
    if evidence is True:
        companion = plain + ".evid"
        evidence = kind in ("uai", "lg") and os.path.exists(companion) and companion
    if evidence:
        apply_evidence(model, load(evidence, limits))  # type: ignore[arg-type]
    with source.blamed():
        model._network()
    return model
