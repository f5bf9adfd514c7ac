"""Long answers, sent as they are written."""

from collections.abc import Callable, Iterable, Iterator
from http import HTTPStatus
from itertools import chain

from fastapi import Response
from fastapi.responses import StreamingResponse
from sqlalchemy.orm import Session

from vestnik.store.centre import Centre

_CHUNK_BYTES = 1 << 16


def outside_transactions(centre: Centre, write: Callable[[Session], Iterable[bytes]]) -> Iterator[bytes]:
    """What `write` yields, with its transaction ended before each chunk is handed over.

    So a slow client holds no connection to the database. `write` must keep no cursor open as it yields.
    """
    with Session(centre.engine, expire_on_commit=False) as db:
        for chunk in _gathered(write(db)):
            db.commit()
            yield chunk
        db.commit()


def streamed(chunks: Iterator[bytes], media_type: str, *, save_as: str | None = None) -> Response:
    """204 if there are no chunks. The first is made at once, so that an early failure gets its own status."""
    if (first := next(chunks, None)) is None:
        return Response(status_code=HTTPStatus.NO_CONTENT)
    headers = {"X-Content-Type-Options": "nosniff"}
    if save_as:
        headers["Content-Disposition"] = f'attachment; filename="{save_as}"'
    return StreamingResponse(chain([first], chunks), media_type=media_type, headers=headers)


def _gathered(pieces: Iterable[bytes]) -> Iterator[bytes]:
    pending = bytearray()
    for piece in pieces:
        pending += piece
        if len(pending) >= _CHUNK_BYTES:
            yield bytes(pending)
            pending.clear()
    if pending:
        yield bytes(pending)
