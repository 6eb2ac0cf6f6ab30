"""The language that a model uses."""

import numpy as np

from zerogap.algebra.language import Function, Language, check_table_size
from zerogap.errors import LimitError, ModelError
from zerogap.model import Model
from zerogap.model.costs import INFINITY

_MOST_ENTRIES = 2**27  # of all functions together


def language_of(model: Model) -> Language:
    if not isinstance(model, Model):
        raise ModelError(f"model: expected a Model, not {type(model).__name__}")
    network = model._network()
    stored = network.functions
    size = int(network.domains.max(initial=1))
    used, first_term = np.unique(network.terms.function, return_index=True)
    arities = np.diff(stored.shape_start)[used]
    check_table_size(size, int(arities.max(initial=1)), "a function of the model")
    if (entries := int((size**arities).sum())) > _MOST_ENTRIES:
        raise LimitError(f"the functions have {entries:,} entries; the limit is {_MOST_ENTRIES:,}")
    functions: dict[str, Function] = {}
    seen = set()
    for term, f in sorted(zip(first_term.tolist(), used.tolist(), strict=True)):
        table = stored.table(f)
        key = table.shape, table.tobytes()
        if table.ndim and key not in seen:
            seen.add(key)
            padded = np.full((size,) * table.ndim, INFINITY, np.int64)
            padded[tuple(map(slice, table.shape))] = table
            name = model._term_names.get(term, f"f{term}")
            while name in functions:
                name += "_"
            functions[name] = Function(padded, network.denominator)
    return Language(_common_names(model, size) or size, functions)


def _common_names(model: Model, size: int) -> tuple[str, ...] | None:
    named = model._variables.value_names
    distinct = set(named.values())
    names = distinct.pop() if len(distinct) == 1 and len(named) == model.num_variables else ()
    return names if len(names) == size else None
