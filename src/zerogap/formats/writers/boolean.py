"""Writing the formats for Boolean variables: .wcnf and .qpbo."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from zerogap.formats.qpbo import MOST_DIGITS
from zerogap.formats.writers.listing import Costs, Listing
from zerogap.formats.writers.losses import Losses
from zerogap.formats.writers.numbers import decimal, joined
from zerogap.model import Model
from zerogap.model.costs import INFINITY, TOTAL_LIMIT

_Cube = tuple[Sequence[int], int]  # values of the first variables of a scope, and their cost


def _listing(model: Model, losses: Losses) -> Listing:
    if (wrong := model.domains != 2).any():
        x = int(wrong.argmax())
        raise losses.refusal(f"variable {model.variable_name(x)!r}, which is not Boolean")
    losses.drop_names(model)
    listing = Listing(model, losses)
    listing.drop_top()
    return listing


def write_wcnf(model: Model, losses: Losses) -> Iterator[str]:
    listing = _listing(model, losses)
    listing.make_whole_and_nonnegative()
    cubes = {function: _costly_cubes(function) for function in listing.uses}
    count, top = bool(listing.offset) + 0, listing.offset + 1
    for function, uses in listing.uses.items():
        count += uses * len(cubes[function])
        top += uses * sum(cost for _, cost in cubes[function] if cost != INFINITY)
    if top > TOTAL_LIMIT:
        raise losses.refusal("clauses whose weights sum to 2^60")
    yield f"p wcnf {model.num_variables} {count} {top}\n"
    for _, scope, function in listing.tables():
        for values, cost in cubes[function]:
            literals = (-x - 1 if value else x + 1 for x, value in zip(scope, values, strict=False))
            yield f"{joined([min(cost, top), *literals])} 0\n"
    if listing.offset:
        yield f"{listing.offset} 0\n"


def _costly_cubes(function: Costs) -> list[_Cube]:
    """Disjoint cubes: the listed tuples, and for the default the branches that leave their trie."""
    default, rows, costs = function.listed(0)
    cubes: list[_Cube] = [(row, cost) for row, cost in zip(rows, costs, strict=True) if cost]
    if default:
        prefixes = {tuple(row[:i]) for row in rows for i in range(1, len(row) + 1)}
        siblings = {(*prefix[:-1], 1 - prefix[-1]) for prefix in prefixes} if rows else {()}
        cubes += [(prefix, default) for prefix in sorted(siblings - prefixes)]
    return cubes


def write_qpbo(model: Model, losses: Losses) -> Iterator[str]:
    listing = _listing(model, losses)
    for term, scope, function in listing.tables():
        if len(scope) > 2 or INFINITY in function.costs:
            cause = "has more than two variables" if len(scope) > 2 else "forbids a tuple"
            raise losses.refusal(f"term {model.term_name(term)!r}, which {cause}")
    digits = listing.decimals(MOST_DIGITS - 3, 2**53 // 1000)
    # The format has no constant, but the one over +1 and -1 may happen to be 0.
    constant, weights = _polynomial(listing, spins=False)
    spins = bool(constant) and not _polynomial(listing, spins=True)[0]
    if spins:
        constant, weights = _polynomial(listing, spins=True)
    sign = 1 if model.sense == "min" else -1
    if constant:
        amount = decimal(int(sign * constant), digits)
        losses.change("a constant", f"{amount} is taken off the objective")
    weights = {pair: weight for pair, weight in weights.items() if weight}
    if not weights and model.num_variables:  # the count of entries carries the direction
        weights = {(0, 0): Fraction(0)}
    yield f"{-model.num_variables if spins else model.num_variables} {sign * len(weights)}\n"
    for (x, y), weight in sorted(weights.items()):
        text = decimal(int(sign * weight * 1000), digits + 3).rstrip("0").rstrip(".")
        yield f"{x + 1} {y + 1} {text}\n"


def _polynomial(listing: Listing, spins: bool) -> tuple[Fraction, dict[tuple[int, int], Fraction]]:
    """The constant, and each entry's weight: half the coefficient, off the diagonal."""
    constant, eighths = 8 * listing.offset, Counter[tuple[int, int]]()
    for _, scope, function in listing.tables():
        # A table of lower arity is one on (x, y) that ignores y, or both.
        a, b, c, d = function.dense().repeat(4 // function.size).tolist()
        x, y = (scope or [0])[0], (scope or [0])[-1]
        constant += 2 * (a + b + c + d) if spins else 8 * a
        eighths[x, x] += 2 * (a + b - c - d) if spins else 8 * (c - a)
        eighths[y, y] += 2 * (a - b + c - d) if spins else 8 * (b - a)
        eighths[min(x, y), max(x, y)] += (a - b - c + d) * (1 if spins else 4)
    return Fraction(constant, 8), {pair: Fraction(weight, 8) for pair, weight in eighths.items()}
