"""Searching on a few of a language's functions, and adding those that refute what is found."""

import itertools

from zerogap.algebra.budget import Deadline
from zerogap.algebra.checks import violations
from zerogap.algebra.language import Language
from zerogap.algebra.operations import FractionalOperation

_MOST_ADDED = 8


class Sample:
    """What fails on `language` fails on the whole, which may have thousands of functions."""

    def __init__(self, whole: Language) -> None:
        self._whole = whole
        names: list[str] = []
        for stack in whole._stacks:
            most = 8 + 4 * whole.size if stack.arity == 1 else 8
            names += stack.names[:: -(-len(stack.names) // most)]
        self.language = whole if len(names) == len(whole.functions) else whole.select(names)

    def grow(self, omega: FractionalOperation, deadline: Deadline) -> bool:
        """Add functions that violate a fractional polymorphism of the sample, if there are any."""
        if self.language is self._whole:
            return False
        broken = itertools.islice(
            violations(self._whole, self._whole, omega, deadline), _MOST_ADDED
        )
        added = {str(check.function): None for check in broken}
        assert not added.keys() & self.language.functions.keys()
        if added:
            self.language = self._whole.select([*self.language.functions, *added])
        return bool(added)
