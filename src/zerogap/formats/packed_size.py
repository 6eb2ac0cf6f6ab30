"""What a compressed file will yield, found in a small part of the time that unpacking takes.

These are hints, so that a file past the limit is refused at once. A damaged file gets 0.
"""

import bz2
import zlib

_BLOCK_MARK = 0x314159265359
_LARGEST_BLOCK = 46_000_000  # bytes that one block of bzip2 can yield


def foreseen_size(module: str, data: bytes, limit: int) -> int:
    """`module` unpacks the data. The result may be 0 where it is surely within the limit."""
    if module == "lzma":
        return _xz_size(data)
    return _gzip_size(data, limit) if module == "gzip" else _bzip2_size(data, limit)


def _gzip_size(data: bytes, limit: int) -> int:
    """The last four bytes say, unless the file was cut short. So its beginning has to agree."""
    if (stated := int.from_bytes(data[-4:], "little")) <= limit:
        return 0
    unpacker, head = zlib.decompressobj(wbits=31), data[: 2**20]
    try:
        yielded = len(unpacker.decompress(head, 2**22))
    except zlib.error:
        return 0
    return min(stated, yielded * len(data) // max(1, len(head) - len(unpacker.unconsumed_tail)))


def _xz_size(data: bytes) -> int:
    """From the index at the end of each stream, last stream first."""
    total, end = 0, len(data.rstrip(b"\0"))
    while end >= 32 and data[end - 2 : end] == b"YZ":
        length = 4 + 4 * int.from_bytes(data[end - 8 : end - 4], "little")
        index = data[max(0, end - 12 - length) : end - 12]
        if zlib.crc32(index[:-4]).to_bytes(4, "little") != index[-4:]:
            return 0
        numbers, number, shift = [], 0, 0
        for byte in index[1:-4]:  # seven bits at a time, lowest first
            number, shift = number | (byte & 127) << shift, (shift + 7) % 70
            if byte < 128:
                numbers.append(number)
                number = shift = 0
        # The count of blocks comes first, then the packed and the plain size of each.
        total += sum(numbers[2::2])
        end -= 24 + length + sum(size + -size % 4 for size in numbers[1::2])
    return total


def _bzip2_size(data: bytes, limit: int) -> int:
    """The format does not say, so each block is taken to yield as much as the first."""
    # A block may begin at any bit. These are the five whole bytes of its mark, at each shift.
    marks = [(_BLOCK_MARK << shift).to_bytes(7, "big")[1:6] for shift in range(8)]
    streams = data.count(data[:10])  # the last block of each may be nearly empty
    blocks = max(streams, sum(map(data.count, marks)) - streams + 1)
    if blocks * _LARGEST_BLOCK <= limit:
        return 0
    second = min((at for mark in marks if (at := data.find(mark, 10)) >= 0), default=len(data))
    unpacker = bz2.BZ2Decompressor()
    try:
        first = len(unpacker.decompress(data[: second + 6], _LARGEST_BLOCK))
        while not unpacker.eof and first < _LARGEST_BLOCK:
            if not (more := len(unpacker.decompress(b"", _LARGEST_BLOCK - first))):
                break
            first += more
    except OSError:
        return 0
    return blocks * first
