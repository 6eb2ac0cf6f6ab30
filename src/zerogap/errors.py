"""The exceptions that zerogap raises for input that it cannot take, and for Ctrl-C."""

from typing import Any


class ZerogapError(Exception):
    """Base of every error that is the input's fault. The message names the place and the cause."""


class ModelError(ZerogapError, ValueError):
    """An argument does not describe a valid model, assignment or option."""


class FormatError(ZerogapError, ValueError):
    """A file cannot be read, or a model cannot be written in the format asked for."""


class LimitError(ZerogapError):
    """The work would pass a limit on size or memory. The message gives the size needed."""


class ProofError(ZerogapError):
    """A proof does not establish its claim for this model. The message names the failed step."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the run. `result` holds what it would have returned at a time limit."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result
