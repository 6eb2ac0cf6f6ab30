"""Checking a saved witness. It trusts the language alone, and imports nothing that searches.

docs/languages.md describes the file.
"""

import base64
import math
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from zerogap._files import PathLike
from zerogap.algebra import lattices, trees
from zerogap.algebra.budget import Deadline
from zerogap.algebra.checks import check_fractional_polymorphism
from zerogap.algebra.files import parse_json
from zerogap.algebra.instance import Instance
from zerogap.algebra.language import Language, as_language
from zerogap.algebra.operations import FractionalOperation, Operation
from zerogap.algebra.powersets import is_set_function
from zerogap.algebra.structures import Structure, label
from zerogap.algebra.theorems import complexity_unless_solved, solved_class, symmetric_generators
from zerogap.algebra.verdict import Blp, Complexity
from zerogap.errors import FormatError, LimitError, ModelError, ProofError
from zerogap.formats.source import load
from zerogap.model import Model
from zerogap.model.costs import Exact, exact_number, simplest
from zerogap.proof.checker import verify

FORMAT, VERSION = "zerogap witness", 1
_CLASSES: dict[str, type[Structure]] = {
    kind.name: kind
    for module in (lattices, trees)
    for kind in vars(module).values()
    if isinstance(kind, type) and issubclass(kind, Structure) and kind is not Structure
}


@dataclass(frozen=True)
class LanguageClaim:
    """What a witness has established."""

    blp: Blp
    complexity: Complexity
    classes: tuple[str, ...]
    relaxed: Exact | None = None
    """For a gap instance: the value of a solution of BLP."""
    optimum: Exact | float | None = None
    """Its optimum, which is higher; inf if it is infeasible."""


def verify_witness(language: Language | Model, path: PathLike) -> LanguageClaim:
    """Check the witness in a file against a language. Raises ProofError unless it holds."""
    language, source = as_language(language), load(path)
    try:
        return _checked(language, parse_json(source))
    except (ProofError, ModelError, FormatError) as error:
        cause = str(error)
    except KeyError as error:
        cause = f"{error} is missing or unknown"
    except (TypeError, ValueError, AttributeError, IndexError) as error:
        cause = f"a part has the wrong form ({error})"
    except LimitError as error:
        raise LimitError(f"{source.name}: {error}") from None
    raise ProofError(f"{source.name}: {cause}")


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ProofError(otherwise)


def _checked(language: Language, record: Any) -> LanguageClaim:
    _require(isinstance(record, dict) and record.get("format") == FORMAT, f"this is no {FORMAT}")
    _require(record["version"] == VERSION, f"version {record['version']} is not {VERSION}")
    structures = [_structure(language, **part) for part in record["structures"]]
    classes = tuple(structure.name for structure in structures)
    if record["blp"] == "solves":
        _check_solved(language, record, structures)
        claim = LanguageClaim("solves", "P", classes)
    else:
        _require(record["blp"] == "fails", 'blp must be "solves" or "fails"')
        instance, relaxed, optimum = _gap(language, record["gap"])
        complexity: Complexity = "unknown"
        if record["complexity"] != "unknown":
            complexity, _ = complexity_unless_solved(language, structures, instance, Deadline())
        claim = LanguageClaim("fails", complexity, classes, relaxed, optimum)
    _require(record["complexity"] == claim.complexity, "the stated complexity does not follow")
    return claim


def _structure(language: Language, name: str, **arguments: Any) -> Structure:
    structure = _CLASSES[name](**arguments)
    check = structure.check(language)
    _require(check, f"the class {name} {check}")
    return structure


def _check_solved(language: Language, record: Any, structures: list[Structure]) -> None:
    structure = solved_class(language, structures)
    if record["set_function"] is not None:
        _require(language.is_crisp, "a set function is not enough for costs that differ")
        choice = {frozenset(s): label(a, language.size, "set") for s, a in record["set_function"]}
        _require(is_set_function(language, choice), "the set function leaves a relation")
        return
    omega = FractionalOperation((part["table"], part["weight"]) for part in record["polymorphism"])
    if structure is not None and omega == structure.polymorphism:
        return
    _require(omega.arity == 2, "the fractional polymorphism is not binary")
    check = check_fractional_polymorphism(language, omega)
    _require(check, f"the fractional polymorphism {check}")
    if record["generator"] is not None:
        _require(
            Operation(record["generator"]) in symmetric_generators(omega),
            "the generator is no symmetric, associative operation that the support generates",
        )
    else:
        _require(omega.is_symmetric, "the fractional polymorphism is not symmetric")
        _require(language.is_finite_valued, "with infinite costs, arity 2 is not enough")


def _gap(language: Language, record: Any) -> tuple[Instance, Exact, Exact | float]:
    marginals = [[exact_number(share, "share") for share in row] for row in record["marginals"]]
    parts = record["terms"]
    instance = Instance(
        language,
        [(part["function"], part["scope"], part["weight"]) for part in parts],
        len(marginals),
    )
    _require(len(instance.terms) == len(parts), "a term has no weight")
    _require(all(sum(row) == 1 for row in marginals), "a variable's shares do not sum to 1")
    relaxed = Fraction(0)
    for t, ((name, scope, weight), part) in enumerate(zip(instance.terms, parts, strict=True)):
        sums = {x: [Fraction(0)] * language.size for x in scope}
        for row, text in part["shares"]:
            share, cost = exact_number(text, "share"), language[name](*row)
            labels = dict(zip(scope, row, strict=True))
            _require(share >= 0 and cost != math.inf, f"term {t}: {row} cannot have {share}")
            _require([labels[x] for x in scope] == row, f"term {t}: {row} is off the diagonal")
            for x, a in labels.items():
                sums[x][a] += share
            relaxed += weight * share * Fraction(cost)
        _require(all(sums[x] == marginals[x] for x in scope), f"term {t}: the shares disagree")
    _require(relaxed == exact_number(record["blp"], "blp"), f"the LP solution costs {relaxed}")
    optimum = _proven_optimum(instance, base64.b64decode(record["proof"], validate=True))
    _require(str(optimum) == str(record["optimum"]), f"the optimum is {optimum}")
    _require(relaxed < optimum, "the instance shows no gap")
    return instance, simplest(relaxed), optimum


def _proven_optimum(instance: Instance, proof: bytes) -> Exact | float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof")
        path.write_bytes(proof)
        try:
            claim = verify(instance.model(), path)
        except ProofError as error:
            raise ProofError(str(error).replace(str(path), "the proof of the optimum")) from None
    _require(claim.kind != "bound", "the proof does not reach the optimum")
    return math.inf if claim.objective is None else claim.objective
