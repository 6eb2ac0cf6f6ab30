import bz2
import gzip
import lzma

import pytest
from theory import INF

import zerogap as zg
from zerogap.algebra import Language, read_language, write_language

TEXT = """{"domain": ["été", "b"],
 "functions": {"f": {"arity": 2, "costs": [0, "1/3", 0.1, "inf"]}}}
"""
EXPECTED = Language(["été", "b"], {"f": [[0, "1/3"], ["1/10", INF]]})
FORMS = {
    "plain": TEXT.encode(),
    "mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "latin-1": TEXT.encode("latin-1"),
    "crlf": TEXT.replace("\n", " \r\n\r\n").encode(),
    "cr and tabs": TEXT.replace("\n", "\r").replace(" ", "\t").strip().encode(),
    "case": TEXT.replace("domain", "Domain")
    .replace("costs", "COSTS")
    .replace("inf", "INF")
    .encode(),
    "nested": TEXT.replace('[0, "1/3", 0.1, "inf"]', '[[0, "1/3"], [1e-1, Infinity]]').encode(),
    "whole number with a point": TEXT.replace(": 2,", ": 2.0,").encode(),
    "numbers as text": TEXT.replace(": 2,", ': "2",').replace("0.1", '"0.1"').encode(),
    "version 1": TEXT.replace("{", '{"version": 1, ', 1).encode(),
    "gzip": gzip.compress(TEXT.encode("utf-16")),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_reads_however_it_was_saved(form, tmp_path):
    (tmp_path / "ma langue é.JSON").write_bytes(FORMS[form])
    assert read_language(tmp_path / "ma langue é.JSON") == EXPECTED


@pytest.mark.parametrize("name", ["out.json", "out.json.gz"])
def test_a_language_survives_writing(name, tmp_path):
    for language in (EXPECTED, Language(2, {'a "b"\n': [-(2**59), 1]}), Language(3, [])):
        write_language(language, tmp_path / name)
        assert read_language(tmp_path / name) == language


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (TEXT, "", "empty"),
        (TEXT, "[]", "domain"),
        ("}}}", "}}", "line 3"),
        ("0, ", "", "'f': the table has 3 costs, but arity 2 on 2 labels needs 4"),
        ("0.1", "0,1", "decimal comma"),
        ("0.1", '"0,1"', "decimal point"),
        ("0.1", "NaN", "cost 2"),
        ("0.1", "true", "cost 2"),
        ("0.1", '"cheap"', "'f'"),
        ("0.1", '"1/0"', "'f'"),
        ("0.1", "1e999999999", "'f'"),
        ("0.1", "1e-999999999", "'f'"),
        ("0.1", "9" * 5000, "digits"),
        ('"inf"', '"-inf"', "-inf"),
        ('"arity": 2', '"arity": 0', "arity"),
        ('"arity": 2', '"arity": 1000000000', "limits"),
        ('"arity": 2', '"arity": 2, "arity": 1', "twice"),
        ('{"domain', '{"version": 2, "domain', "version 2"),
        ("0.1", "[" * 100_000, "nested"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_named(old, new, cause, tmp_path):
    (tmp_path / "bad.json").write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(zg.ZerogapError, match=f"bad.json: .*{cause}"):
        read_language(tmp_path / "bad.json")
