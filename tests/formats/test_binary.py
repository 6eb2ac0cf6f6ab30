import math
import struct
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import specimens
from meanings import meaning

import zerogap as zg

VERSION_1 = Path(__file__).with_name("version-1.zgm")  # written from `sample`; never replace it


def sample():
    model = zg.Model("fête", sense="max", top=-20)
    model.add_variable("day", ["sat", "été"])
    model.add_variables([3, 3])
    model.add_term("day", ["1/3", -2], name="rain")
    model.add_term([0, 1], [[1, 0, -math.inf], [4, 5, 6]], weight=2)
    model.add_term([1, 2, 1], zg.SparseTable([3, 3, 3], {(1, 2, 1): 7}, default=-1))
    model.add_linear([1, 2], [1, [0, 2, 5]], "<=", 4, penalty="1/2", name="budget")
    model.add_all_different([1, 2], excepted=[0])
    model.add_constant(-3)
    return model


def test_the_stored_sample_of_version_1_opens():
    model = zg.read(VERSION_1)
    assert meaning(model) == meaning(sample())
    assert zg.solve(model).objective == Fraction(23, 2)


def test_rounding_energy_and_the_shape_of_a_grid_survive(read, tmp_path):
    path, energies = tmp_path / "m.zgm", read("m.uai", specimens.UAI)
    zg.write(energies, path)
    assert meaning(back := zg.read(path)) == meaning(energies)
    assert back._is_energy
    assert zg.solve(back).rounding_error == zg.solve(energies).rounding_error > 0
    grid = zg.Model.from_grid(np.random.default_rng(0).random((2, 3, 2)), 1 - np.eye(2))
    zg.write(grid, path)
    assert meaning(back := zg.read(path)) == meaning(grid)
    assert zg.solve(back).array.shape == (2, 3)


def test_any_changed_byte_and_any_cut_is_refused(read):
    content = VERSION_1.read_bytes()
    for at in [*range(24), *range(24, len(content), 11)]:
        for damaged in content[:at], content[:at] + bytes([content[at] ^ 4]) + content[at + 1 :]:
            with pytest.raises(zg.FormatError, match=r"m\.zgm: "):
                read("m.zgm", damaged)


def test_a_later_version_is_refused_as_such(read):
    content = VERSION_1.read_bytes()
    with pytest.raises(zg.FormatError, match="version 2"):
        read("m.zgm", content[:8] + struct.pack("<I", 2) + content[12:])
