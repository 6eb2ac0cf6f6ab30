import argparse
import json
from fractions import Fraction

import pytest

import zerogap as zg
from zerogap._text import decimal_text, printable
from zerogap.cli import COMMANDS, main
from zerogap.cli.arguments import size_in_bytes
from zerogap.cli.output import json_text


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"zerogap {zg.__version__}\n"
    assert main(["--help"]) == 0
    listed = capsys.readouterr().out
    assert all(name in listed for name in COMMANDS)


@pytest.mark.parametrize("argv", [[], ["slove"], ["--json"], ["--json", "solve"]])
def test_bad_usage_is_status_2(argv):
    assert main(argv) == 2


def test_json_is_strict_and_keeps_every_digit():
    record = {"a": Fraction(2**70), "b": [Fraction(97, 4)], "c": {"d": float("inf")}}
    assert json.loads(json_text(record)) == {"a": 2**70, "b": [24.25], "c": {"d": None}}
    assert json_text({"whole": Fraction(27)}) == '{"whole": 27}'


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (2**62 + 1, "4611686018427387905"),
        (Fraction(97, 4), "24.25"),
        (Fraction(-1, 1000), "-0.001"),
        (Fraction(-2, 3), "-2/3 (about -0.666667)"),
    ],
)
def test_decimal_text(value, text):
    assert decimal_text(value) == text


def test_control_characters_are_escaped():
    assert printable("é\x1b[2J\n") == "é\\x1b[2J\\n"


def test_sizes():
    assert [size_in_bytes(s) for s in ("2k", "1.5 GiB", "7B")] == [2048, 3 << 29, 7]
    for bad in ("500", "0M", "-1G", "lots", ""):
        with pytest.raises(argparse.ArgumentTypeError):
            size_in_bytes(bad)
