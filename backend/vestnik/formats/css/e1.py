"""The "e" compression of the US national laboratories, which a wfdisc calls e1.

The data are a run of blocks. A block's header is two big-endian words: its length in bytes and its number
of samples (16 bits each); then a flag for "not compressed" and how often the samples were differenced
(4 bits each), and the last sample's low 24 bits as a check. Packets of one or two words follow, whose first
bits say how many differences they hold, and how wide.
"""

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vestnik.errors import BadInput

Integers = NDArray[np.int32]

# The length of a packet's tag and the number and width of its values, with the first four bits that mean it.
_PACKETS = {
    (1, 7, 9): range(0b0000, 0b1000),
    (2, 3, 10): range(0b1000, 0b1100),
    (4, 4, 7): range(0b1100, 0b1101),
    (4, 5, 12): range(0b1101, 0b1110),
    (4, 4, 15): range(0b1110, 0b1111),
    (4, 1, 28): range(0b1111, 0b10000),
}
_FORMS = np.array([form for form, leads in _PACKETS.items() for _ in leads])
_COUNT = _FORMS[:, 1]
_IS_LONG = _FORMS[:, 0] + _FORMS[:, 1] * _FORMS[:, 2] > 32
_HEADER = struct.Struct(">HHI")
_MOST_DIFFERENCES = 4
_SAMPLES_AT_ONCE = 1 << 17


class _Block(NamedTuple):
    samples: int
    control: int
    body: bytes


def read_e1(file: IO[bytes], count: int) -> Iterator[Integers]:
    """The blocks that hold the next `count` samples. Those before a damaged block are still given."""
    while count > 0:
        blocks, damage = _next_blocks(file, min(count, _SAMPLES_AT_ONCE))
        if blocks:
            yield from _decoded(blocks)
        if damage:
            raise BadInput(damage)
        if not blocks:
            return
        count -= sum(block.samples for block in blocks)


def _next_blocks(file: IO[bytes], count: int) -> tuple[list[_Block], str | None]:
    blocks: list[_Block] = []
    while count > 0 and len(header := file.read(_HEADER.size)) == _HEADER.size:
        length, samples, control = _HEADER.unpack(header)
        if length <= _HEADER.size or length % 4 or not samples:
            return blocks, "an e1 block has a damaged header"
        body = file.read(length - _HEADER.size)
        if len(body) < length - _HEADER.size:
            break
        blocks.append(_Block(samples, control, body))
        count -= max(samples, length // 4 - 2)
    return blocks, None


def _decoded(blocks: list[_Block]) -> Iterator[Integers]:
    words = np.frombuffer(b"".join(block.body for block in blocks), ">u4").astype(np.uint64)
    edges = np.cumsum([0, *(len(block.body) // 4 for block in blocks)])
    starts = _packet_starts(words, edges[:-1])
    values, offsets = _unpacked(words, starts)
    bounds = offsets[np.searchsorted(starts, edges)].tolist()
    for block, first, stop in zip(blocks, bounds, bounds[1:], strict=False):
        yield _samples(block, values[first:stop])


def _packet_starts(words: NDArray[np.uint64], block_starts: NDArray[np.int64]) -> NDArray[np.intp]:
    """A packet starts after any word unlike a long packet's first; from there, starts alternate."""
    index = np.arange(len(words))
    is_sure = np.append(True, ~_IS_LONG[words[:-1] >> 28])
    is_sure[block_starts] = True
    last_sure = np.maximum.accumulate(np.where(is_sure, index, 0))
    return np.flatnonzero((index - last_sure) & 1 == 0)


def _unpacked(words: NDArray[np.uint64], starts: NDArray[np.intp]) -> tuple[Integers, NDArray[np.int64]]:
    """Every packet's values in one series, and where each packet's begin."""
    packets = (words[starts] << 32 | np.append(words, np.uint64(0))[starts + 1]).view(np.int64)
    leads = words[starts] >> 28
    offsets = np.append(0, np.cumsum(_COUNT[leads]))
    values = np.empty(offsets[-1], np.int32)
    for (tag_bits, count, bits), own in _PACKETS.items():
        chosen = np.flatnonzero((leads >= own.start) & (leads < own.stop))
        alike, places = packets[chosen], offsets[chosen]
        for n in range(count):
            values[places + n] = alike << (tag_bits + n * bits) >> (64 - bits)
    return values, offsets


def _samples(block: _Block, values: Integers) -> Integers:
    is_plain, differences = block.control >> 28 & 1, block.control >> 24 & 0xF
    samples = (np.frombuffer(block.body, ">i4").astype(np.int32) if is_plain else values)[: block.samples]
    if len(samples) < block.samples or differences > _MOST_DIFFERENCES:
        raise BadInput("an e1 block is damaged")
    if is_plain:
        return samples
    for _ in range(differences):
        samples = samples.cumsum(dtype=np.int32)
    if (int(samples[-1]) ^ block.control) & 0xFFFFFF:
        raise BadInput("an e1 block fails its check")
    return samples
