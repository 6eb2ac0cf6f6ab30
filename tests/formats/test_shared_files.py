import csv
from fractions import Fraction

import pytest
from support import SHARED, needs_shared

import zerogap as zg

INSTANCES = SHARED / "instances"
# The index has what toulbar2 prints. It counts the least entries of the three tables of arity 4
# and 5 twice, 0.070968 in all; its own assignment evaluates to this value.
CORRECTED = {"formats/alarm.cfn.gz": "3.086727"}
LONG = ("CELAR6SUB1", "cat_paths")  # these take seconds


def best_values():
    if not INSTANCES.is_dir():
        return {}
    with open(INSTANCES / "index.tsv", encoding="utf-8", newline="") as index:
        listed = {row["file"]: row["best"] for row in csv.DictReader(index, delimiter="\t")}
    return {
        file: best for file, best in (listed | CORRECTED).items() if file.startswith("formats/")
    }


@needs_shared
@pytest.mark.parametrize(("file", "best"), best_values().items())
def test_files_in_every_format_reach_their_values(file, best):
    is_long = any(name in file for name in LONG)
    result = zg.solve(zg.read(INSTANCES / file), gap=0.99 if is_long else 0)
    assert is_long or result.status == "optimal"
    low, high = sorted([result.bound, result.objective])
    assert low - Fraction("2e-5") <= Fraction(best) <= high + Fraction("2e-5")
