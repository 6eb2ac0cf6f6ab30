import gzip
import json
import random
from fractions import Fraction
from math import inf

import pytest
import specimens
from definitions import DEFINITIONS, Case
from meanings import meaning, names, objectives
from random_models import constrained, random_model
from support import random_plain

import zerogap as zg
from zerogap.formats.writers import listing

FORMATS = ["wcsp", "cfn", "uai", "LG", "wcnf", "qpbo", "zgm"]


def through(model, path, **options):
    zg.write(model, path, **options)
    return zg.read(path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_assignment_keeps_its_cost_or_the_model_is_refused(suffix, tmp_path):
    written = 0
    for seed in range(50):
        model = random_model(seed, suffix, awkward=seed % 2)
        try:
            back = through(model, tmp_path / f"m.{suffix}")
        except zg.FormatError as error:
            assert "--lossy" in str(error) and suffix not in ("cfn", "zgm"), seed
            assert seed % 2 or suffix == "qpbo", seed
            continue
        written += 1
        assert (back.sense, objectives(back)) == (model.sense, objectives(model)), seed
        if suffix in ("cfn", "zgm"):
            variables, terms = names(back)
            assert (back.name, variables, terms[: model.num_terms]) == (model.name, *names(model))
        if suffix == "cfn":
            json.loads((tmp_path / "m.cfn").read_bytes(), parse_constant=pytest.fail)
    assert written > 3


@pytest.mark.parametrize("suffix", ["wcsp", "uai", "wcnf", "qpbo"])
def test_a_lossy_file_ranks_assignments_alike_and_says_what_changed(suffix, tmp_path, caplog):
    for seed in range(30):
        caplog.clear()
        model = random_model(seed, suffix, awkward=True)
        back = through(model, tmp_path / f"m.{suffix}", lossy=True)
        assert objectives(back) == objectives(model) or "cannot hold" in caplog.text
        pairs = list(zip(objectives(model), objectives(back), strict=True))
        if "become feasible" in caplog.text:
            pairs = [pair for pair in pairs if abs(pair[0]) < inf]
        assert all((abs(old) == inf) == (abs(new) == inf) for old, new in pairs), seed
        (x, y), *others = sorted({pair for pair in pairs if abs(pair[0]) < inf}) or [(0, 0)]
        slopes = {Fraction(new - y, old - x) for old, new in others}
        assert len(slopes) <= 1 and all((s > 0) == (back.sense == model.sense) for s in slopes)


def test_thirds_are_rounded_only_with_consent(tmp_path):
    model = zg.Model()
    model.add_term(model.add_variable("x", 2), ["1/3", 1])
    with pytest.raises(zg.FormatError, match="multiples of 1/3"):
        zg.write(model, tmp_path / "m.cfn")
    assert objectives(through(model, tmp_path / "m.cfn", lossy=True))[0] == Fraction("0.333333333")


@pytest.mark.parametrize("keyword", DEFINITIONS)
def test_keywords_survive(keyword, read, tmp_path, monkeypatch):
    for seed in range(3):
        case = Case(keyword, seed)
        model, expected = read("m.cfn", case.cfn()), list(map(case.cost, case.assignments()))
        for suffix in ("wcsp", "cfn", "zgm"):
            assert objectives(through(model, tmp_path / f"out.{suffix}")) == expected
        monkeypatch.setattr(listing, "_ALWAYS_TABULATED", 0)  # from now on, as a large term would


@pytest.mark.parametrize("suffix", ["wcsp", "cfn", "LG", "zgm"])
def test_constraints_from_python_survive(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(listing, "_ALWAYS_TABULATED", 0)
    for model in map(constrained, range(6)):
        assert objectives(through(model, tmp_path / f"m.{suffix}")) == objectives(model)


@pytest.mark.parametrize("compression", ["gz", "BZ2", "xz"])
def test_compressed_output(read, tmp_path, compression):
    model = read("m.cfn", specimens.CFN)
    assert meaning(through(model, path := tmp_path / f"m.cfn.{compression}")) == meaning(model)
    assert b"problem" not in path.read_bytes()
    assert compression != "gz" or gzip.decompress(path.read_bytes()).startswith(b'{"problem"')


@pytest.mark.parametrize(
    ("suffix", "cause"),
    [("wcnf", "not Boolean"), ("wcsp", "fractions"), ("doc", "choose a format")],
)
def test_a_refusal_leaves_the_earlier_file(read, save, suffix, cause):
    path = save(f"out.{suffix}", "earlier")
    with pytest.raises(zg.FormatError, match=f"out.{suffix}: .*{cause}"):
        zg.write(read("m.cfn", specimens.CFN), path)
    assert path.read_text() == "earlier"
    assert len(list(path.parent.iterdir())) == 2


def test_an_interrupted_write_leaves_the_earlier_file(read, save, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    model, path = read("m.cfn", specimens.CFN), save("out.cfn", "earlier")
    monkeypatch.setattr(listing.Costs, "listed", interrupt)
    monkeypatch.setattr(zg.Model, "term_name", interrupt)  # after the variables are written
    with pytest.raises(KeyboardInterrupt):
        zg.write(model, path)
    assert path.read_text() == "earlier"
    assert len(list(path.parent.iterdir())) == 2


@pytest.mark.parametrize("style", ["indices", "names", "pairs", "uai"])
def test_solutions_come_back_whatever_the_names(style, tmp_path):
    for seed in range(60):
        model = random_model(seed, "cfn", awkward=True)
        values = list(map(random.Random(seed).randrange, model.domains.tolist()))
        zg.write_solution(model, values, tmp_path / "s.sol", style=style)
        assert list(zg.read_solution(model, tmp_path / "s.sol")) == values


def test_the_layout_of_solutions(read, tmp_path):
    model = read("m.cfn", specimens.CFN)
    for name, style, text in [
        ("s.sol", None, "1 0 2\n"),
        ("s.sol", "names", "été v0 v2\n"),
        ("s.sol", "pairs", "day=été site=v0 spare=v2\n"),
        ("s.MPE", None, "MPE\n3 1 0 2\n"),
    ]:
        zg.write_solution(model, [1, 0, 2], tmp_path / name, style=style)
        assert (tmp_path / name).read_text(encoding="utf-8") == text


def test_large_costs_and_empty_models(tmp_path):
    for plain in (random_plain(seed, variables=3) for seed in range(25)):
        for suffix in ("cfn", "zgm"):
            back = through(plain.model(), tmp_path / f"m.{suffix}")
            assert objectives(back) == list(map(plain.cost, plain.assignments()))
    for suffix in FORMATS:
        assert objectives(through(zg.Model(), tmp_path / f"m.{suffix}")) == [0]
