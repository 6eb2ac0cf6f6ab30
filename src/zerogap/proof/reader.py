"""Reading a proof's steps, one at a time and in bounded memory."""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from zerogap.errors import ProofError
from zerogap.model.costs import Int64s
from zerogap.proof.steps import MAGIC, VERSION, Step

_MOST_BLOCK_WORDS = 2**20
_STEPS = {int(step): step for step in Step}


def read_steps(stream: BinaryIO, most_words: int) -> Iterator[tuple[Step, Int64s]]:
    line = stream.readline(40)
    version = line.removeprefix(MAGIC).strip()
    if not line.startswith(MAGIC) or not version.isdigit() or int(version) < 1:
        raise ProofError("this is not a zerogap proof")
    if int(version) > VERSION:
        raise ProofError(f"the proof is of a later version, {int(version)}; this reads {VERSION}")
    words = np.zeros(0, np.int64)
    while len(words) or len(words := _block(stream)):
        words = _at_least(stream, words, 2)
        kind, length = words[:2].tolist()
        if kind not in _STEPS:
            raise ProofError(f"there is no kind of step {kind}")
        if not 0 <= length <= most_words:
            raise ProofError(f"a step of {length} words does not fit the memory limit")
        words = _at_least(stream, words, 2 + length)
        yield _STEPS[kind], words[2 : 2 + length]
        words = words[2 + length :]


def _at_least(stream: BinaryIO, words: Int64s, count: int) -> Int64s:
    if (have := len(words)) >= count:
        return words
    joined = np.empty(count + _MOST_BLOCK_WORDS, np.int64)
    joined[:have] = words
    while have < count:
        if not len(block := _block(stream)):
            raise ProofError("the proof is cut short")
        joined[have : have + len(block)] = block
        have += len(block)
    return joined[:have]


def _block(stream: BinaryIO) -> Int64s:
    """The next block's words; none at the end of the file."""
    if not (header := stream.read(5)):
        return np.zeros(0, np.int64)
    try:
        count, used = struct.unpack("<IB", header)
        if not 0 < count <= _MOST_BLOCK_WORDS or used > 8:
            raise ValueError
        planes = np.zeros((count, 8), np.uint8)
        for plane in planes.T[:used]:
            (size,) = struct.unpack("<I", stream.read(4))
            unpacker = zlib.decompressobj()
            data = unpacker.decompress(stream.read(min(size, 2 * count + 64)), count + 1)
            if len(data) != count or not unpacker.eof:
                raise ValueError
            plane[:] = np.frombuffer(data, np.uint8)
    except (struct.error, zlib.error, ValueError):
        raise ProofError("the proof is cut short or damaged") from None
    folded = planes.view("<u8").reshape(-1)
    words: Int64s = (folded >> 1).astype(np.int64) ^ -(folded & 1).astype(np.int64)
    return words
