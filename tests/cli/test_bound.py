"""`zerogap bound` and `zerogap explain`."""

from pathlib import Path

import pytest

import zerogap as zg

COVER = "cover 3 2 6 9\n2 2 2\n" + "".join(
    f"1 {x} 0 1\n1 1\n2 {x} {(x + 1) % 3} 0 1\n0 0 9\n" for x in range(3)
)


@pytest.fixture
def run(zerogap_command):
    Path("cover.wcsp").write_text(COVER)
    return lambda *argv: zerogap_command("bound", "cover.wcsp", *argv)


def test_the_value_is_exact(run):
    found = run("--json").json
    assert (found["status"], found["value"], found["exact"]) == ("optimal", 1.5, "3/2")
    assert "3/2" in run().out
    assert run("--relaxation", "sa23", "--json").json["exact"] == "2"
    assert run("--relaxation", "large-constant", "--constant", "1/3", "--json").json["value"] == 1


def test_a_stopped_run_has_no_exact_value(run):
    found = run("--time-limit", 0, "--json").json
    assert (found["status"], found["exact"]) == ("bounded", None)
    assert found["value"] == found["interval"][0] <= 1.5
    assert "at least" in run("--time-limit", 0).out


def test_the_gap_and_the_files(run):
    assert run("--integrality-gap", "--json").json["integrality_gap"]["exact"] == "1/2"
    assert run("--relaxation", "osac", "--equivalent", "moved.zgm").status == 0
    assert zg.read("moved.zgm").evaluate([1, 1, 0]) == 2
    assert run("--export", "m.mps", "--integer").status == 0
    assert "INTORG" in Path("m.mps").read_text()
    assert "Minimize" in run("--export", "-").out


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["--constant", "3"], "needs --relaxation large-constant"),
        (["--relaxation", "large-constant", "--constant", "1/0"], "expected a number"),
        (["--equivalent", "m.cfn"], "needs --relaxation osac"),
        (["--integer"], "needs --export"),
        (["--export", "m.lp", "--json"], "solves nothing"),
        (["--export", "cover.wcsp"], "another use"),
        (["--export", "m.txt"], "among lp, mps"),
        (["--memory-limit", "100B"], "rows"),
    ],
)
def test_bad_usage(run, argv, message):
    done = run(*argv)
    assert done.status == 2 and message in done.err and not done.out


def test_explain(run, zerogap_command):
    assert zerogap_command("explain", "cover.wcsp", "--json").json["status"] == "feasible"
    Path("tight.wcsp").write_text(COVER.replace("6 9", "6 2"))
    found = zerogap_command("explain", "tight.wcsp", "--json").json
    assert (found["status"], found["terms"], found["uses_top"]) == ("minimal", [*range(6)], True)
    assert "top = 2" in zerogap_command("explain", "tight.wcsp").out
