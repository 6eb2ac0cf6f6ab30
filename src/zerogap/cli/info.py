"""zerogap info: the size and the structure of a model."""

import argparse
from typing import Any

import numpy as np

import zerogap as zg
from zerogap._native import formats as native
from zerogap._text import decimal_text
from zerogap.algebra import recognise
from zerogap.cli.arguments import add_json
from zerogap.cli.inputs import add_model, read_model
from zerogap.cli.output import Exit, exact_text, print_fields, print_json
from zerogap.model.costs import INFINITY
from zerogap.model.network import Terms, starts

_WIDTH_STEPS = 10**8
_CLASS_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    facts = _facts(model)
    if arguments.json:
        print_json(facts)
        return Exit.ANSWERED
    print_fields(
        {
            "name": facts["name"] or None,
            "sense": "minimise" if model.sense == "min" else "maximise",
            "top": None if model.top is None else decimal_text(model.top),
            "variables": facts["variables"],
            "domain sizes": _tally_text(facts["domain_sizes"], "of size "),
            "terms": facts["terms"],
            "arities": _tally_text(facts["arities"], "of arity "),
            "keywords": _tally_text(facts["keywords"], ""),
            "distinct tables": f"{facts['functions']}, which hold {facts['entries']} costs",
            "hard": "yes" if facts["hard"] else "no",
            "components": facts["components"],
            "width": f"at most {facts['width']}",
            "classes": ", ".join(facts["classes"]) or "none found",
        }
    )
    return Exit.ANSWERED


def _facts(model: zg.Model) -> dict[str, Any]:
    whole, tables = model._network(), model._built().tables
    terms = _with_keyword_scopes(model, tables.terms)
    used = np.unique(np.delete(terms.function, list(model._keywords)))
    components, width = native.structure(
        model.num_variables, terms.scope_start, terms.scopes, _WIDTH_STEPS
    )
    return {
        "name": model.name,
        "sense": model.sense,
        "top": exact_text(model.top),
        "variables": model.num_variables,
        "domain_sizes": _tally(model.domains),
        "terms": model.num_terms,
        "arities": _tally(np.diff(terms.scope_start)),
        "keywords": _tally([term.keyword for term in model._keywords.values()]),
        "functions": len(used),
        "entries": int(np.diff(tables.functions.cost_start)[used].sum()),
        "hard": bool((whole.functions.costs == INFINITY).any()),
        "components": components,
        "width": width,
        "classes": [found.name for found in recognise(model, time_limit=_CLASS_SECONDS)],
    }


def _with_keyword_scopes(model: zg.Model, terms: Terms) -> Terms:
    if not model._keywords:
        return terms
    scopes = [model._term_scope(t) for t in range(terms.size)]
    flat = np.array([x for scope in scopes for x in scope], np.int32)
    return terms._replace(scope_start=starts([len(scope) for scope in scopes]), scopes=flat)


def _tally(items: Any) -> dict[str, int]:
    kinds, counts = np.unique(items, return_counts=True)
    return dict(zip(map(str, kinds.tolist()), counts.tolist(), strict=True))


def _tally_text(tally: dict[str, int], before: str) -> str | None:
    if before and len(tally) > 6:
        return f"{next(iter(tally))} to {next(reversed(tally))}"
    return ", ".join(f"{count} {before}{kind}" for kind, count in tally.items()) or None
