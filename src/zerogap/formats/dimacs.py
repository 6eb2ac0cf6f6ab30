"""The .cnf and .wcnf formats of Max-SAT."""

from zerogap._native import formats as native
from zerogap.formats.scanned import add_variables, take_terms
from zerogap.formats.source import Source
from zerogap.model import Model


def read_wcnf(source: Source, weighted: bool = True) -> Model:
    model, store, limits = Model(), native.Store(len(source)), source.limits
    native.read_dimacs(source.scanner(), store, weighted, limits.arity, len(source) + limits.unused)
    add_variables(model, store.domains(), limits)
    model._add_flat(*take_terms(store))
    return model


def read_cnf(source: Source) -> Model:
    return read_wcnf(source, weighted=False)
