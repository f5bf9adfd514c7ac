"""Which arrays some channels are in, for one query however many arrays there are."""

import re
from collections.abc import Iterable
from fnmatch import translate
from functools import lru_cache

from sqlalchemy import select
from sqlalchemy.orm import Session

from vestnik.store.tables.arrays import Array


def arrays_of(db: Session, channel_names: Iterable[str]) -> dict[str, list[Array]]:
    """By channel name, for those that are in any."""
    names = set(channel_names)
    found: dict[str, list[Array]] = {}
    for array in db.scalars(select(Array).order_by(Array.name)) if names else ():
        for name in filter(_matcher(tuple(array.patterns)).match, names):
            found.setdefault(name, []).append(array)
    return found


@lru_cache(maxsize=4096)
def _matcher(patterns: tuple[str, ...]) -> re.Pattern[str]:
    """Matches as `store.queries.patterns` does. With all three dots spelt out, no wildcard can cross one."""
    whole = (".".join([*pattern.split("."), "*", "*", "*"][:4]) for pattern in patterns)
    return re.compile("|".join(translate(re.sub(r"(?<![^.])--(?![^.])", "", each)) for each in whole), re.I)
