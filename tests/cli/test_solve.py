import contextlib
import json
import math
import os
import re
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from samples import INFEASIBLE, TOY, UAI, dense_wcsp

import zerogap as zg

COMMAND = [sys.executable, "-m", "zerogap"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def run(zerogap_command):
    Path("toy.wcsp").write_text(TOY)
    Path("none.wcsp").write_text(INFEASIBLE)
    Path("net.uai").write_text(UAI)
    return zerogap_command


def test_json(run):
    done = run("solve", "toy.wcsp", "--json", "--threads", 2, "--seed", 3, "--memory-limit", "1G")
    assert (done.status, done.err) == (0, "")
    assert '"objective": 5, "bound": 5,' in done.out
    expected = {"status": "optimal", "sense": "min", "assignment": [1, 2]}
    assert expected.items() <= done.json.items()
    assert done.json["exact"] == {"objective": "5", "bound": "5"}
    assert done.json["nodes"] >= 0 and done.json["seconds"] > 0


def test_infeasible_is_an_answer(run):
    done = run("solve", "none.wcsp", "--json", "--output", "none.sol")
    assert (done.status, done.json["status"]) == (0, "infeasible")
    assert done.json["objective"] is done.json["bound"] is done.json["assignment"] is None
    assert "no solution" in done.err and not Path("none.sol").exists()


def test_text_gives_the_energy_and_log10(run):
    fields = dict(re.split(r"  +", line) for line in run("solve", "net.uai").out.splitlines())
    assert float(fields["objective"]) == pytest.approx(-math.log(8))
    assert float(fields["log10"]) == pytest.approx(math.log10(8), abs=1e-6)
    assert (fields["status"], fields["assignment"]) == ("optimal", "1 0")


def test_evidence_is_applied_replaced_and_ignored(run):
    Path("net.uai.evid").write_text("1 0 0")
    Path("other").write_text("1 1 1")
    done = run("solve", "net.uai", "--json")
    assert done.json["assignment"] == [0, 1]
    assert done.err.count("net.uai.evid") == 1
    assert run("solve", "net.uai", "--json", "--evidence", "other").json["assignment"] == [1, 1]
    assert run("solve", "net.uai", "--json", "--no-evidence").json["assignment"] == [1, 0]


def test_a_stopped_run_resumes_from_its_solution(run):
    Path("hard.wcsp").write_text(dense_wcsp(60))
    first = run("solve", "hard.wcsp", "--gap", 0.9, "--output", "s.sol", "--json").json
    assert first["status"] == "feasible"
    assert Fraction(first["exact"]["bound"]) < first["objective"]
    assert Path("s.sol").read_text().split() == list(map(str, first["assignment"]))
    second = run("solve", "hard.wcsp", "--time-limit", 0, "--start", "s.sol", "--json").json
    assert second["objective"] <= first["objective"]


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["missing.wcsp"], "missing.wcsp: cannot read"),
        (["toy.wcsp", "--time-limit", "nan"], "--time-limit"),
        (["toy.wcsp", "--threads", "0"], "--threads"),
        (["toy.wcsp", "--gap", "-1"], "--gap"),
        (["toy.wcsp", "--memory-limit", "5"], "such as 500M"),
        (["toy.wcsp", "--limit", "values=1"], "values=1"),
        (["toy.wcsp", "--limit", "colour=1"], "NAME=N"),
        (["toy.wcsp", "--format", "doc"], "doc"),
        (["toy.wcsp", "--start", "net.uai"], "net.uai"),
        (["toy.wcsp", "--output", "nowhere/s.sol"], "folder is missing"),
        (["toy.wcsp", "--output", "."], "it is a folder"),
        (["toy.wcsp", "--output", "./toy.wcsp"], "another use"),
        (["toy.wcsp", "--proof", "toy.wcsp"], "another use"),
        (["toy.wcsp", "--proof", "same", "--output", "same"], "another use"),
    ],
)
def test_bad_input(run, argv, message):
    done = run("solve", *argv)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert Path("toy.wcsp").read_text() == TOY


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_does_not_cost_the_answer(run):
    done = run("solve", "toy.wcsp", "--json", "--output", "/dev/full")
    assert (done.status, done.json["objective"]) == (2, 5)


def test_standard_input():
    argv = [*COMMAND, "solve", "-", "--format", "wcsp", "--json"]
    assert json.loads(subprocess.check_output(argv, input=TOY.encode()))["objective"] == 5


@posix_only
def test_a_closed_pipe_is_quiet(run):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "solve", "toy.wcsp"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@posix_only
def test_the_live_line_and_ctrl_c(run):
    Path("hard.wcsp").write_text(dense_wcsp(60))
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*COMMAND, "solve", "hard.wcsp", "--json", "--output", "s.sol", "--time-limit", "60"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while not re.search(rb"bound \d+.* objective \d+ +gap \d", shown):
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
        result = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, result["status"]) == (130, "feasible")
    assert b"Traceback" not in shown
    model = zg.read("hard.wcsp")
    assert model.evaluate(zg.read_solution(model, "s.sol")) == result["objective"]
