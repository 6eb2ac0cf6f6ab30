"""Writing a proof as a compressed stream of 64-bit words."""

import struct
import weakref
import zlib
from typing import IO

import numpy as np
from numpy.typing import ArrayLike

from zerogap.model.costs import Int64s
from zerogap.proof.steps import MAGIC, VERSION, Step

BLOCK_WORDS = 2**18
_HEADER = MAGIC + b"%d\n" % VERSION
_SPOOL_BYTES = 2**22  # a draft beyond this goes to a temporary file


class ProofWriter:
    """Holds at most one block, so memory does not grow with the proof. No stream: no proof."""

    def __init__(self, stream: IO[bytes] | None = None) -> None:
        self._stream = stream
        self._pending: list[Int64s] = []
        self._count = 0
        if stream is not None:
            stream.write(_HEADER)

    @property
    def enabled(self) -> bool:
        return self._stream is not None

    def step(self, kind: Step, *parts: ArrayLike) -> None:
        if self._stream is not None:
            arrays = [np.asarray(part, np.int64).reshape(-1) for part in parts]
            for words in (np.array([kind, sum(map(len, arrays))], np.int64), *arrays):
                self.extend(words)

    def extend(self, words: Int64s) -> None:
        """Append steps that are already laid out as kind, length and words."""
        if self._stream is not None and len(words):
            self._pending.append(words)
            self._count += len(words)
            if self._count >= BLOCK_WORDS:
                self.flush()

    def draft(self) -> "ProofWriter":
        """A writer whose steps are held back, and join this proof only if it adopts them."""
        if self._stream is None:
            return ProofWriter()
        from tempfile import SpooledTemporaryFile

        spool = SpooledTemporaryFile(_SPOOL_BYTES)  # noqa: SIM115 (it closes with the draft)
        draft = ProofWriter(spool)
        weakref.finalize(draft, spool.close)
        return draft

    def adopt(self, draft: "ProofWriter") -> None:
        if self._stream is None or draft._stream is None:
            return
        if draft._stream.tell() > len(_HEADER):
            self.flush()
            draft._stream.seek(len(_HEADER))
            while blocks := draft._stream.read(2**20):
                self._stream.write(blocks)
        for words in draft._pending:
            self.extend(words)

    def include(self, proof: bytes) -> None:
        """Append the steps that another writer has written."""
        if self._stream is not None:
            self.flush()
            self._stream.write(proof.partition(b"\n")[2])

    def flush(self) -> None:
        if self._stream is None or not self._pending:
            return
        words = np.concatenate(self._pending)
        self._pending, self._count = [], 0
        for first in range(0, len(words), BLOCK_WORDS):
            block = words[first : first + BLOCK_WORDS]
            folded = ((block << 1) ^ (block >> 63)).astype("<i8", copy=False).view("<u8")
            used = (int(folded.max()).bit_length() + 7) // 8
            self._stream.write(struct.pack("<IB", len(block), used))
            for plane in folded.view(np.uint8).reshape(-1, 8).T[:used]:
                packed = _compress(plane.tobytes())
                self._stream.write(struct.pack("<I", len(packed)) + packed)


def _compress(plane: bytes) -> bytes:
    # The low bytes of shifts are noise, and trying to compress them would take most of the time.
    sample = plane[len(plane) // 2 :][:4096]
    if len(plane) > 16384 and len(zlib.compress(sample, 1)) > 0.5 * len(sample):
        return zlib.compress(plane, 0)
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return packer.compress(plane) + packer.flush()
