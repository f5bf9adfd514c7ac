"""What RESP and SAC pole-zero files share: they are a run of blocks, one for each channel's epoch."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from vestnik.errors import BadInput
from vestnik.formats.base import Contents
from vestnik.records.inventory import ChannelRecord

Block = TypeVar("Block")

_BATCH = 200


def channel_batches(
    blocks: Iterable[tuple[int, Block]], convert: Callable[[Block], ChannelRecord]
) -> Iterator[Contents]:
    """Each block comes with its first line. A bad one is a problem; a file with no good one is refused."""
    batch, any_good, first_error = Contents(), False, None
    for line, block in blocks:
        try:
            batch.channels.append(convert(block))
            any_good = True
        except BadInput as error:
            placed = BadInput(error.cause, place=error.place or f"line {line}")
            batch.problems.append(str(placed))
            first_error = first_error or placed
        if len(batch.channels) == _BATCH:
            yield batch
            batch = Contents()
    if not any_good:
        raise first_error or BadInput("it describes no channel")
    yield batch


def finite(value: str | None) -> float | None:
    """The number that a header's value starts with, if it does."""
    try:
        number = float((value or "").split()[0])
    except (IndexError, ValueError):
        return None
    return number if math.isfinite(number) else None
