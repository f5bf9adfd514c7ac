"""The codes under which the station service shows things."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from vestnik.records.codes import ChannelId
from vestnik.records.inventory import ChannelRecord, NetworkRecord, StationRecord
from vestnik.web.fdsn.directory import FoundChannel, FoundStation


@dataclass(frozen=True, slots=True)
class Names:
    """Whatever has no entry goes by its own code."""

    networks: dict[str, str] = field(default_factory=dict)
    stations: dict[tuple[str, str], str] = field(default_factory=dict)
    channels: dict[ChannelId, ChannelId] = field(default_factory=dict)

    @classmethod
    def of(cls, stations: Iterable[FoundStation], channels: Iterable[FoundChannel]) -> Self:
        names = cls(channels={channel.codes: channel.short for channel in channels})
        for found in stations:
            names.networks[found.network.own] = found.network.short
            names.stations[found.network.own, found.station.own] = found.station.short
        return names

    def network(self, record: NetworkRecord) -> str:
        return self.networks.get(record.code, record.code)

    def station(self, record: StationRecord) -> str:
        return self.stations.get((record.network, record.code), record.code)

    def channel(self, record: ChannelRecord) -> ChannelId:
        return self.channels.get(record.id, record.id)
