"""The file format: damage, versions, memory, and what the checker imports."""

import ast
import contextlib
import io
import random
import struct
import subprocess
import sys
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
from proof_files import load, save
from samples import dense_wcsp

import zerogap as zg
from zerogap.proof.reader import read_steps
from zerogap.proof.steps import Kind, Step
from zerogap.proof.writer import BLOCK_WORDS, ProofWriter

SAMPLES = Path(__file__).parent / "version1"
HEADER = b"zerogap proof 1\n"


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.wcsp").write_text(dense_wcsp(6))
    return zg.read(tmp_path / "m.wcsp")


@contextlib.contextmanager
def at_most(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
    finally:
        tracemalloc.stop()


def test_stored_proofs_of_version_1_still_verify():
    kinds = set()
    for proof in SAMPLES.glob("*.proof"):
        claim = zg.verify(zg.read(proof.with_suffix(".wcsp")), proof)
        assert (claim.kind, claim.objective) == ("optimal", int(proof.stem.split("-")[1]))
        kinds.update(step for step, _ in load(proof))
    assert kinds >= {step for step in Step if step <= Step.CLAIM}


def test_words_come_back_across_blocks(tmp_path):
    noise = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, BLOCK_WORDS + 7).tolist()
    steps = [(Step.MOVE, [-(2**63), 2**63 - 1]), (Step.SHIFT, noise), (Step.CLOSE, [])]
    assert load(save(steps, tmp_path / "p")) == steps


def test_every_cut_and_every_damaged_byte_is_rejected_or_harmless(model, tmp_path):
    path, rng = tmp_path / "p", random.Random(0)
    optimum, whole = zg.solve(model, proof=path).objective, path.read_bytes()
    for end in [*range(40), *rng.sample(range(len(whole)), 100), len(whole) - 1]:
        path.write_bytes(whole[:end])
        with pytest.raises(zg.ProofError):
            zg.verify(model, path)
    for at in [*range(40), *rng.sample(range(len(whole)), 200)]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
        with contextlib.suppress(zg.ProofError):
            assert zg.verify(model, path).objective == optimum


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"zerogap proof 2\n", "later version, 2"),
        (b"zerogap proof 0\n", "not a zerogap proof"),
        (b"\x80\x04cos\nsystem\n", "not a zerogap proof"),
        (b"", "not a zerogap proof"),
        (HEADER, "cut short"),
    ],
)
def test_other_files_are_named(model, content, message, tmp_path):
    (tmp_path / "p").write_bytes(content)
    with pytest.raises(zg.ProofError, match=message):
        zg.verify(model, tmp_path / "p")


def test_bad_arguments_are_named(model, tmp_path):
    for path in tmp_path / "missing", tmp_path:
        with pytest.raises(zg.FormatError, match="cannot read"):
            zg.verify(model, path)
    for arguments, name in (
        ((None, "p", 9), "model"),
        ((model, 0, 9), "path"),
        ((model, "p", 0), "memory_limit"),
    ):
        with pytest.raises(zg.ModelError, match=name):
            zg.verify(*arguments[:2], memory_limit=arguments[2])


def test_no_header_makes_the_reader_allocate(model, tmp_path):
    bomb = zlib.compress(bytes(2**26))
    lengths = io.BytesIO()
    writer = ProofWriter(lengths)
    writer.extend(np.array([Step.SHIFT, 2**40]))
    writer.flush()
    for content in (
        lengths.getvalue(),
        HEADER + struct.pack("<IB", 2**32 - 1, 8),
        HEADER + struct.pack("<IBI", 2**16, 1, len(bomb)) + bomb,
        HEADER + struct.pack("<IBI", 8, 1, 2**32 - 1),
    ):
        (tmp_path / "p").write_bytes(content)
        with at_most(4), pytest.raises(zg.ProofError):
            zg.verify(model, tmp_path / "p")


ROOT = [(Step.SEARCH, []), (Step.RESUME, [0])]
GREEDY = {
    "a huge table": [(Step.TRANSFER, [30, 1, *range(30), 0, 0, 0, 0])],
    "many tables": [(Step.TRANSFER, [9, 1, *range(8), x, 0, 0, 1, 2]) for x in range(8, 60)],
    "elimination": [(Step.ELIMINATE, [0])],
    "cliques": [(Step.CLIQUE, [z, 0, 1]) for z in range(60, 900)],
    "cases": [(Step.CASE, [0, 0])] * 200,
    "parts": [(Step.PART, list(range(60)))] * 200,
    "branches": [*ROOT, *[(Step.BRANCH, [0, 0, 0])] * 500],
    "waiting": ROOT
    + [s for i in range(1, 2000) for s in [(Step.BRANCH, [0, 0, 0]), (Step.DEFER, [i])]],
    "scale": [(Step.SHIFT, [2**62] + [0] * 354)] * 100,
}


@pytest.mark.parametrize("name", GREEDY)
def test_a_greedy_proof_stops_at_the_memory_limit(name, tmp_path):
    star = zg.Model()
    star.add_variables([3] * 60)
    star.add_terms([[0, x] for x in range(1, 60)], zg.Table(np.eye(3, dtype=int)))
    path = save([*GREEDY[name], (Step.CLAIM, [Kind.BOUND, 0])], tmp_path / "p")
    with at_most(2), pytest.raises(zg.ProofError, match="memory limit"):
        zg.verify(star, path, memory_limit=2**16)


def test_writing_and_reading_hold_a_few_blocks_however_long_the_proof(tmp_path):
    noise = np.random.default_rng(0).integers(0, 2**62, 2**15)
    with at_most(24), open(tmp_path / "p", "w+b") as stream:
        writer = ProofWriter(stream)
        draft, discarded = writer.draft(), writer.draft()
        writer.step(Step.SEARCH)
        discarded.step(Step.CLOSE)
        for _ in range(200):
            draft.step(Step.MOVE, noise.copy())
        writer.adopt(draft)
        writer.flush()
        assert stream.tell() > 48 * 2**20
        stream.seek(0)
        assert [step for step, _ in read_steps(stream, 2**20)] == [Step.SEARCH] + [Step.MOVE] * 200


def test_the_checker_runs_without_the_solver_or_native_code(tmp_path):
    """The package's own `__init__` is left out, since it imports everything."""
    model = zg.Model()
    model.add_variables([2, 2])
    model.add_term([0, 1], [3, 4, 2, 5])
    zg.solve(model, proof=tmp_path / "p")
    code = f"""
import sys, types
sys.modules["zerogap"] = package = types.ModuleType("zerogap")
package.__path__ = {list(zg.__path__)!r}
from zerogap.model import Model
from zerogap.proof.checker import verify
model = Model()
model.add_variables([2, 2])
model.add_term([0, 1], [3, 4, 2, 5])
assert verify(model, sys.argv[1]).bound == 2
print([name for name in sys.modules if name.startswith("zerogap.")])
"""
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "p"], text=True)
    layers = {name.split(".")[1] for name in ast.literal_eval(printed)}
    assert {"model", "proof"} <= layers <= {"model", "proof", "errors", "_files", "_text"}
