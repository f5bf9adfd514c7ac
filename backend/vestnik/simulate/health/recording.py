"""What a healthy vault records. A stretch is the same however it is asked for."""

import math
import zlib
from collections.abc import Sequence

import numpy as np
from scipy import fft

from vestnik.records.arrays import ComplexArray, FloatArray, IntArray
from vestnik.records.time import Span
from vestnik.records.waveform import Trace
from vestnik.simulate.health import weather
from vestnik.simulate.health.backgrounds import background_db
from vestnik.simulate.health.earthquakes import add_local_quakes, teleseisms
from vestnik.simulate.health.vaults import Vault
from vestnik.simulate.sensor import FULL_SCALE_COUNTS

DIGITISER_RMS_COUNTS = 0.8
_HOP_S = 600.0
_PERIOD_S = np.geomspace(0.02, 2 * _HOP_S, 128)


def record_healthy(vault: Vault, span: Span) -> Trace:
    """Random blocks, each with the spectrum of its moment, overlap by half under a sine window."""
    rate_hz, hop = vault.rate_hz, round(_HOP_S * vault.rate_hz)
    first, stop = (math.ceil(edge.timestamp() * rate_hz) for edge in (span.start, span.end))
    blocks = np.arange(first // hop - 1, (stop - 1) // hop + 1)
    window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop))
    waves = window * fft.irfft(np.pad(_block_spectra(vault, blocks, hop), ((0, 0), (1, 0))))
    counts = (waves[:-1, hop:] + waves[1:, :hop]).ravel()[first % hop :][: stop - first]
    if not vault.is_pressure:
        per_day = vault.place.local_quakes_per_day
        add_local_quakes(counts, first / rate_hz, rate_hz, [vault.place.seed, 5], per_day=per_day)
    offset_counts = _own_seed(vault)[-1] % 4000 - 2000
    samples = np.clip(np.rint(counts + offset_counts), -FULL_SCALE_COUNTS, FULL_SCALE_COUNTS)
    return Trace(vault.channel, first * 10**12 // round(rate_hz * 1000), rate_hz, samples.astype(np.int32))


def _own_seed(vault: Vault) -> list[int]:
    return [vault.place.seed, zlib.crc32(str(vault.channel).encode())]


def _block_spectra(vault: Vault, blocks: IntArray, hop: int) -> ComplexArray:
    frequency_hz = fft.rfftfreq(2 * hop, 1 / vault.rate_hz)[1:]
    time_s = (blocks + 1) * _HOP_S
    columns = np.interp(-np.log(frequency_hz), np.log(_PERIOD_S), np.arange(len(_PERIOD_S)))
    left = np.minimum(columns.astype(int), len(_PERIOD_S) - 2)

    def on_lines(power: FloatArray) -> FloatArray:
        size = np.sqrt(power)
        return size[:, left] * (left + 1 - columns) + size[:, left + 1] * (columns - left)

    shared, own = map(on_lines, _air(vault, time_s) if vault.is_pressure else _ground(vault, time_s))
    gain = vault.counts_per_unit(frequency_hz)
    own = np.hypot(own, DIGITISER_RMS_COUNTS * math.sqrt(2 / vault.rate_hz) / np.abs(gain))
    waves = own * _white(_own_seed(vault), blocks, hop) + shared * _plane_waves(vault, blocks, frequency_hz)
    return waves * gain * math.sqrt(hop * vault.rate_hz / 2)


def _white(seed: Sequence[int], blocks: IntArray, lines: int) -> ComplexArray:
    dice = (np.random.default_rng([*seed, int(block) % 2**32]) for block in blocks)
    return np.array([rng.standard_normal(2 * lines, np.float32).view(np.complex64) for rng in dice])


def _plane_waves(vault: Vault, blocks: IntArray, frequency_hz: FloatArray) -> ComplexArray:
    """Each line of each block comes from its own direction, scattered about that of the day's weather."""
    seed = [vault.place.seed, 6, ord(vault.channel.channel[-1])]
    waves = _white(seed, blocks, len(frequency_hz))
    if not (vault.east_km or vault.north_km):
        return waves
    heading = vault.place.seed + 0.7 * weather.wander(seed, (blocks + 1) * _HOP_S, 2 * weather.DAY_S)
    scatter = _white([*seed, 1], blocks, len(frequency_hz))
    spread_rad, speed_km_s = (0.25, 0.34) if vault.is_pressure else (0.8, 3.2 * np.exp(0.15 * scatter.imag))
    azimuth = (heading[:, None] % (2 * np.pi)).astype(np.float32) + spread_rad * scatter.real
    delay_s = (vault.east_km * np.sin(azimuth) + vault.north_km * np.cos(azimuth)) / speed_km_s
    turn = (-2 * np.pi * frequency_hz).astype(np.float32) * delay_s
    return waves * (np.cos(turn) + 1j * np.sin(turn))


def _between(*points: tuple[float, float]) -> FloatArray:
    """A curve through pairs of period and value."""
    period_s, values = zip(*points, strict=True)
    return np.interp(np.log(_PERIOD_S), np.log(period_s), values)


def _calm_db(vault: Vault, time_s: FloatArray, local: FloatArray) -> FloatArray:
    """The background. Where noise is `local` it differs from vault to vault, and from hour to hour."""
    seed = _own_seed(vault)
    site_db = np.random.default_rng(seed).uniform(0, 4) * local
    restless_db = (
        1.2
        * local
        * np.where(_PERIOD_S < 5, *(weather.wander([*seed, n], time_s, 5 * 3600)[:, None] for n in (1, 2)))
    )
    sea_db = weather.sea_db([vault.place.seed, 1], time_s, _PERIOD_S)
    return background_db(vault.place.background, _PERIOD_S) + site_db + restless_db + sea_db


def _ground(vault: Vault, time_s: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The power that crosses the whole place as waves, and the power that is this vault's own."""
    place = vault.place
    from_the_sea = _between((0.4, 0), (1.5, 0.9), (3, 0.98), (15, 0.95), (30, 0))
    short, long = _between((0.4, 1), (1.5, 0)), _between((12, 0), (40, 1))
    wind_m_s = weather.wind_m_s([place.seed, 2], time_s, place.longitude)[:, None]
    wind_db = place.exposure * 10 * np.log10(1 + (wind_m_s / 4) ** 4)
    level_db = _calm_db(vault, time_s, 1 - from_the_sea) + wind_db * short
    level_db += place.daytime_db * weather.activity(time_s, place.longitude)[:, None] * short
    # Air pressure tilts the ground, which horizontals feel far more than verticals do.
    level_db += long * (8 + 12 * place.exposure + 1.3 * wind_db if vault.is_horizontal else 0.4 * wind_db)
    power = 10 ** (level_db / 10)
    quakes = [*teleseisms([place.seed, 3], time_s), *place.teleseisms]
    ringing = sum(quake.power(time_s, _PERIOD_S) for quake in quakes)
    return power * from_the_sea + ringing, power * (1 - from_the_sea)


def _air(vault: Vault, time_s: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Microbaroms cross the array. Turbulence, which grows as the fifth power of the wind, does not."""
    from_the_sea = _between((0.7, 0.2), (3, 0.9), (7, 0.9), (14, 0.05))
    calm = 10 ** (_calm_db(vault, time_s, 1 - from_the_sea) / 10)
    wind_m_s = weather.wind_m_s([vault.place.seed, 2], time_s, vault.place.longitude)[:, None]
    gusts_db = weather.wander([*_own_seed(vault), 3], time_s, 4 * 3600)[:, None]
    shelter_db = np.random.default_rng(_own_seed(vault)).uniform(-2, 2) + gusts_db
    at_2_m_s_db = _between((0.1, -75), (1, -45), (10, -15), (100, 8), (1000, 28)) + shelter_db
    turbulence = 10 ** (at_2_m_s_db / 10) * ((0.4 + 0.6 * vault.place.exposure) * wind_m_s / 2) ** 5
    return calm * from_the_sea, calm * (1 - from_the_sea) + turbulence
