"""What a format cannot hold of a model."""

from zerogap.errors import FormatError
from zerogap.model import Model


class Losses:
    def __init__(self, suffix: str, lossy: bool) -> None:
        self.suffix = suffix
        self.lossy = lossy
        self.notes: list[str] = []

    def drop(self, what: str) -> None:
        """Something is left out, and every assignment keeps its cost."""
        self.notes.append(f"{self.suffix} does not hold {what}")

    def change(self, what: str, remedy: str) -> None:
        """Costs have to change, which needs the user's consent."""
        if not self.lossy:
            raise self.refusal(f"{what}; with lossy=True or --lossy, {remedy}")
        self.notes.append(f"{self.suffix} cannot hold {what}, so {remedy}")

    def refusal(self, what: str) -> FormatError:
        return FormatError(f"{self.suffix} cannot hold {what}")

    def drop_names(self, model: Model, *, own_name: bool = True) -> None:
        named = {
            "the model": own_name and model.name,
            "variables": model._variables.names,
            "values": model._variables.value_names,
            "terms": model._term_names,
        }
        if lost := [what for what, names in named.items() if names]:
            self.drop(f"the names of {', '.join(lost)}")

    def minimise(self, model: Model) -> None:
        if model.sense == "max":
            self.change("a maximisation", "the objective is negated")
