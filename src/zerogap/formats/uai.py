"""The .uai format of probabilities, and the .LG format of their logarithms."""

from zerogap._native import formats as native
from zerogap.formats.scanned import add_variables, take_terms
from zerogap.formats.source import Source
from zerogap.model import Model


def read_uai(source: Source, logarithms: bool = False) -> Model:
    model, store = Model(), native.Store(len(source))
    rounding = native.read_uai(
        source.scanner(), store, logarithms, model._precision, source.limits.arity
    )
    add_variables(model, store.domains(), source.limits)
    model._add_flat(*take_terms(store), 10**rounding.digits, rounded=not rounding.exact)
    model._is_energy = True
    return model


def read_lg(source: Source) -> Model:
    return read_uai(source, logarithms=True)
