"""What routes ask for by annotation."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Request
from sqlalchemy.orm import Session

from vestnik.store.centre import Centre


async def _centre(request: Request) -> Centre:
    return request.app.state.centre


CentreDep = Annotated[Centre, Depends(_centre)]


def _session(centre: CentreDep) -> Iterator[Session]:
    with centre.transaction() as db:
        yield db


Db = Annotated[Session, Depends(_session, scope="function")]
"""One transaction, which ends when the route returns. A streamed response needs a session of its own."""
