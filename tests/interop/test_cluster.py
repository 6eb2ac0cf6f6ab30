"""Real clusters: worker processes on loopback."""

import json
import os
import signal
import socket
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from samples import TOY, dense_wcsp

import zerogap as zg
from zerogap.cli import main
from zerogap.interop.cluster import connection, coordinator

pytestmark = pytest.mark.xdist_group("cluster")


def local_cluster(workers):
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=workers, threads_per_worker=1, **settings)


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def dense(folder, variables):
    (folder / "dense.wcsp").write_text(dense_wcsp(variables))
    return zg.read(folder / "dense.wcsp")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_components_are_spread_and_their_proofs_joined(client, tmp_path):
    model = zg.Model()
    for size in (7, 8, 9):
        clique = model.add_variables([3] * size)
        pairs = [(x, y) for x in clique for y in clique if x < y]
        model.add_terms(pairs, [[10, 0, 0], [0, 10, 0], [0, 0, 10]])
    result = zg.solve(model, client=client, proof=tmp_path / "proof")
    assert (result.status, result.objective) == ("optimal", 10 * (5 + 7 + 9))
    assert zg.verify(model, tmp_path / "proof").objective == result.objective


def test_a_stopped_run_proves_its_bound_and_frees_the_workers(client, tmp_path, monkeypatch):
    monkeypatch.setattr(coordinator, "_PATIENCE", 0)
    model = dense(tmp_path, 50)
    result = zg.solve(model, client=client, gap=0.6, proof=tmp_path / "proof")
    claim = zg.verify(model, tmp_path / "proof")
    assert (result.status, claim.kind, claim.bound) == ("feasible", "bound", result.bound)
    assert result.gap <= 0.6
    zg.solve(model, client=client, time_limit=0.5)
    wait_until(
        lambda: not any(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())
    )


def test_a_killed_worker_costs_only_time(client, tmp_path, monkeypatch, caplog):
    mark, run_task = tmp_path / "killed", coordinator.run_task

    def run_or_die(*arguments):
        """The first task's process is killed once it has found a solution and a bound."""
        from zerogap.interop.cluster.task import Work

        solve = Work.solve

        def solve_and_die(work):
            solve(work)
            time.sleep(1)  # the client hears of them, and splits the subtree for the idle worker
            os.kill(os.getpid(), signal.SIGKILL)

        if not mark.exists():
            mark.touch()
            Work.solve = solve_and_die
        return run_task(*arguments)

    monkeypatch.setattr(coordinator, "_PATIENCE", 0.8)
    monkeypatch.setattr(coordinator, "run_task", run_or_die)
    model, before = dense(tmp_path, 14), set(client.nthreads())
    result = zg.solve(model, client=client, proof=tmp_path / "proof")
    wait_until(lambda: before - set(client.nthreads()))
    assert "finishes alone" not in caplog.text
    assert (result.status, result.objective) == ("optimal", zg.solve(model).objective)
    assert zg.verify(model, tmp_path / "proof").kind == "optimal"


def test_a_batch_on_the_cluster(client, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("toy.wcsp").write_text(TOY)
    address = client.scheduler.address
    argv = ["solve", "--json", "--scheduler", address, "--proof", "out", "toy.wcsp", "none.wcsp"]
    assert main(argv) == 2
    rows = {row["file"]: row for row in map(json.loads, capsys.readouterr().out.splitlines())}
    assert (rows["toy.wcsp"]["objective"], rows["none.wcsp"]["status"]) == (5, "error")
    assert main(["verify", "toy.wcsp", "out/toy.wcsp.proof"]) == 0
    assert main(["solve", "--scheduler", address, "toy.wcsp"]) == 0


def test_without_workers_the_client_finishes(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(coordinator, "_DESERTED", 0.1)
    model = dense(tmp_path, 9)
    with local_cluster(0) as cluster, Client(cluster, set_as_default=False) as client:
        result = zg.solve(model, client=client, proof=tmp_path / "proof")
    assert "no worker" in caplog.text
    assert zg.verify(model, tmp_path / "proof").objective == result.bound
    with pytest.raises(zg.ModelError, match="expected a running"):
        zg.solve(model, client=client)


@pytest.mark.parametrize("listens", [False, True], ids=["refuses", "says nothing"])
def test_an_unreachable_scheduler(listens, monkeypatch, capsys):
    monkeypatch.setattr(connection, "_CONNECT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listens:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["solve", "toy.wcsp", "--scheduler", address]) == 2
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
