"""A keyword function on a scope."""

import math
from collections.abc import Sequence
from fractions import Fraction

from zerogap.errors import ModelError
from zerogap.model.keywords.meaning import penalty_of
from zerogap.model.keywords.parameters import Parameters, map_costs
from zerogap.model.keywords.pieces import Scope


class KeywordTerm:
    """Costs among `parameters` are exact penalties in the model's units, or math.inf."""

    def __init__(self, keyword: str, scope: Scope, parameters: Parameters) -> None:
        self.keyword = keyword
        self.scope = tuple(scope)
        self.parameters = parameters
        costs: list[Fraction | float] = []
        map_costs(keyword, parameters, costs.append)
        unit = math.lcm(*(cost.denominator for cost in costs if not isinstance(cost, float)))
        whole = map_costs(keyword, parameters, lambda c: c if c == math.inf else int(c * unit))
        self.denominator = unit
        self.has_negative_cost = min(costs, default=0) < 0
        try:
            self.penalty = penalty_of(keyword, whole, self.scope, unit)
        except ModelError as error:
            raise ModelError(f"{keyword}: {error}") from None

    def forbidding(self, least: Fraction) -> "KeywordTerm":
        """The same term, in which every cost of `least` or more is infinite."""
        changed = map_costs(self.keyword, self.parameters, lambda c: c if c < least else math.inf)
        return (
            self if changed == self.parameters else KeywordTerm(self.keyword, self.scope, changed)
        )

    def cost(self, values: Sequence[int], denominator: int) -> int | None:
        """The penalty of the scope's values, over a multiple of the term's own denominator."""
        cost = self.penalty.cost(values)
        return None if cost == math.inf else int(cost) * (denominator // self.denominator)
