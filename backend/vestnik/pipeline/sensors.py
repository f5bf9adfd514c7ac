"""Which of an instrument's channels record air pressure or ground motion, and in which direction."""

from dataclasses import dataclass
from datetime import datetime

from vestnik.records.response import Quantity
from vestnik.store import epochs
from vestnik.store.tables.inventory import Channel

# SEED's instrument codes for seismometers, accelerometers and geophones.
_SEISMIC_CODES = frozenset("HLNGP")
_WIND = "W"
_UNDERWATER = "H"
_HORIZONTAL_CODES = frozenset("NE12RT")


@dataclass(frozen=True)
class Components:
    vertical: Channel | None
    horizontals: list[Channel]


def components(channels: list[Channel], moment: datetime) -> Components:
    """By the last letter of the code or, where that says nothing, by the dip in the metadata."""
    vertical, horizontals = None, []
    for channel in channels:
        epoch = epochs.epoch_at(channel, moment)
        if not _is_seismic(channel.code.upper(), epoch.quantity if epoch else None):
            continue
        letter, dip_deg = channel.codes.component, epoch.dip_deg if epoch else None
        if letter == "Z" or (letter not in _HORIZONTAL_CODES and dip_deg is not None and abs(dip_deg) > 80):
            vertical = vertical or channel
        elif letter in _HORIZONTAL_CODES or (dip_deg is not None and abs(dip_deg) < 10):
            horizontals.append(channel)
    return Components(vertical, horizontals)


def is_pressure(channel: Channel, moment: datetime) -> bool:
    epoch = epochs.epoch_at(channel, moment)
    if epoch and epoch.quantity:
        return epoch.quantity == Quantity.PRESSURE and channel.code[2:].upper() != _UNDERWATER
    return channel.code[1:].upper() in ("DF", "DA") or channel.code.lower() == "sd"


def _is_seismic(code: str, quantity: Quantity | None) -> bool:
    if quantity is not None:
        return quantity != Quantity.PRESSURE and code[1:2] != _WIND
    return len(code) != 3 or code[1] in _SEISMIC_CODES
