"""Noise spectra of a channel-day at 40 Hz, against ObsPy's PPSD."""

import tempfile
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.harness import Benchmark, Measurement, cpu_seconds
from vestnik.formats.metadata.response import describe
from vestnik.records.time import Span
from vestnik.science.defects import live_parts
from vestnik.science.noise.periods import PERIOD_S
from vestnik.science.noise.spectra import Spectra, segment_spectra
from vestnik.simulate.files import write_stations
from vestnik.simulate.recording import record
from vestnik.simulate.scenario import regional_network

AGREEMENT_DB = 0.5


def measure() -> Measurement:
    import obspy
    from obspy.signal import PPSD

    scenario = regional_network(Span.of_day(date(2020, 6, 1)), stations=1)
    trace = record(scenario, scenario.sites[0], "BHZ")
    with tempfile.TemporaryDirectory() as folder:
        inventory = obspy.read_inventory(write_stations(scenario, Path(folder)))
    response = describe(inventory[0][0][0].response, trace.rate_hz).curve
    assert response is not None
    header = {
        "network": "SY",
        "station": trace.channel.station,
        "channel": "BHZ",
        "sampling_rate": trace.rate_hz,
    }
    peer_trace = obspy.Trace(trace.samples, header | {"starttime": obspy.UTCDateTime(ns=trace.start_ns)})

    def ours() -> Spectra:
        return segment_spectra(live_parts([trace])[0], response)

    level_db = ours().level_db
    measured = np.isfinite(level_db[0])

    def peers() -> PPSD:
        ppsd = PPSD(peer_trace.stats, inventory, period_limits=PERIOD_S[measured][[0, -1]])
        ppsd.add(peer_trace)
        return ppsd

    peer_db = np.array(peers().psd_values)[:, : measured.sum()]
    worst_db = float(np.abs(level_db[:, measured] - peer_db).max())
    ours_s, peer_s = cpu_seconds(ours), cpu_seconds(peers)
    detail = (
        f"{ours_s:.2f} s against {peer_s:.2f} s; no level of {peer_db.size} is over {worst_db:.2f} dB off."
    )
    return Measurement(peer_s / ours_s, detail, agrees=worst_db <= AGREEMENT_DB)


BENCHMARKS = (
    Benchmark(name="spectra", meaning="times as fast as ObsPy's PPSD", measure=measure, at_least=4),
)
