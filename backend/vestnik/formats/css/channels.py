"""Channel epochs, from sitechan, sensor and instrument, and from the calibrations in wfdisc."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

from vestnik.errors import BadInput
from vestnik.formats.base import Contents
from vestnik.formats.css import values
from vestnik.formats.css.database import Database
from vestnik.formats.css.layout import Row
from vestnik.formats.css.naming import Naming
from vestnik.formats.css.response_file import read_groups
from vestnik.formats.css.responses import (
    Calibration,
    bare_response,
    calibration,
    full_response,
    with_warnings,
)
from vestnik.formats.css.schema import NAME
from vestnik.formats.css.stations import (
    ALWAYS,
    FOR_EVER,
    Epoch,
    bound,
    epoch_of_days,
    histories,
    position,
    site_histories,
)
from vestnik.formats.metadata.faults import TOLERANCE, spread
from vestnik.records.inventory import ChannelRecord, ResponseRecord

_CHANNELS_PER_BATCH = 200
_LAST_MOMENT = timedelta(milliseconds=1)
"""A sensor's endtime is its last moment, usually this long before the next epoch."""
_NO_CALIB = (0.0, 1.0)
"""Converters write 1 where they know no better."""
_CALIBRATION_COLUMNS = ("sta", "chan", "calib", "calper", "segtype", "samprate")


def read_channels(database: Database) -> Iterator[Contents]:
    naming, sites = Naming(database), site_histories(database.quietly())
    sitings = histories(database.each(database.rows("sitechan"), epoch_of_days), "sta", "chan")
    sensors = histories(database.each(database.rows("sensor"), _sensor_epoch), "sta", "chan")
    recorded = _recorded_calibrations(database) if sensors else {}
    instruments = _Instruments(database)
    batch: list[ChannelRecord] = []
    for key in sorted(sitings.keys() | sensors.keys()):
        own = sitings.get(key, []), sensors.get(key, [])
        try:
            blank = ChannelRecord(id=naming.channel(*key), format=NAME)
        except BadInput as error:
            database.note((own[0] or own[1])[0].row, error.cause)
            continue
        for start, end, siting, sensor in _parts(*own, changes=_changes(recorded.get(key, []))):
            record = replace(blank, start=bound(start), end=bound(end))
            record = _sited(record, siting, _row_over(sites.get(key[:1], []), start, end))
            wfdisc = _row_over(recorded.get(key, []), start, end)
            batch.append(instruments.fit(record, sensor, wfdisc) if sensor else record)
        if len(batch) >= _CHANNELS_PER_BATCH:
            yield Contents(channels=batch, problems=database.take_problems())
            batch = []
    yield Contents(channels=batch, problems=database.take_problems())


def channels_from_wfdisc(database: Database, naming: Naming) -> list[ChannelRecord]:
    """A wfdisc's calib is a gain at one period, which is kept until a fuller response comes."""
    records = []
    for epoch in (epoch for history in _recorded_calibrations(database).values() for epoch in history):
        row = epoch.row
        try:
            id = naming.channel(row["sta"], row["chan"])
        except BadInput:
            continue
        if level := calibration(row["calib"], row["calper"], row["segtype"], id.channel):
            response = bare_response(level, row["samprate"])
            record = ChannelRecord(
                id=id, start=epoch.start, end=epoch.end, response=response, from_header=True, format=NAME
            )
            records.append(replace(record, rate_hz=row["samprate"], sensor=row["instype"] or None))
    return records


def _sensor_epoch(row: Row) -> Epoch:
    last = values.moment(row["endtime"])
    end = (last + _LAST_MOMENT if last.microsecond else last) if last else FOR_EVER
    return Epoch(values.moment(row["time"]) or ALWAYS, end, row)


def _recorded_calibrations(database: Database) -> dict[tuple[str, ...], list[Epoch]]:
    """For each channel, the stretches over which the wfdisc's calibration stays the same."""
    by_day: dict[tuple[object, ...], Epoch] = {}
    for row in database.quietly().rows("wfdisc"):
        if epoch := _calibrated_span(row):
            key = (*_setting(epoch), epoch.start.date())
            by_day[key] = _spanning(by_day.get(key, epoch), epoch)
    runs: dict[tuple[str, ...], list[Epoch]] = {}
    for epoch in sorted(by_day.values(), key=lambda epoch: epoch.start):
        own = runs.setdefault((epoch.row["sta"], epoch.row["chan"]), [])
        own.append(_spanning(own.pop(), epoch) if own and _setting(own[-1]) == _setting(epoch) else epoch)
    return runs


def _calibrated_span(row: Row) -> Epoch | None:
    if row["calib"] in _NO_CALIB or not abs(row["calib"]) > 0 or not row["samprate"] > 0:
        return None
    start, end = values.moment(row["time"]), values.moment(row["time"] + row["nsamp"] / row["samprate"])
    kept = {name: row[name] for name in (*_CALIBRATION_COLUMNS, "instype")}
    return Epoch(start, end, kept) if start and end and start < end else None


def _setting(epoch: Epoch) -> tuple[object, ...]:
    """Less the rate's last digits, which follow the digitiser's clock from row to row."""
    return *(epoch.row[name] for name in _CALIBRATION_COLUMNS[:-1]), f"{epoch.row['samprate']:.3g}"


