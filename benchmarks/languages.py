"""Classifying the shared languages beside plain column generation, and how far the classes scale.

Plain column generation has the same LP solver and pricer. It keeps every row, prices at the LP's
own duals, and seeks no multimorphism. It only decides arity 2, in floats, and builds no instance.
"""

import argparse
import csv
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import Table

import zerogap as zg
from zerogap import algebra
from zerogap.algebra.budget import Deadline
from zerogap.algebra.master import Master
from zerogap.algebra.multimorphisms import MOST_LABELS
from zerogap.algebra.pricing import map_within_bounds, whole_weights
from zerogap.algebra.system import System

MINUTE = 60


def plain_column_generation(language, seconds):
    """Whether there is a binary symmetric fractional polymorphism."""
    deadline = Deadline(seconds)
    system = System.between(algebra.multiset_structure(language, 2), language)
    master, duals = Master(system, deadline), np.zeros(len(system))
    master.add_rows(np.arange(len(system)))
    while (found := map_within_bounds(system, whole_weights(system, duals), deadline)) is not None:
        master.add_map(found)
        level, _, duals = master.solve()
        if level < 1e-7:
            return True
    return False


def timed(function, *arguments, **options):
    """The result, or None at a limit, and the CPU seconds."""
    began = time.process_time()
    try:
        result = function(*arguments, **options)
    except zg.LimitError:
        result = None
    return result, time.process_time() - began


def witness_of(verdict):
    if verdict.blp == "unknown":
        return None
    with tempfile.TemporaryDirectory() as folder:
        algebra.write_witness(verdict, Path(folder, "witness"))
        claim = algebra.verify_witness(verdict.language, Path(folder, "witness"))
    return "verified" if claim.blp == verdict.blp else "WRONG"


def shared_languages(table, folder, plain_seconds):
    with open(folder / "index.tsv", encoding="utf-8", newline="") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    for row in rows:
        language = algebra.read_language(folder / row["file"])
        verdict, seconds = timed(algebra.classify, language)
        holds, plain = timed(plain_column_generation, language, plain_seconds)
        is_right = all(
            getattr(verdict, key) in row[key].split("|") for key in ("blp", "complexity")
        )
        is_right &= holds in (None, verdict.blp == "solves" or 2 in verdict.arities)
        over = "over " * (holds is None)
        table.row(
            Path(row["file"]).stem,
            language.size,
            f"{verdict.blp}, {verdict.complexity}" + ("" if is_right else " (WRONG)"),
            witness_of(verdict),
            f"{seconds:.3f}",
            2 if language.size <= 7 else 10 if language.size == 8 else MINUTE,
            f"{over}{plain:.3f}",
            f"{over}{plain / seconds:.3g}",
        )


def largest(table, kind, sizes):
    """Shuffled random members, of rising size."""
    reached = None
    for size in sizes:
        language = algebra.random_language(kind, size)
        verdict, seconds = timed(algebra.classify, language, time_limit=MINUTE)
        cells = f"{verdict.blp}, {verdict.complexity}", witness_of(verdict), f"{seconds:.1f}"
        table.row(f"random {kind}", size, *cells, MINUTE, None, None)
        if verdict.blp != "solves":
            break
        reached = size
    return f"{kind} {reached}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds languages/")
    parser.add_argument("--plain-seconds", type=float, default=8, help="for each language")
    parser.add_argument("--sizes", type=int, nargs="*", default=[24, 40, MOST_LABELS])
    arguments = parser.parse_args()
    algebra.classify(algebra.Language(2, [[[1, 0], [0, 1]]]))  # loads the libraries
    columns = "Language", "Labels", "Verdict", "Witness", "CPU s", "Target s"
    table = Table("languages", [*columns, "Plain column generation s", "Plain / ours"])
    shared_languages(table, arguments.shared / "languages", arguments.plain_seconds)
    reached = [largest(table, kind, arguments.sizes) for kind in ("diamond", "strong-tree")]
    table.note(
        f"The most labels classified in a minute: {', '.join(reached)}. "
        f"Lattices and trees are sought on at most {MOST_LABELS}."
    )


if __name__ == "__main__":
    main()
