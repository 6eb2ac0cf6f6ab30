"""HiGHS reads the exported files to the values that `bound` and enumeration give."""

import gzip
import math

import highspy
import pytest
from plain_lp import REFUTED, frustrated
from support import random_plain

import zerogap as zg
from zerogap.relax.forms import RELAXATIONS


def solved(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus().name in ("kOptimal", "kInfeasible")
    return highs if highs.getModelStatus().name == "kOptimal" else None


def objective(path):
    return highs.getObjectiveValue() if (highs := solved(path)) else None


def models(count):
    yield from REFUTED
    for seed in range(count):
        plain = random_plain(seed, 5) if seed % 3 else frustrated(seed, 4, 3, 7)
        if all(c < 1e6 or c == math.inf for _, table in plain.terms for c in table.values()):
            yield plain


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_each_relaxation(tmp_path, suffix):
    path, values = tmp_path / f"m.{suffix}", []
    for model in (plain.model() for plain in models(24)):
        for relaxation in RELAXATIONS:
            zg.write_lp(model, path, relaxation)
            values.append(zg.bound(model, relaxation).value)
            assert objective(path) == pytest.approx(values[-1], abs=1e-7)
    assert None in values


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_integer_program(tmp_path, suffix):
    for i, plain in enumerate(models(50)):
        if i % 3 == 0 and (optimum := plain.optimum()) < math.inf:
            plain.top = optimum + i % 2
        zg.write_lp(plain.model(), tmp_path / f"m.{suffix}", integer=True)
        found = objective(tmp_path / f"m.{suffix}")
        assert (math.inf if found is None else found) == pytest.approx(plain.optimum(), abs=1e-6)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_sense_units_and_names(tmp_path, suffix):
    model = zg.Model("End\nENDATA", sense="max")
    model.add_variable("a b: + 1", 2)
    model.add_variable("\\", 3)
    model.add_constant("1/3")
    model.add_term([0], [0.25, -2e-7])
    model.add_term([1, 0], [[0, 1], [-math.inf, 2], [1, 7.5]])
    zg.write_lp(model, tmp_path / f"m.{suffix}")
    highs = solved(tmp_path / f"m.{suffix}")
    assert highs.getObjectiveValue() == pytest.approx(1 / 3 - 2e-7 + 7.5, abs=1e-12)
    weights = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    assert {name for name, w in weights if w > 0.5} == {"mu_0_1", "mu_1_2", "lam_1_5", "one"}


def test_compression_and_refusals(tmp_path):
    model = frustrated(0).model()
    zg.write_lp(model, tmp_path / "m.mps.gz")
    zg.write_lp(model, tmp_path / "m", format="mps")
    assert gzip.decompress((tmp_path / "m.mps.gz").read_bytes()) == (tmp_path / "m").read_bytes()
    with pytest.raises(zg.FormatError, match="among lp, mps"):
        zg.write_lp(model, tmp_path / "m.txt")
    with pytest.raises(zg.LimitError, match="rows"):
        zg.write_lp(model, tmp_path / "m.lp", memory_limit=30_000)
    assert not (tmp_path / "m.lp").exists()
