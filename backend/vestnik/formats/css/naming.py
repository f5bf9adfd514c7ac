"""From CSS's `sta` and `chan` to network, station, location and channel codes.

Every table of a database is named by the same look-up tables, whichever of them is being imported.
"""

import re
from collections import defaultdict

from vestnik.formats.css.database import Database
from vestnik.records.codes import ChannelId, network_code, station_code

_FDSN_NETWORK = re.compile(r"[A-Z0-9]{1,2}")
_TREATY_CLASSES = {"PS", "AS", "HA", "IS", "RN"}
"""The IDC's groups of primary, auxiliary, hydroacoustic, infrasound and radionuclide stations."""
_CHANNEL_AND_LOCATION = re.compile(r"([A-Z0-9]{3})_([A-Z0-9]{1,2})")


class Naming:
    def __init__(self, database: Database) -> None:
        tables = database.quietly()
        self._stations = {sta: (network, sta) for sta, network in _affiliated_networks(tables).items()}
        self._stations |= {row["sta"]: (row["snet"], row["fsta"]) for row in tables.rows("snetsta")}
        self._channels = {(r["sta"], r["chan"]): (r["loc"], r["fchan"]) for r in tables.rows("schanloc")}

    def station(self, sta: str) -> tuple[str, str]:
        network, station = self._stations.get(sta, (None, sta))
        return network_code(network), station_code(station)

    def location_and_channel(self, sta: str, chan: str) -> tuple[str, str]:
        if known := self._channels.get((sta, chan)):
            return known
        match = _CHANNEL_AND_LOCATION.fullmatch(chan)
        return (match[2], match[1]) if match else ("", chan)

    def channel(self, sta: str, chan: str) -> ChannelId:
        return ChannelId.of(*self.station(sta), *self.location_and_channel(sta, chan))


def _affiliated_networks(database: Database) -> dict[str, str]:
    """An affiliation is any grouping of stations, so it counts only if it alone looks like an FDSN code."""
    groups = defaultdict(set)
    for row in database.rows("affiliation"):
        groups[row["sta"]].add(row["net"])
    names = set().union(*groups.values())
    codes = {name for name in names if _FDSN_NETWORK.fullmatch(name)}
    if codes != names:
        codes -= _TREATY_CLASSES
    return {sta: own.pop() for sta, nets in groups.items() if len(own := nets & codes) == 1}
