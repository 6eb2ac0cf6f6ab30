"""The .sol format."""

from zerogap._files import PathLike, replacing
from zerogap.errors import FormatError
from zerogap.formats.source import load
from zerogap.model import Model
from zerogap.model.costs import Int64s
from zerogap.model.variables import Assignment


def write_solution(model: Model, assignment: Assignment, path: PathLike) -> None:
    """Write an assignment as one line of value indices."""
    values = model._variables.indices(assignment, "assignment")
    with replacing(path) as stream:
        stream.write(" ".join(map(str, values.tolist())).encode() + b"\n")


def read_solution(model: Model, path: PathLike) -> Int64s:
    """The value indices in a solution file."""
    source = load(path)
    with source.blamed():
        tokens = source.text().split()
        if len(tokens) != model.num_variables:
            raise FormatError(f"{len(tokens)} values for {model.num_variables} variables")
        values = [int(token) if token.isdecimal() else token for token in tokens]
        return model._variables.indices(values, "solution")
