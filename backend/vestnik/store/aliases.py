"""Gives each code that miniSEED 2 cannot hold a short one, for good.

Each part of a channel's name is shortened apart, so a station stays one station. An alias avoids the codes
known when it is made. A code that comes later and equals an alias gets an alias itself.
"""

import re
import string
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from itertools import product
from typing import Literal

from sqlalchemy import Text, any_, cast, insert, select, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from vestnik.store.tables.aliases import Alias

Part = Literal["network", "station", "location", "channel"]
Aliases = dict[str, dict[str, str]]
"""By scope, then by code."""

_FITTING = {"network": r"[^_]{1,2}", "station": r"[^_]{1,5}", "location": r"[^_]{0,2}", "channel": r"[^_]{3}"}
_SYMBOLS = string.digits + string.ascii_uppercase


def aliases_of(db: Session, part: Part, codes_by_scope: Mapping[str, Set[str]]) -> Aliases:
    """The aliases in these scopes, given all of their codes. Missing ones are made, so commit before use."""
    known = _stored(db, part, list(codes_by_scope))
    if not any(_in_need(part, codes, known[scope]) for scope, codes in codes_by_scope.items()):
        return known
    db.execute(text(f"lock table {Alias.__tablename__} in exclusive mode"))
    known, rows = _stored(db, part, list(codes_by_scope)), []
    for scope, codes in codes_by_scope.items():
        taken = {name.upper() for name in (*codes, *known[scope].values())}
        for code in _in_need(part, codes, known[scope]):
            if short := next((name for name in _candidates(part, code) if name not in taken), None):
                taken.add(short)
                known[scope][code] = short
                rows.append({"part": part, "scope": scope, "code": code, "short": short})
    if rows:
        db.execute(insert(Alias), rows)
    return known


def _stored(db: Session, part: Part, scopes: list[str]) -> Aliases:
    in_scope = Alias.scope == any_(cast(scopes, ARRAY(Text)))
    known: Aliases = defaultdict(dict)
    for row in db.execute(select(Alias.scope, Alias.code, Alias.short).where(Alias.part == part, in_scope)):
        known[row.scope][row.code] = row.short
    return known


def _in_need(part: Part, codes: Set[str], aliases: Mapping[str, str]) -> list[str]:
    used = set(aliases.values())
    return sorted(
        code for code in codes - aliases.keys() if code in used or not re.fullmatch(_FITTING[part], code)
    )


def _candidates(part: Part, code: str) -> Iterator[str]:
    """Names that recall the code, and that real codes seldom have, come first."""
    letters = re.sub("[^A-Z0-9]", "", code.upper()) or "X"
    if part == "channel":
        band, component = letters[0], letters[:3][-1]
        yield from (f"{band}{symbol}{component}" for symbol in _SYMBOLS)
    width = {"station": 5, "channel": 3}.get(part, 2)
    for free in range(2, width + 1):
        yield from (letters[: width - free] + ending for ending in _endings(code, free))


def _endings(code: str, length: int) -> Iterator[str]:
    """Every ending, in an order set by the code, so that most centres give a code the same alias."""
    seed = zlib.crc32(code.encode())
    turns = [seed % 10, *(seed // 10 // 36**place % 36 for place in range(length - 1))]
    return map("".join, product(*(_SYMBOLS[turn:] + _SYMBOLS[:turn] for turn in turns)))
