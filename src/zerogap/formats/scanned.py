"""From what a native reader has collected to a model."""

import numpy as np

from zerogap._native import formats as native
from zerogap.formats.limits import Limits
from zerogap.model import Model
from zerogap.model.costs import Int32s
from zerogap.model.network import Functions, Terms


def add_variables(model: Model, domains: Int32s, limits: Limits) -> None:
    values = int(domains.sum(dtype=np.int64))
    limits.check("values", values, f"the domains hold {values} values")
    model.add_variables(domains)


def take_terms(store: native.Store) -> tuple[Functions, Terms]:
    (*functions, sparse), terms = store.take()
    return Functions._make([*functions, sparse.view(np.bool_)]), Terms(*terms)
