"""A model's variables: domain sizes, and names where the user gave any."""

import operator
from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zerogap.errors import ModelError
from zerogap.model.costs import Int32s, Int64s

Variable = int | str
Assignment = Sequence[int | str] | Mapping[Any, int | str] | NDArray[Any]


class Variables:
    """An unnamed variable i is called `xi`. An unnamed value is known by its index."""

    def __init__(self) -> None:
        self._sizes = array("i")
        self._cached: Int32s | None = None
        self.names: dict[int, str] = {}
        self.value_names: dict[int, tuple[str, ...]] = {}
        self._by_name: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self._sizes)

    @property
    def domains(self) -> Int32s:
        if self._cached is None:
            self._cached = np.frombuffer(self._sizes.tobytes(), np.int32)
        return self._cached

    def size(self, x: int) -> int:
        return self._sizes[x]

    def add(self, name: str | None, values: int | Iterable[object]) -> int:
        x = len(self)
        where = f"variable {name if name is not None else x!r}"
        if name is not None and not isinstance(name, str):
            raise ModelError(f"{where}: the name must be a string")
        if name in self._by_name:
            raise ModelError(f"{where}: the name is taken")
        if isinstance(values, str) or not isinstance(values, int | np.integer | Iterable):
            raise ModelError(f"{where}: values must be a count or a list of names")
        labels = tuple(map(str, values)) if isinstance(values, Iterable) else None
        size = operator.index(values) if labels is None else len(labels)  # type: ignore[arg-type]
        if not 0 < size < 2**31:
            raise ModelError(f"{where}: the domain is {'empty' if size <= 0 else 'too large'}")
        if labels is not None:
            if len(set(labels)) < size:
                raise ModelError(f"{where}: two values have the same name")
            self.value_names[x] = labels
        if name is not None:
            self.names[x], self._by_name[name] = name, x
        self._sizes.append(size)
        self._cached = None
        return x

    def extend(self, sizes: NDArray[Any]) -> range:
        if sizes.ndim != 1 or (sizes.size and sizes.dtype.kind not in "iu"):
            raise ModelError("domains: expected a list of integer domain sizes")
        if sizes.size and not 0 < sizes.min() <= sizes.max() < 2**31:
            at = int(np.argmax((sizes <= 0) | (sizes >= 2**31)))
            raise ModelError(f"domains[{at}]: a domain of {sizes[at]} values is empty or too large")
        first = len(self)
        self._sizes.frombytes(sizes.astype(np.int32).tobytes())
        self._cached = None
        return range(first, len(self))

    def set_names(self, names: dict[int, str], value_names: dict[int, tuple[str, ...]]) -> None:
        """Name variables in bulk, in place of all earlier names."""
        self.names, self.value_names = names, value_names
        self._by_name = dict(zip(names.values(), names, strict=True))
        if len(self._by_name) < len(names):
            raise ModelError("two variables have the same name")
        distinct = {labels: len(set(labels)) for labels in set(value_names.values())}
        for x, labels in value_names.items():
            if not distinct[labels] == len(labels) == self._sizes[x]:
                raise ModelError(f"variable {self.name(x)!r}: each value needs a name of its own")

    def name(self, x: int) -> str:
        name = self.names.get(x)
        if name is None:
            name = f"x{x}"
            while name in self._by_name:
                name += "_"
        return name

    def named(self, values: Sequence[int]) -> dict[str, str | int]:
        """Each variable's value, by name where it has one."""
        names = self.value_names
        return {self.name(x): names[x][a] if x in names else a for x, a in enumerate(values)}

    def index(self, variable: Variable, where: str) -> int:
        if isinstance(variable, str):
            if variable in self._by_name:
                return self._by_name[variable]
            digits = variable[1:].rstrip("_")
            x = int(digits) if digits.isdecimal() and len(digits) < 11 else len(self)
            if x < len(self) and self.name(x) == variable:
                return x
        elif isinstance(variable, int | np.integer) and 0 <= variable < len(self):
            return int(variable)
        raise ModelError(f"{where}: there is no variable {variable!r} among {len(self)}")

    def value_index(self, x: int, value: int | str, where: str) -> int:
        if isinstance(value, str):
            if value in self.value_names.get(x, ()):
                return self.value_names[x].index(value)
        elif isinstance(value, int | np.integer | np.bool_) and 0 <= value < self._sizes[x]:
            return int(value)
        raise ModelError(f"{where}: variable {self.name(x)!r} has no value {value!r}")

    def indices(self, assignment: Assignment, where: str) -> Int64s:
        """Value indices in variable order, from a sequence, an array or a mapping by variable."""
        if isinstance(assignment, Mapping):
            given = {self.index(key, where): value for key, value in assignment.items()}
            for x in range(len(self)):
                if x not in given:
                    raise ModelError(f"{where}: variable {self.name(x)!r} has no value")
            assignment = [given[x] for x in range(len(self))]
        try:
            values = np.asarray(assignment).reshape(-1)
        except ValueError:
            raise ModelError(f"{where}: expected one value for each variable") from None
        if assignment is None or len(values) != len(self):
            raise ModelError(f"{where}: expected one value for each of {len(self)} variables")
        if values.dtype.kind in "biu" and ((values >= 0) & (values < self.domains)).all():
            return values.astype(np.int64)
        listed = np.asarray(assignment, object).reshape(-1).tolist()
        return np.array([self.value_index(x, a, where) for x, a in enumerate(listed)], np.int64)
