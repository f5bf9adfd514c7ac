"""Storing imported picks as detections, each once."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

from sqlalchemy import Text, any_, cast, select, update
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from vestnik.records.bulletin import PickRecord
from vestnik.store.bulk import copy_rows
from vestnik.store.channels import ensure_station, ensure_stations
from vestnik.store.event_records import PICK_FIELDS
from vestnik.store.tables.detections import Detection, Method

_values = attrgetter(*PICK_FIELDS)


def digest_of(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


def pick_digests(picks: Iterable[PickRecord]) -> dict[PickRecord, str]:
    """Name each pick by who read which phase where and when. Ids play no part: any file may have an id 1.

    Picks that agree in all this but differ otherwise, such as two amplitudes of one phase, are numbered.
    """
    twins: Counter[tuple[object, ...]] = Counter()
    digests = {}
    for pick in dict.fromkeys(picks):
        place = (pick.network, pick.station, pick.location or "", pick.channel or "")
        identity = (*place, pick.time.isoformat(), pick.phase, pick.author)
        digests[pick] = digest_of(identity, twins[identity])
        twins[identity] += 1
    return digests


class PickWriter:
    """Writes picks in bulk, and remembers the stations that they name."""

    def __init__(self, db: Session) -> None:
        self._db = db
        self._stations: dict[tuple[str, str], int] = {}

    @property
    def station_ids(self) -> set[int]:
        return set(self._stations.values())

    def meet_stations(self, picks: Iterable[PickRecord]) -> None:
        """Find or create their stations together, which is quicker than one by one."""
        codes = ((pick.network, pick.station) for pick in picks)
        found = ensure_stations(self._db, (each for each in codes if each not in self._stations))
        self._stations |= {each: station.id for each, station in found.items()}

    def station_id(self, network: str, code: str) -> int:
        if (network, code) not in self._stations:
            self._stations[network, code] = ensure_station(self._db, network, code).id
        return self._stations[network, code]

    def find(self, digests: Iterable[str]) -> dict[str, int]:
        """The ids of those that are stored."""
        wanted = cast(list(digests), ARRAY(Text))
        query = select(Detection.digest, Detection.id).where(Detection.digest == any_(wanted))
        return {str(digest): id for digest, id in self._db.execute(query)}

    def add(self, picks: Mapping[str, tuple[PickRecord, int | None]]) -> None:
        """Insert picks, given by digest, each with the id of its event."""
        rows = [self._row(digest, pick, event_id) for digest, (pick, event_id) in picks.items()]
        copy_rows(self._db, Detection, rows)

    def adopt(self, event_id: int, detection_ids: list[int]) -> bool:
        """Give the event those detections that have none, and tell whether there were any."""
        loose = (Detection.id.in_(detection_ids), Detection.event_id.is_(None))
        statement = update(Detection).where(*loose).values(event_id=event_id)
        return bool(detection_ids) and self._db.connection().execute(statement).rowcount > 0

    def _row(self, digest: str, pick: PickRecord, event_id: int | None) -> dict[str, Any]:
        return dict(
            zip(PICK_FIELDS, _values(pick), strict=True),
            station_id=self.station_id(pick.network, pick.station),
            method=Method.IMPORTED.value,
            superseded=False,
            digest=digest,
            event_id=event_id,
        )
