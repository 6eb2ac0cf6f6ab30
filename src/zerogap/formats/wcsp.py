"""The .wcsp format."""

from zerogap._native import formats as native
from zerogap.errors import FormatError
from zerogap.formats.scanned import add_variables, take_terms
from zerogap.formats.source import Source, decode
from zerogap.model import Model


def read_wcsp(source: Source) -> Model:
    text, store = source.scanner(), native.Store(len(source))
    name = decode(text.word("the name of the problem"))
    reader = native.WcspReader(text, store, source.limits.arity)
    model = Model(name, top=int(reader.top))
    add_variables(model, store.domains(), source.limits)
    if reader.next_keyword() is not None:
        keyword = decode(text.word("a keyword"))
        raise FormatError(f"{text.place()}: the keyword {keyword!r} is not supported")
    text.expect_end(f"the {store.num_terms} functions of the header")
    model._add_flat(*take_terms(store))
    return model
