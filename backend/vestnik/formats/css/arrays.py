"""The arrays that a site table's `refsta`, or the affiliation table beside it, describes."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

from vestnik.errors import BadInput
from vestnik.formats.css import values
from vestnik.formats.css.database import Database
from vestnik.formats.css.layout import Row
from vestnik.formats.css.naming import Naming
from vestnik.records.inventory import Position
from vestnik.records.station_groups import StationGroup
from vestnik.science.array.suggestions import WIDEST_KM, could_be_array, separations_km

_WIDEST_UNDECLARED_KM = 5.0
"""An affiliation is any grouping of stations, so one that no site calls an array must be this tight."""
_MOST_ELEMENTS = 1000


def read_arrays(database: Database, naming: Naming, sites: Mapping[str, Row]) -> list[StationGroup]:
    """`sites` has each station's latest row, so one that changed arrays is in the later only."""
    # A site of type `ar` is an array's reference point. Its channels, if it has any, are beams.
    points = {sta for sta, row in sites.items() if row["statype"].lower() == "ar"}
    elements = {sta: row for sta, row in sites.items() if sta not in points}
    referring: dict[str, set[str]] = defaultdict(set)
    affiliated: dict[str, set[str]] = defaultdict(set)
    for sta, row in elements.items():
        if refsta := row["refsta"].strip("- "):
            referring[refsta] |= {sta, refsta} & elements.keys()
    for row in database.quietly().rows("affiliation"):
        if row["sta"] in elements:
            affiliated[row["net"]].add(row["sta"])

    arrays = {name: own for name, own in referring.items() if _fits(own, elements, WIDEST_KM)}
    for name, own in sorted(affiliated.items(), key=lambda group: (group[0] not in points, group[0])):
        is_new = name not in arrays and not any(own & other for other in arrays.values())
        is_network_code = len(name) <= 2 and name not in points
        widest_km = WIDEST_KM if name in points else _WIDEST_UNDECLARED_KM
        if is_new and not is_network_code and _fits(own, elements, widest_km):
            arrays[name] = own
    return [StationGroup(name, _codes(own, naming)) for name, own in sorted(arrays.items())]


def _fits(stations: set[str], sites: Mapping[str, Row], widest_km: float) -> bool:
    if len(stations) > _MOST_ELEMENTS:
        return False
    positions = [Position(*values.coordinates(sites[sta]), None) for sta in sorted(stations)]
    return could_be_array(separations_km(positions), widest_km)


def _codes(stations: set[str], naming: Naming) -> tuple[tuple[str, str], ...]:
    codes = set()
    for sta in stations:
        with suppress(BadInput):  # reported with the station itself
            codes.add(naming.station(sta))
    return tuple(sorted(codes))
