"""Choosing the reader for a file."""

import re
from collections.abc import Callable

from zerogap._files import PathLike
from zerogap.errors import FormatError, LimitError, ModelError
from zerogap.formats.cfn import read_cfn
from zerogap.formats.dimacs import read_cnf, read_wcnf
from zerogap.formats.evidence import apply_evidence
from zerogap.formats.kinds import BINARY_MARK, KINDS, companion_evidence, kind_of
from zerogap.formats.limits import DEFAULT_LIMITS, Limits
from zerogap.formats.qpbo import read_qpbo
from zerogap.formats.source import Source, load, path_name
from zerogap.formats.uai import read_lg, read_uai
from zerogap.formats.wcsp import read_wcsp
from zerogap.model import Model


def _read_binary(source: Source) -> Model:
    from zerogap.formats.binary import read_binary

    return read_binary(source)


_READERS: dict[str, Callable[[Source], Model]] = {
    "wcsp": read_wcsp,
    "cfn": read_cfn,
    "uai": read_uai,
    "lg": read_lg,
    "wcnf": read_wcnf,
    "cnf": read_cnf,
    "qpbo": read_qpbo,
    "zgm": _read_binary,
}


def read(
    path: PathLike,
    *,
    format: str | None = None,
    evidence: bool | PathLike = True,
    limits: Limits = DEFAULT_LIMITS,
) -> Model:
    """Read a model from a file, compressed or not, or from standard input for "-".

    The format is `format`, or else the suffix's, or else the only one that the content fits.
    `evidence` is True to apply `MODEL.uai.evid` or `MODEL.LG.evid` if it exists, False to apply
    none, or the path of an evidence file.
    """
    name = path_name(path)
    kind = kind_of(name, format)
    if not isinstance(limits, Limits):
        raise ModelError(f"limits: expected zerogap.Limits, not {type(limits).__name__}")
    return parse_model(load(name, limits), kind, evidence)


def parse_model(source: Source, kind: str | None, evidence: bool | PathLike) -> Model:
    name, limits = source.name, source.limits
    model = _parse(source, kind) if kind else _recognise(source)
    if evidence is True:
        evidence = (model._is_energy and kind != "zgm" and companion_evidence(name)) or False
    if evidence is not False and evidence is not None:
        apply_evidence(model, load(evidence, limits))
    model._expansion_limit = limits.expansion
    with source.blamed():
        model._network()  # totals that could overflow are the file's fault
    return model


def _parse(source: Source, kind: str) -> Model:
    with source.blamed():
        if source.is_blank():
            raise FormatError("the file is empty")
        return _READERS[kind](source)


def _recognise(source: Source) -> Model:
    content = source.content
    if content[: len(BINARY_MARK)] == BINARY_MARK:
        return _parse(source, "zgm")
    if re.match(rb"(?:\s++|(?:#|//)[^\r\n]*+)*+[{\[]", content):
        return _parse(source, "cfn")
    if re.match(rb"(?i)(?:\s++|c[^\r\n]*+)*+p\s+w?cnf\s", content) or source.is_blank():
        return _parse(source, "wcnf")
    if word := re.match(rb"(?i)\s*+(markov|bayes)\s", content):
        if re.search(rb"\s-", content):
            return _parse(source, "lg")
        if word[1].lower() == b"bayes":
            return _parse(source, "uai")
        raise _unclear(source, "its entries may be probabilities (uai) or logarithms (LG)")
    models, errors = {}, {}
    for kind in ("wcsp", "qpbo", "wcnf"):
        try:
            models[kind] = _parse(source, kind)
        except (FormatError, LimitError) as error:
            errors[kind] = error
    if models.keys() == {"wcnf"} and not models["wcnf"].num_terms:
        models.clear()  # any text whose lines begin with c
    if len(models) == 1:
        return models.popitem()[1]
    if models:
        raise _unclear(source, f"it is valid as {' and as '.join(models)}")
    if re.match(rb"\s*+[^\sh\d-]\S*+(?:[ \t]+\d+){4}[ \t]*[\r\n]", content):
        raise errors["wcsp"]
    raise _unclear(source, f"its suffix and content fit none of {', '.join(KINDS)}")


def _unclear(source: Source, cause: str) -> FormatError:
    return FormatError(f"{source.name}: {cause}; name the format with format= or --format")
