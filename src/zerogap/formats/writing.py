"""Choosing the writer for a file."""

import importlib
import logging

from zerogap._files import PathLike
from zerogap.errors import FormatError, ModelError
from zerogap.formats.kinds import companion_evidence, kind_of
from zerogap.formats.sink import Chunks, save
from zerogap.formats.source import path_name
from zerogap.formats.writers.losses import Losses
from zerogap.model import Model

_WRITERS = {  # imported on first use
    "wcsp": ("writers.wcsp", "write_wcsp"),
    "cfn": ("writers.cfn", "write_cfn"),
    "uai": ("writers.uai", "write_uai"),
    "lg": ("writers.uai", "write_lg"),
    "wcnf": ("writers.boolean", "write_wcnf"),
    "qpbo": ("writers.boolean", "write_qpbo"),
    "zgm": ("binary", "write_binary"),
}


def write(model: Model, path: PathLike, *, format: str | None = None, lossy: bool = False) -> None:
    """Write a model to a file, compressed as its suffix says, or to standard output for "-".

    Every assignment keeps its objective, or the model is refused. `lossy` allows scaling, shifting,
    negating or rounding costs, and dropping `top`. Whatever is lost is logged as a warning.
    """
    if not isinstance(model, Model):
        raise ModelError(f"model: expected a Model, not {type(model).__name__}")
    name = path_name(path)
    shown = "standard output" if name == "-" else name
    kind = kind_of(name, format, tuple(_WRITERS))
    if kind is None:
        raise FormatError(f"{shown}: choose a format or a suffix among {', '.join(_WRITERS)}")
    losses = Losses(".LG" if kind == "lg" else f".{kind}", lossy)
    module, function = _WRITERS[kind]
    writer = getattr(importlib.import_module(f"zerogap.formats.{module}"), function)
    save(name, _blamed(shown, writer(model, losses)))
    if kind in ("uai", "lg") and (evidence := companion_evidence(name)):
        losses.notes.append(f"{evidence} exists, and will be applied when this file is read")
    for note in losses.notes:
        logging.getLogger("zerogap").warning("%s: %s", shown, note)


def _blamed(name: str, chunks: Chunks) -> Chunks:
    try:
        yield from chunks
    except FormatError as error:
        raise FormatError(f"{name}: {error}") from None
