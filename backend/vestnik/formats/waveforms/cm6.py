"""The GSE's six-bit compression, and its checksum."""

import numpy as np

from vestnik.errors import BadInput
from vestnik.records.arrays import IntArray

_ALPHABET = b"+-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
_CODES = bytes.maketrans(_ALPHABET, bytes(range(64)))
_MORE, _NEGATIVE = 32, 16
_MOST_CHARACTERS = 7
"""The first character of a value holds four bits and each other five, so seven hold any int32."""
_CHECKSUM_MODULUS = 100_000_000


def decode(text: str) -> IntArray:
    """The whole values in the text, which are usually second differences of the samples."""
    raw = text.encode("ascii", errors="replace")
    if strays := raw.translate(None, _ALPHABET):
        raise BadInput(f"the character {chr(strays[0])!r} does not belong in CM6 data")
    codes = np.frombuffer(raw.translate(_CODES), np.uint8)
    lasts = np.flatnonzero(codes < _MORE)
    lengths = np.diff(lasts, prepend=-1)
    if lengths.max(initial=0) > _MOST_CHARACTERS:
        raise BadInput("the CM6 data hold a value too large for a sample")
    firsts = lasts - lengths + 1
    values = (codes[firsts] & (_NEGATIVE - 1)).astype(np.int64)
    for place in range(1, lengths.max(initial=0)):
        longer = lengths > place
        values[longer] = values[longer] << 5 | codes[firsts[longer] + place] & (_MORE - 1)
    return np.where(codes[firsts] & _NEGATIVE, -values, values)


def undo_differences(values: IntArray, times: int) -> IntArray:
    """Writers take differences in 32 bits and let them wrap, so the sums wrap too."""
    samples = values.astype(np.int32)
    for _ in range(times):
        np.cumsum(samples, dtype=np.int32, out=samples)
    return samples


def checksum_holds(samples: IntArray, checksum: int) -> bool:
    """The checksum is a running sum, reduced as it goes and stripped of its sign at the end."""
    total = int(samples.sum(dtype=np.int64))
    return any((total - signed) % _CHECKSUM_MODULUS == 0 for signed in (checksum, -checksum))
