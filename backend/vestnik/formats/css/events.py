"""The origin table, joined with the tables that say more about each origin."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby, islice
from statistics import NormalDist

from vestnik.errors import BadInput
from vestnik.formats.base import Contents
from vestnik.formats.css import values
from vestnik.formats.css.database import Database
from vestnik.formats.css.index import Index
from vestnik.formats.css.layout import Row
from vestnik.formats.css.naming import Naming
from vestnik.formats.css.picks import loose_picks, pick_of
from vestnik.formats.tables.vocabulary import event_type_of, magnitude_type
from vestnik.records.bulletin import (
    ArrivalRecord,
    Ellipse,
    EventRecord,
    MagnitudeRecord,
    OriginRecord,
    StationMagnitudeRecord,
)

JOINED_BY = {
    "event": "evid",
    "origerr": "orid",
    "assoc": "orid",
    "arrival": "arid",
    "netmag": "orid",
    "stamag": "magid",
    "amplitude": "ampid",
}
_EVENTS_PER_BATCH = 200
_OWN_MAGNITUDES = ("mb", "ml", "ms")
"""The origin table's columns for magnitudes; each has a column for its netmag id beside it."""
_RESTRAINED_DEPTHS = ("g", "r")


def read_events(database: Database) -> Iterator[Contents]:
    """Events, and then the arrivals that none of them uses."""
    with closing(Index()) as index:
        index.add("origin", database.rows("origin"), "evid")
        for table, key in JOINED_BY.items():
            if table == "assoc" and database.path(table) and not database.path("arrival"):
                database.problems.append("the assoc table is not used: there is no arrival table beside it")
            else:
                index.add(table, database.rows(table), key)
        bulletin = _Bulletin(database, index, Naming(database))
        events = bulletin.events()
        while batch := list(islice(events, _EVENTS_PER_BATCH)):
            yield Contents(events=batch, problems=database.take_problems())
        yield from loose_picks(index.in_order("arrival", unused_only=True), database, bulletin.naming)


