"""How many simulated faults the diagnosis names, and how many healthy days it flags. See docs/health.md."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from benchmarks.fault_trial import cases
from benchmarks.fault_trial.network import network
from benchmarks.fault_trial.trial import Trial, measure_case, measure_healthy
from benchmarks.harness import Benchmark, Measurement

SEED = 2
"""The rules were developed on seed 1, and must not be fitted to this one."""
CASES_OF_EACH = 10

Tally = Mapping[str, list[bool]]


@dataclass(frozen=True)
class Results:
    flagged: list[bool]
    faults: Tally
    gain_ladder: Tally


@cache
def results() -> Results:
    vaults = network(SEED)
    trial = Trial({vault: measure_healthy(vault) for vault in vaults})

    def tally(drawn: Iterable[tuple[str, cases.Case]]) -> Tally:
        named = defaultdict(list)
        for name, case in drawn:
            named[name].append(trial.outcome(case, measure_case(case)).named is not None)
        return named

    return Results(
        [bool(day.findings) for days in trial.history.values() for day in days.values()],
        tally(cases.random_cases(vaults, SEED, CASES_OF_EACH)),
        tally(cases.gain_ladder(vaults, SEED, CASES_OF_EACH)),
    )


def _listed(tally: Tally) -> str:
    return ", ".join(f"{name} {sum(named)}/{len(named)}" for name, named in tally.items())


def faults_named() -> Measurement:
    named = [hit for hits in results().faults.values() for hit in hits]
    return Measurement(sum(named) / len(named), f"{sum(named)} of {len(named)}: {_listed(results().faults)}.")


def false_alarms() -> Measurement:
    flagged = results().flagged
    return Measurement(200 * sum(flagged) / len(flagged), f"{sum(flagged)} of {len(flagged)}.")


def smallest_gain_change() -> Measurement:
    ladder = results().gain_ladder
    shares = zip(cases.GAIN_LADDER_DB, (sum(named) / len(named) for named in ladder.values()), strict=True)
    smallest_db = min((size_db for size_db, share in shares if share > 0.5), default=float("inf"))
    return Measurement(smallest_db, f"{_listed(ladder)}.")


BENCHMARKS = (
    Benchmark(
        name="faults", meaning="of simulated faults named within a day", measure=faults_named, at_least=0.95
    ),
    Benchmark(
        name="false-alarms", meaning="in 200 healthy channel-days flagged", measure=false_alarms, at_most=1
    ),
    Benchmark(
        name="gain-change",
        meaning="dB is the smallest step named more often than not",
        measure=smallest_gain_change,
        at_most=3,
    ),
)
