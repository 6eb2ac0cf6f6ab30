import csv
import io
import json
import multiprocessing
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from samples import INFEASIBLE, TOY, dense_wcsp

from zerogap.cli import workers
from zerogap.cli.rows import Rows


@pytest.fixture
def run(zerogap_command):
    Path("toy.wcsp").write_text(TOY)
    Path("none.wcsp").write_text(INFEASIBLE)
    Path("bad.wcsp").write_text(TOY[:20])
    return zerogap_command


def by_file(text):
    return {row["file"]: row for row in csv.DictReader(io.StringIO(text))}


def test_a_bad_file_does_not_stop_the_batch_and_is_tried_again(run):
    argv = ["solve", "bad.wcsp", "toy.wcsp", "none.wcsp", "--results", "r.csv", "--output", "out"]
    done = run(*argv, "--jobs", 2)
    rows = by_file(done.out)
    assert done.status == 2 and rows == by_file(Path("r.csv").read_text())
    assert (rows["toy.wcsp"]["objective"], rows["none.wcsp"]["status"]) == ("5", "infeasible")
    assert rows["bad.wcsp"]["error"].startswith("bad.wcsp: ")
    assert os.listdir("out") == ["toy.wcsp.sol"]

    Path("bad.wcsp").write_text(TOY)
    again = run(*argv)
    assert (again.status, list(by_file(again.out))) == (0, ["bad.wcsp"])
    assert len(Path("r.csv").read_text().splitlines()) == 4


def test_a_dead_process_fails_only_its_file(run, monkeypatch):
    begin = workers._Worker.begin

    def begin_and_die(worker, job):
        begin(worker, job)
        if job.file == "none.wcsp":
            worker.process.kill()

    monkeypatch.setattr(workers._Worker, "begin", begin_and_die)
    done = run("solve", "none.wcsp", "toy.wcsp", "--json", "--jobs", 1)
    rows = list(map(json.loads, done.out.splitlines()))
    assert [row["status"] for row in rows] == ["error", "optimal"]
    assert rows[1]["assignment"] == [1, 2]
    assert not multiprocessing.active_children()


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_keeps_the_finished_rows(run):
    Path("hard.wcsp").write_text(dense_wcsp(60))
    argv = ["solve", "toy.wcsp", "hard.wcsp", "--results", "r.jsonl", "--json", "--jobs", "1"]
    with subprocess.Popen(
        [sys.executable, "-m", "zerogap", *argv, "--time-limit", "60"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert json.loads(process.stdout.readline())["file"] == "toy.wcsp"
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate() == (b"", b"zerogap: interrupted\n")
    assert process.returncode == 130
    assert run(*argv, "--time-limit", 0).json["file"] == "hard.wcsp"
    assert len(Path("r.jsonl").read_text().splitlines()) == 2


@pytest.mark.parametrize("path", ["r.csv", "r.jsonl"])
def test_a_row_cut_anywhere_is_dropped(run, path):
    rows = Rows(path, as_json=True)
    rows.add({"file": '=a, "b"\n', "status": "optimal"})
    whole = Path(path).read_bytes()
    rows.add({"file": "é", "status": "optimal"})
    both = Path(path).read_bytes()
    for end in range(len(whole), len(both) - 6):
        Path(path).write_bytes(both[:end])
        resumed = Rows(path, as_json=True)
        assert resumed.has('=a, "b"\n') and not resumed.has("é")
        assert Path(path).read_bytes() == whole


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "a;=1", "a\n=1"])
def test_names_cannot_become_formulas(name, capsys):
    Rows(None, as_json=False).add({"file": name, "name": name, "error": name, "objective": -3})
    line = capsys.readouterr().out.split("\n", 1)[1]
    assert line.count("\n") == 1
    for delimiter in ",;":
        cells = next(csv.reader([line], delimiter=delimiter))
        assert all(cell == "-3" or cell.strip()[:1] not in list("=+-@") for cell in cells)


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["--results", "mine.csv"], "mine.csv:1: cannot resume"),
        (["--results", "mine.jsonl"], "mine.jsonl:1: cannot resume"),
        (["--results", "r.txt"], ".csv or .jsonl"),
        (["-"], "standard input"),
        (["--start", "s.sol"], "one model"),
        (["--output", "mine.csv"], "this is a file"),
        (["sub/toy.wcsp", "--proof", "proofs"], "2 files of the batch are called toy.wcsp"),
    ],
)
def test_bad_usage(run, argv, message):
    Path("mine.csv").write_text("my,data")
    Path("mine.jsonl").write_text('{"my": "data"}')
    done = run("solve", "toy.wcsp", "none.wcsp", *argv)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert Path("mine.csv").read_text() + Path("mine.jsonl").read_text() == 'my,data{"my": "data"}'