def _spanning(a: Epoch, b: Epoch) -> Epoch:
    return Epoch(min(a.start, b.start), max(a.end, b.end), a.row)


def _changes(history: list[Epoch]) -> list[datetime]:
    return [epoch.start for epoch in history[1:]]


def _parts(
    sitings: list[Epoch], sensors: list[Epoch], *, changes: list[datetime]
) -> Iterator[tuple[datetime, datetime, Row | None, Row | None]]:
    """Time cut wherever anything changes, with the sitechan and sensor rows in force."""
    edges = {edge for epoch in (*sitings, *sensors) for edge in (epoch.start, epoch.end)}
    for start, end in pairwise(sorted(edges.union(changes))):
        siting, sensor = _row_over(sitings, start, end), _row_over(sensors, start, end)
        if siting or sensor:
            yield start, end, siting, sensor


def _row_over(history: Sequence[Epoch], start: datetime, end: datetime) -> Row | None:
    return next((epoch.row for epoch in reversed(history) if epoch.start < end and start < epoch.end), None)


def _sited(record: ChannelRecord, siting: Row | None, site: Row | None) -> ChannelRecord:
    """A position is given only if the site stood still throughout; otherwise the station's epochs tell."""
    if site and (values.day(site["ondate"]) or ALWAYS) <= (record.start or ALWAYS):
        record = replace(record, position=position(site))
    if siting is None:
        return record
    depth_km, from_vertical_deg = (
        values.within(siting["edepth"], 0, 13),
        values.within(siting["vang"], 0, 180),
    )
    azimuth_deg = 0.0 if from_vertical_deg in (0, 180) else values.within(siting["hang"], 0, 360)
    if from_vertical_deg == 0 and record.id.component in ("N", "E"):
        # Some converters put the dip in this column.
        from_vertical_deg, azimuth_deg = 90.0, values.within(siting["hang"], 0, 360)
    return replace(
        record,
        depth_m=None if depth_km is None else round(depth_km * 1000, 3),
        azimuth_deg=None if azimuth_deg is None else azimuth_deg % 360,
        dip_deg=None if from_vertical_deg is None else from_vertical_deg - 90,
    )


class _Instruments:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._rows = {row["inid"]: row for row in database.rows("instrument")}
        self._response = lru_cache(maxsize=64)(self._read_response)

    def fit(self, record: ChannelRecord, sensor: Row, wfdisc: Row | None) -> ChannelRecord:
        if (row := self._rows.get(sensor["inid"])) is None:
            reason = f"instrument {sensor['inid']} is not in the CSS instrument table"
            return replace(record, response=ResponseRecord(unusable_because=reason))
        name = row["insname"].replace("_", " ") or row["instype"] or None
        record = replace(record, rate_hz=values.within(row["samprate"], 1e-6, 1e6), sensor=name)
        level, doubts = _level(record.id.channel, row, wfdisc)
        if level is None:
            reason = "the CSS tables give no calibration in nm or Pa"
            return replace(record, response=ResponseRecord(unusable_because=reason))
        # calratio corrects a calibration after the fact. Its null is 1; some write 0.
        ratio = sensor["calratio"] if 1e-9 < abs(sensor["calratio"]) < 1e9 else 1.0
        response = self._response(
            row["inid"], replace(level, per_count=level.per_count * ratio), record.rate_hz
        )
        return replace(record, response=with_warnings(response, *doubts))

    def _read_response(self, inid: int, level: Calibration, rate_hz: float | None) -> ResponseRecord:
        row = self._rows[inid]
        if not row["dfile"] or not _is_css_response(row):
            return bare_response(level, rate_hz)
        name = ""
        try:
            path = self._database.file_of(row)
            name = f"{path.name}: "
            return full_response(read_groups(path), level, rate_hz)
        except (BadInput, OSError) as error:
            cause = f"{name}{error.strerror if isinstance(error, OSError) else error}"
        self._database.note(row, cause)
        return replace(
            bare_response(level, rate_hz), unusable_because=f"the response cannot be used: {cause}"
        )


def response_files(database: Database) -> set[Path]:
    return database.files_of(filter(_is_css_response, database.rows("instrument")))


def _is_css_response(instrument: Row) -> bool:
    """A SEED RESP file that an instrument names is left to its own reader."""
    return instrument["rsptype"].lower() not in ("evresp", "resp")


def _level(channel: str, instrument: Row, wfdisc: Row | None) -> tuple[Calibration | None, list[str]]:
    """The calibration recorded with the data outranks the instrument's nominal one, as CSS 3.0 lays down."""
    kind = instrument["rsptype"]
    nominal = calibration(instrument["ncalib"], instrument["ncalper"], kind, channel)
    recorded = wfdisc and calibration(wfdisc["calib"], wfdisc["calper"], wfdisc["segtype"] or kind, channel)
    shape = calibration(1.0, 1.0, kind, channel)
    if not (wfdisc and recorded and shape) or recorded.unit != shape.unit:
        return nominal, []
    if nominal is None:
        return recorded, []
    recorded = replace(recorded, period_s=recorded.period_s or nominal.period_s)
    if recorded.period_s != nominal.period_s or spread(recorded.per_count / nominal.per_count) <= TOLERANCE:
        return recorded, []
    calibs = f"{wfdisc['calib']:g} in wfdisc but {instrument['ncalib']:g} in instrument"
    return recorded, [f"its calib is {calibs}, and the first is used"]
