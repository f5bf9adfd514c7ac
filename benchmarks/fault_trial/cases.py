"""The faults, drawn at random. Each is done to its own copy of a healthy channel's history."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.random import Generator

from benchmarks.fault_trial.network import DAYS, FIRST_DAY
from vestnik.records.faults import FaultKind
from vestnik.records.time import DAY, HOUR
from vestnik.simulate.health import faults
from vestnik.simulate.health.backgrounds import Background
from vestnik.simulate.health.faults import Breakage
from vestnik.simulate.health.vaults import Vault

GAIN_LADDER_DB = (1.0, 1.5, 2.0, 2.5, 3.0)
_SMALLEST_GAIN_DB = 3.0
_UNSEEN_GAIN_DB = 6.0
"""The least for a change with no visible step: one made during an outage, or a drift."""


@dataclass(frozen=True)
class Case:
    vault: Vault
    kind: FaultKind
    onset: datetime
    """The day allowed for catching it runs from here."""
    breakages: Sequence[Breakage] = ()
    size: float | None = None
    response_error_db: float | None = None
    """From the onset, which is then a midnight, the metadata overstate the gain by this much."""
    is_new: bool = False
    """The channel has no history."""

    @property
    def start(self) -> datetime:
        return min((breakage.start for breakage in self.breakages), default=self.onset)


Draw = Callable[[Vault, datetime, Generator], Case]


def _simple(kind: FaultKind, vault: Vault, at: datetime, damage: faults.Damage, size: float | None) -> Case:
    return Case(vault, kind, at, [Breakage(damage, at)], size)


def _spread(rng: Generator, low: float, high: float, *, signed: bool = False) -> float:
    """Evenly in the logarithm, so that small faults are as common as large ones."""
    return float(low * (high / low) ** rng.uniform() * (rng.choice([-1, 1]) if signed else 1))


def _outage(vault: Vault, at: datetime, rng: Generator) -> Case:
    hours = _spread(rng, 0.5, 30)
    return Case(vault, FaultKind.OUTAGE, at, [Breakage(faults.outage, at, at + hours * HOUR)], hours)


def _dead(vault: Vault, at: datetime, rng: Generator) -> Case:
    return _simple(FaultKind.DEAD, vault, at, faults.stuck if rng.uniform() < 0.4 else faults.unplugged, None)


def _gain_step(vault: Vault, at: datetime, rng: Generator) -> Case:
    change_db = _spread(rng, _SMALLEST_GAIN_DB, 20, signed=True)
    return _simple(FaultKind.GAIN, vault, at, faults.gain(change_db), change_db)


def _gain_in_outage(vault: Vault, at: datetime, rng: Generator) -> Case:
    change_db = _spread(rng, _UNSEEN_GAIN_DB, 20, signed=True)
    visit = Breakage(faults.outage, at - rng.uniform(1, 24) * HOUR, at)
    return Case(vault, FaultKind.GAIN, at, [Breakage(faults.gain(change_db), at), visit], change_db)


def _drift(vault: Vault, at: datetime, rng: Generator) -> Case:
    db_per_day = _spread(rng, 0.7, 2, signed=True)
    since = min(at, FIRST_DAY + (DAYS - 11) * DAY)
    due = since + _UNSEEN_GAIN_DB / abs(db_per_day) * DAY
    return Case(vault, FaultKind.GAIN, due, [Breakage(faults.drift(db_per_day, since), since)])


def _long_periods(vault: Vault, at: datetime, rng: Generator) -> Case:
    corner_s = _spread(rng, 2, 10)
    return _simple(FaultKind.BELOW_LOW_NOISE, vault, at, faults.lost_long_periods(corner_s), corner_s)


def _raised(vault: Vault, at: datetime, rng: Generator) -> Case:
    """On either side of the microseisms; among them it would be a storm."""
    rise_db, width = rng.uniform(10, 30), 2 ** rng.uniform(1, 2.5)
    if vault.rate_hz > 1 and rng.uniform() < 0.6:
        longest_s = _spread(rng, 5 / vault.rate_hz, 1.2)
        band_s = (longest_s / width, longest_s)
    else:
        band_s = (shortest_s := _spread(rng, 25, 70), shortest_s * width)
    return _simple(FaultKind.RAISED_NOISE, vault, at, faults.band_noise(*band_s, rise_db), rise_db)


def _peak(vault: Vault, at: datetime, rng: Generator) -> Case:
    frequency_hz = _spread(rng, 0.5, 0.38 * vault.rate_hz)
    return _simple(
        FaultKind.NARROW_PEAK, vault, at, faults.hum(frequency_hz, rng.uniform(10, 30)), frequency_hz
    )


def _clipping(vault: Vault, at: datetime, rng: Generator) -> Case:
    share = _spread(rng, 0.02, 0.3)
    return _simple(
        FaultKind.CLIPPING, vault, at, faults.clipping(share, both_sides=rng.uniform() < 0.5), share
    )


def _odd_spectrum(vault: Vault, at: datetime, rng: Generator) -> Case:
    corner_hz = _spread(rng, 0.15, 0.6)
    return _simple(FaultKind.ODD_SPECTRUM, vault, at, faults.muffled(corner_hz), corner_hz)


def _polarity(vault: Vault, at: datetime, _rng: Generator) -> Case:
    return _simple(FaultKind.POLARITY, vault, at, faults.reversed_polarity, None)


def _clock(vault: Vault, at: datetime, rng: Generator) -> Case:
    ahead_s = _spread(rng, 1, 60, signed=True)
    return _simple(FaultKind.CLOCK, vault, at, faults.late_clock(ahead_s), ahead_s)


def _metadata(vault: Vault, at: datetime, rng: Generator) -> Case:
    """A wrong prefix on a new channel's units, or a wrong gain in an old one's new epoch."""
    is_new = rng.uniform() < 0.4
    error_db = float(rng.choice([-180, -120, 120, 180])) if is_new else _spread(rng, 6, 60, signed=True)
    midnight = at.replace(hour=0, minute=0, second=0, microsecond=0)
    return Case(vault, FaultKind.METADATA, midnight, size=error_db, response_error_db=error_db, is_new=is_new)


def _any(_vault: Vault) -> bool:
    return True


def _is_element(vault: Vault) -> bool:
    return not vault.channel.station.startswith("S")


def _is_seismic(vault: Vault) -> bool:
    return not vault.is_pressure


def _is_quiet_vertical(vault: Vault) -> bool:
    """Elsewhere the same damage leaves the spectrum above the low-noise model."""
    return vault.place.background in (Background.QUIETEST, Background.ANMO) and not vault.is_horizontal


DRAWS: dict[str, tuple[Draw, Callable[[Vault], bool]]] = {
    "outage": (_outage, _any),
    "dead": (_dead, _any),
    "gain step": (_gain_step, _any),
    "gain in an outage": (_gain_in_outage, _any),
    "gain drift": (_drift, _any),
    "long periods lost": (_long_periods, _is_quiet_vertical),
    "raised noise": (_raised, _any),
    "narrow peak": (_peak, lambda vault: vault.rate_hz > 1),
    "clipping": (_clipping, _any),
    "odd spectrum": (_odd_spectrum, _is_element),
    "polarity": (_polarity, _is_element),
    "clock": (_clock, _is_element),
    "metadata": (_metadata, _any),
}


def _when(rng: Generator) -> datetime:
    return FIRST_DAY + rng.uniform(6, DAYS - 2) * DAY


def random_cases(vaults: Sequence[Vault], seed: int, each: int) -> Iterator[tuple[str, Case]]:
    for number, (name, (draw, suits)) in enumerate(DRAWS.items()):
        rng, suitable = np.random.default_rng([seed, 1, number]), list(filter(suits, vaults))
        for _ in range(each):
            yield name, draw(suitable[rng.integers(len(suitable))], _when(rng), rng)


def gain_ladder(vaults: Sequence[Vault], seed: int, each: int) -> Iterator[tuple[str, Case]]:
    """Small steps on seismic channels, every size at the same moments."""
    rng, suitable = np.random.default_rng([seed, 2]), list(filter(_is_seismic, vaults))
    for _ in range(each):
        vault, at, sign = suitable[rng.integers(len(suitable))], _when(rng), int(rng.choice([-1, 1]))
        for size_db in GAIN_LADDER_DB:
            yield (
                f"{size_db:g} dB",
                _simple(FaultKind.GAIN, vault, at, faults.gain(sign * size_db), sign * size_db),
            )
