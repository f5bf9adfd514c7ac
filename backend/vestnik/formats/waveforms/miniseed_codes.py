"""Channel codes to FDSN source identifiers and back.

libmseed's own conversion refuses the legacy codes that centres hold, such as `sz` or `AS_1`.
"""

from functools import lru_cache

from vestnik.errors import BadInput
from vestnik.records.codes import ChannelId

_PREFIX = "FDSN:"
# An identifier is split on underscores, so one inside a code travels as a tilde.
_HIDE, _SHOW = str.maketrans("_", "~"), str.maketrans("~", "_")


def source_id_of(channel: ChannelId) -> str:
    code = channel.channel
    parts = (channel.network, channel.station, channel.location, code[:1], code[1:2], code[2:])
    return _PREFIX + "_".join(part.translate(_HIDE) for part in parts)


@lru_cache(maxsize=4096)
def channel_of(source_id: str) -> ChannelId:
    parts = [part.translate(_SHOW) for part in source_id.removeprefix(_PREFIX).split("_")]
    if not source_id.startswith(_PREFIX) or len(parts) < 4:
        raise BadInput(f"{source_id!r} is not an FDSN source identifier")
    # Version 2 headers may hold underscores, most often in the station code.
    station_parts = max(len(parts) - 5, 1)
    location, *channel = parts[1 + station_parts :]
    return ChannelId.of(parts[0], "_".join(parts[1 : 1 + station_parts]), location, "".join(channel))
