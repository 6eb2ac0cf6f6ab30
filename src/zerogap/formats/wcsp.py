"""Reading the .wcsp format."""

from zerogap._native import formats as native
from zerogap.formats.scanned import add_variables, take_terms
from zerogap.formats.source import Source, decode
from zerogap.model import Model


def read_wcsp(source: Source) -> Model:
    text, store = source.scanner(), native.Store(len(source))
    name = decode(text.word("the name of the problem"))
    reader = native.WcspReader(text, store, source.limits.arity)
    top = int(reader.top)
    model = Model(name, top=top)
    add_variables(model, store.domains(), source.limits)
    while (scope := reader.next_keyword()) is not None:
        from zerogap.formats.keyword_text import Counted, make_term, read_counted

        keyword, parameters = read_counted(Counted(text, model.num_variables, top), len(scope))
        model._keywords[store.num_terms - 1] = make_term(keyword, scope, parameters, text.place)
    text.expect_end(f"the {store.num_terms} functions of the header")
    model._add_flat(*take_terms(store))
    return model
