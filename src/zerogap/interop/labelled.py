"""A model whose variables and values stand for another library's objects."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from zerogap.errors import ModelError
from zerogap.model import Model
from zerogap.model.variables import Assignment


class LabelledModel(Model):
    """A Model that remembers the objects that its variables and values stand for.

    The adapters return it. Its names are those objects as text, made distinct where need be.
    """

    def __init__(
        self,
        values: Mapping[Hashable, Sequence[Any]],
        name: str = "",
        *,
        sense: Literal["min", "max"] = "min",
        precision: int = 9,
    ) -> None:
        super().__init__(name, sense=sense, precision=precision)
        self._labels = dict(values)
        self._positions = {label: x for x, label in enumerate(values)}
        for text, listed in zip(_distinct_names(values), values.values(), strict=True):
            numbered = isinstance(listed, range) and listed == range(len(listed))
            self.add_variable(text, len(listed) if numbered else _distinct_names(listed))

    def index(self, label: Hashable) -> int:
        """The index of the variable that stands for an object, for use in further terms."""
        if label not in self._positions:
            raise ModelError(f"there is no variable {label!r} in the model")
        return self._positions[label]

    def decode(self, assignment: Assignment | None) -> dict[Any, Any]:
        """An assignment, such as a result's, as a mapping between the original objects."""
        if assignment is None:
            raise ModelError("assignment: there is none to decode; see the result's status")
        indices = self._variables.indices(assignment, "assignment").tolist()
        pairs = zip(self._labels.items(), indices, strict=False)  # later variables have no label
        return {label: values[a] for (label, values), a in pairs}

    def _add_tables(self, terms: Iterable[tuple[Sequence[Hashable], NDArray[Any]]]) -> None:
        """Add terms on labels, in one batch for each shape."""
        batches = defaultdict(list)
        for labels, table in terms:
            batches[table.shape].append(([self.index(label) for label in labels], table))
        for batch in batches.values():
            self.add_terms([scope for scope, _ in batch], [table for _, table in batch])


def _distinct_names(labels: Iterable[object]) -> list[str]:
    """The labels as text. 1 and "1" are different nodes of a graph, so the second gets a suffix."""
    names: dict[str, None] = {}
    for position, label in enumerate(labels):
        name = str(label)
        while name in names:
            name += f"#{position}"
        names[name] = None
    return list(names)