@dataclass(frozen=True, slots=True)
class _Bulletin:
    database: Database
    index: Index
    naming: Naming

    def events(self) -> Iterator[EventRecord]:
        for evid, group in groupby(self.index.in_order("origin"), lambda row: row["evid"]):
            # Origins with the null evid have nothing to do with each other.
            for rows in [list(group)] if evid > 0 else ([row] for row in group):
                if event := self._event(evid, rows):
                    yield event

    def _event(self, evid: int, rows: list[Row]) -> EventRecord | None:
        event = self.index.use_one("event", evid) or {}
        # Without a prefor the origin written last is the best guess.
        rows = sorted(rows, key=lambda row: row["orid"] == event.get("prefor"))[::-1]
        if not (origins := tuple(self.database.each(rows, self._origin))):
            return None
        types = (event_type_of(row["etype"].partition(" ")[0]) for row in rows)
        return EventRecord(
            origins=origins,
            event_type=next(filter(None, types), None),
            description=event.get("evname") or None,
            source_id=values.identifier(evid),
        )

    def _origin(self, row: Row) -> OriginRecord:
        latitude, longitude = values.coordinates(row)
        origin = OriginRecord(
            time=values.time_of(row),
            latitude=latitude,
            longitude=longitude,
            depth_km=values.within(row["depth"], -100, 1000),
            depth_fixed=row["dtype"].lower() in _RESTRAINED_DEPTHS,
            phase_count=values.count(row["ndef"]),
            author=row["auth"] or None,
            source_id=values.identifier(row["orid"]),
            arrivals=tuple(self.database.each(self.index.use("assoc", row["orid"]), self._arrival)),
            magnitudes=self._magnitudes(row),
        )
        errors = self.index.use_one("origerr", row["orid"])
        return _with_errors(origin, errors) if errors else origin

    def _arrival(self, row: Row) -> ArrivalRecord:
        if (arrival := self.index.use_one("arrival", row["arid"])) is None:
            raise BadInput(f"arrival {row['arid']} is not in the arrival table")
        weights = {"d": values.within(row["wgt"], 1e-6, 1e6) or 1.0, "n": 0.0}
        return ArrivalRecord(
            pick=pick_of(arrival, self.naming),
            phase=row["phase"] or arrival["iphase"],
            residual_s=values.within(row["timeres"], -998, 100_000),
            distance_deg=values.within(row["delta"], 0, 180),
            azimuth_deg=values.within(row["esaz"], 0, 360),
            weight=weights.get(row["timedef"].lower()),
        )

    def _magnitudes(self, origin: Row) -> tuple[MagnitudeRecord, ...]:
        """Moment magnitudes, then those that the origin row itself gives, then the rest."""
        rows = (row for row in self.index.use("netmag", origin["orid"]) if _is_magnitude(row["magnitude"]))
        others = {row["magid"]: self._magnitude(row) for row in rows}
        own = []
        for column in (column for column in _OWN_MAGNITUDES if _is_magnitude(origin[column])):
            plain = MagnitudeRecord(type=magnitude_type(column), value=origin[column])
            twins = (magid for magid, other in others.items() if _is_twin(other, plain))
            full = others.pop(origin[f"{column}id"], None) or others.pop(next(twins, None), plain)
            # The IDC's mb is called mb_ave in netmag, while Antelope may put an Mw in the ml column.
            own.append(replace(full, type=plain.type) if full.type.lower().startswith(column) else full)
        return tuple(sorted([*own, *others.values()], key=lambda each: not each.type.startswith("Mw")))

    def _magnitude(self, row: Row) -> MagnitudeRecord:
        readings = (
            each for each in self.index.use("stamag", row["magid"]) if _is_magnitude(each["magnitude"])
        )
        return MagnitudeRecord(
            type=magnitude_type(row["magtype"]),
            value=row["magnitude"],
            uncertainty=values.within(row["uncertainty"], 1e-6, 10),
            station_count=values.count(row["nsta"]),
            author=row["auth"] or None,
            source_id=values.identifier(row["magid"]),
            stations=tuple(self.database.each(readings, self._station_magnitude)),
        )

    def _station_magnitude(self, row: Row) -> StationMagnitudeRecord:
        network, station = self.naming.station(row["sta"])
        reading = StationMagnitudeRecord(network=network, station=station, value=row["magnitude"])
        amplitude = self.index.use_one("amplitude", row.get("ampid", -1))
        if amplitude is None or amplitude["units"].lower() not in ("", "nm"):
            return reading
        return replace(
            reading,
            amplitude_nm=values.positive(amplitude["amp"]),
            period_s=values.positive(amplitude["per"]),
        )


def _is_magnitude(value: float) -> bool:
    return -9 < value < 20


def _is_twin(a: MagnitudeRecord, b: MagnitudeRecord) -> bool:
    return a.type == b.type and math.isclose(a.value, b.value, abs_tol=0.006)


def _with_errors(origin: OriginRecord, row: Row) -> OriginRecord:
    """origerr's errors are at the confidence `conf`; times and depths are kept as one standard deviation."""
    confidence = values.within(row["conf"], 0.5, 0.9999)
    sigmas = NormalDist().inv_cdf((1 + confidence) / 2) if confidence else 1.0
    axes = (
        values.positive(row["smajax"]),
        values.positive(row["sminax"]),
        values.within(row["strike"], 0, 360),
    )
    major_km, minor_km, strike_deg = axes
    if major_km and minor_km and strike_deg is not None:
        percent = round(confidence * 100, 2) if confidence else None
        origin = replace(origin, ellipse=Ellipse(major_km, minor_km, strike_deg, percent))
    return replace(
        origin,
        time_error_s=values.positive(row["stime"] / sigmas),
        depth_error_km=values.positive(row["sdepth"] / sigmas),
        rms_s=values.positive(row["sdobs"]),
    )
