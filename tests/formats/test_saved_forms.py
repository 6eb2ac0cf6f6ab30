"""However a file was saved, it reads as the clean one does."""

import bz2
import gzip
import io
import lzma
import math
import sys
from fractions import Fraction

import pytest
import specimens
from meanings import meaning, objectives

import zerogap as zg
from zerogap.algebra import read_language

FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \t\n\n"),
    "no final newline": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz of UTF-16": lambda text: lzma.compress(text.encode("utf-16"), preset=0),
}


@pytest.mark.parametrize("form", FORMS)
def test_models_evidence_and_solutions(read, save, form):
    for name, text in specimens.MODELS.items():
        saved = read(f"été à {name.upper()}", FORMS[form](text))
        assert meaning(saved) == meaning(read(name, text)), name
    for text in specimens.EVIDENCE:
        model = read("m.uai", specimens.UAI, evidence=save("e", FORMS[form](text)))
        assert objectives(model) == objectives(
            read("m.uai", specimens.UAI, evidence=save("e", text))
        )
    model = read("m.cfn", specimens.CFN)
    for text in specimens.SOLUTIONS:
        assert list(zg.read_solution(model, save("s", FORMS[form](text)))) == [1, 0, 2]


@pytest.mark.parametrize("form", FORMS)
def test_languages(save, form):
    language = read_language(save("été.JSON", FORMS[form](specimens.LANGUAGES[1])))
    assert list(language.names) == ["low", "élevé"]
    assert list(language.functions["f"].table.flat) == [0, Fraction(1, 3), -0.25, math.inf]


def test_a_compressed_file_of_several_megabytes(read):
    text = specimens.WCSP.replace("\n", " " * 400_000 + "\n")
    assert meaning(read("m.wcsp", gzip.compress(text.encode(), 1))) == meaning(read("m.wcsp", text))


@pytest.mark.parametrize("name", specimens.MODELS)
def test_keywords_in_another_case(read, name):
    text = specimens.MODELS[name]
    assert objectives(read(name, text.swapcase().replace("V0", "v0"))) == objectives(
        read(name, text)
    )


@pytest.mark.parametrize("name", [name for name in specimens.MODELS if name != "toy.uai"])
def test_the_content_gives_the_format(read, name):
    assert meaning(read("m.txt", specimens.MODELS[name])) == meaning(
        read(name, specimens.MODELS[name])
    )


def test_ambiguous_content_asks_for_the_format(read):
    text = "MARKOV 1 2 1 1 0 2 1 2"
    with pytest.raises(zg.FormatError, match=r"probabilities .* or logarithms .*--format"):
        read("m.txt", text)
    assert objectives(read("m.uai", text, format="LG")) == [-1, -2]
    with pytest.raises(zg.FormatError, match="fit none of"):
        read("m.txt", "costs of the\ncurrent year\n")
    with pytest.raises(zg.FormatError, match="format: expected one of"):
        read("m.txt", text, format="xml")


def test_standard_input(read, monkeypatch):
    piped = io.BytesIO(gzip.compress(specimens.CFN.encode()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped))
    assert meaning(zg.read("-")) == meaning(read("m.cfn", specimens.CFN))
