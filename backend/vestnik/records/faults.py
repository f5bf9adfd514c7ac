"""Something wrong with a channel."""

from dataclasses import dataclass, field
from enum import StrEnum


class FaultKind(StrEnum):
    OUTAGE = "outage"
    DEAD = "dead_channel"
    GAIN = "gain_change"
    BELOW_LOW_NOISE = "below_low_noise_model"
    RAISED_NOISE = "raised_noise"
    LOWERED_NOISE = "lowered_noise"
    NARROW_PEAK = "narrow_peak"
    CLIPPING = "clipping"
    ODD_SPECTRUM = "element_spectrum"
    POLARITY = "element_polarity"
    CLOCK = "element_clock"
    METADATA = "suspect_metadata"


@dataclass(frozen=True)
class Finding:
    kind: FaultKind
    start_s: float
    end_s: float
    """When it was last seen."""
    ongoing: bool
    """It was still there in the latest data judged."""
    evidence: dict[str, float | str] = field(default_factory=dict)
    """The figures behind it, with their units in their names."""
