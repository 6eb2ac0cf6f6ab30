"""Proofs as lists of steps, for tests that write or change them."""

from zerogap.proof.reader import read_steps
from zerogap.proof.writer import ProofWriter


def load(path):
    with open(path, "rb") as stream:
        return [(step, words.tolist()) for step, words in read_steps(stream, 2**24)]


def save(steps, path):
    with open(path, "wb") as stream:
        writer = ProofWriter(stream)
        for step, words in steps:
            writer.step(step, words)
        writer.flush()
    return path
