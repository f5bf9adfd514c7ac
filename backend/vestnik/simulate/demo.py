"""The demonstration: yesterday on a simulated network, ten days of faults, and one real day from ANMO."""

from collections.abc import Iterator
from pathlib import Path

from vestnik.records.time import DAY, HOUR, Span, now
from vestnik.simulate.files import write_records, write_stations
from vestnik.simulate.health.backgrounds import OBSPY_RECORDS
from vestnik.simulate.health.demo import write_history, write_history_stations
from vestnik.simulate.scenario import Scenario, regional_network


def demo_scenario() -> Scenario:
    return regional_network(Span.of_day((now() - DAY).date()), quakes=16, seed=2006)


def write_demo(folder: Path) -> Iterator[Path]:
    """Files to import. The latest hours come first, so that the first events show within seconds."""
    folder.mkdir(parents=True, exist_ok=True)
    scenario = demo_scenario()
    yield write_stations(scenario, folder)
    yield from (OBSPY_RECORDS / name for name in ("IUANMO.xml", "IUANMO.seed"))
    evening = scenario.span.end - 4 * HOUR
    for span in (Span(evening, scenario.span.end), Span(scenario.span.start, evening)):
        part = folder / f"{span.start:%H%M}"
        part.mkdir(exist_ok=True)
        list(write_records(scenario, part, span))
        yield part
    yield write_history_stations(folder)
    yield from write_history(folder, scenario.span.end)
