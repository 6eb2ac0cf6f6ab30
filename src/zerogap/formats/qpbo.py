"""Reading the .qpbo format: a quadratic form in Boolean variables, or in +1 and -1."""

import numpy as np

from zerogap._native import formats as native
from zerogap.formats.scanned import add_variables
from zerogap.formats.source import Source
from zerogap.model import Model
from zerogap.model.network import Functions, Terms, starts

MOST_DIGITS = 15


def read_qpbo(source: Source) -> Model:
    most = len(source) + source.limits.unused
    variables, maximise, pairs, mantissas, exponents = native.read_qpbo(source.scanner(), most)
    model = Model(sense="max" if maximise else "min")
    add_variables(model, np.full(abs(variables), 2, np.int32), source.limits)

    # Four functions serve all terms: x and 2xy, each with either sign.
    x = np.array([0, 1] if variables >= 0 else [1, -1], np.int64)
    functions = Functions.join(
        [Functions.dense(np.array([table, -table])) for table in (x, 2 * np.outer(x, x))]
    )
    quadratic = pairs[0::2] != pairs[1::2]
    listed = np.column_stack([np.ones_like(quadratic), quadratic]).reshape(-1)
    function = (2 * quadratic + (mantissas < 0)).astype(np.int32)

    weights = np.abs(mantissas) * 10.0**exponents
    digits = -int(exponents.min(initial=0))
    exact = digits == 0 or (digits <= MOST_DIGITS and weights.sum() * 10**digits < 2**57)
    weight = np.abs(mantissas) * 10 ** (exponents + digits) if exact else weights
    terms = Terms(function, weight, starts(1 + quadratic), pairs[listed])
    model._add_flat(functions, terms, 10**digits if exact else 1)
    return model
