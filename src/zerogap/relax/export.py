"""A relaxation, or the integer program, as a file for other LP solvers."""

import math
from functools import partial

import numpy as np

from zerogap._files import PathLike
from zerogap._native import Stop
from zerogap._native.solver import INFINITE
from zerogap.errors import FormatError
from zerogap.formats.kinds import kind_of
from zerogap.formats.sink import save
from zerogap.formats.source import path_name
from zerogap.model import Model
from zerogap.model.costs import Int64s, Number
from zerogap.relax.background import checked_limits
from zerogap.relax.forms import Form, Relaxation, check_relaxation, make_form, relaxed_network
from zerogap.relax.lp_text import Listing, lp_text, mps_text, number_text
from zerogap.relax.program import check_size
from zerogap.relax.regions import Columns, Regions, Support

_WRITERS = {"lp": lp_text, "mps": mps_text}


def write_lp(
    model: Model,
    path: PathLike,
    relaxation: Relaxation = "blp",
    *,
    integer: bool = False,
    constant: Number | None = None,
    format: str | None = None,
    memory_limit: int | None = None,
) -> None:
    """Write the LP that `bound` solves as .lp or .mps, compressed as the suffix says.

    With `integer`, its columns are 0 or 1 and `top` is enforced: the optimum is then the model's.
    """
    check_relaxation(model, relaxation, constant)
    _, memory = checked_limits(None, memory_limit)
    name = path_name(path)
    kind = kind_of(name, format, tuple(_WRITERS))
    if kind is None:
        raise FormatError(f"{name}: choose a format or a suffix among {', '.join(_WRITERS)}")
    form = make_form(model, relaxation, relaxed_network(model, relaxation, constant), memory)
    save(name, _WRITERS[kind](_listing(form, integer, memory)))


def _listing(form: Form, integer: bool, memory: int) -> Listing:
    network, regions = form.network, form.full(memory)
    check_size(*regions.shape, memory)
    alive = np.ones(len(regions.unary), np.bool_)
    if form.relaxation == "blpg":
        alive = Support.of(regions, Stop(math.inf)).alive
    columns = regions.finite_columns(alive)
    slots, children = np.arange(len(regions.slot_value)), np.arange(len(regions.sizes))
    program = regions.program(columns, slots, children)
    names = [*_column_names(form, regions, columns), "one"]
    rows = [*(f"marginal_{s}" for s in slots.tolist()), *(f"sum_{c}" for c in children.tolist())]

    # Not every solver reads a constant in the objective, so a column that equals 1 carries it.
    is_refuted = form.problem.constant >= INFINITE  # some term forbids every tuple
    distinct, which = np.unique(program.costs, return_inverse=True)
    totals = [*distinct.tolist(), 0 if is_refuted else form.constant]
    text = partial(number_text, denominator=network.denominator)
    listing = Listing(
        title=f"{form.relaxation}{'-integer' * integer}",
        maximise=network.maximise,
        integer=integer,
        columns=names,
        numbers=[text(-total if network.maximise else total) for total in totals],
        costs=np.append(which, len(distinct)),
        rows=rows,
        relations=["="] * len(rows),
        sides=program.sides.tolist(),
        row=program.row,
        column=program.column,
        coefficient=program.coefficient,
    )
    one = np.array([len(names) - 1])
    listing = listing.with_row("constant", one, np.array([1]), "=", 1)
    if is_refuted:
        return listing.with_row("forbidden", one, np.array([1]), "=", 0)
    room = None if network.top is None else network.top - 1 - form.constant
    if integer and room is not None and room < 1.001 * form.problem.span:
        used = np.flatnonzero(program.costs)
        listing = listing.with_row("top", used, program.costs[used], "<=", max(room, -1))
    return listing


def _column_names(form: Form, regions: Regions, columns: Columns) -> list[str]:
    """Only numbers go into names, since these formats cannot quote a user's text."""
    count = form.problem.variables
    children = [f"mu_{x}" for x in range(count)]
    if len(regions.sizes) > count:
        children += [f"pair_{x}_{y}" for x in range(count) for y in range(x + 1, count)]
    parents = [f"zero_{p}" for p in range(len(regions.degrees))]
    for term, parent in reversed(form.parents.items() if count else ()):
        parents[parent] = f"lam_{term}"
    child = regions.value_child[columns.values]
    values = _numbered(children, child, columns.values - regions.value_start[child])
    return values + _numbered(parents, columns.parent, columns.entry)


def _numbered(stems: list[str], stem: Int64s, number: Int64s) -> list[str]:
    return [f"{stems[i]}_{n}" for i, n in zip(stem.tolist(), number.tolist(), strict=True)]
