"""Measuring and judging the healthy days, and then each fault's own branch from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from benchmarks.fault_trial.cases import Case
from benchmarks.fault_trial.network import DAYS, FIRST_DAY, day_number, dropouts, healthy_day
from vestnik.records.faults import FaultKind, Finding
from vestnik.records.time import DAY, Span
from vestnik.simulate.health import faults
from vestnik.simulate.health.faults import Breakage, broken
from vestnik.simulate.health.vaults import Vault
from vestnik.simulate.health.watching import MeasuredDay, Watched, as_neighbour, measure

Days = Mapping[int, MeasuredDay]
"""By their number in the trial."""


def measure_healthy(vault: Vault) -> Days:
    return {
        number: measure(
            broken(healthy_day(vault, number), _dropouts(vault, number)), day_number(number), vault.response()
        )
        for number in range(DAYS)
    }


def measure_case(case: Case) -> Days:
    """From the day of the damage until a day after the onset, to the minute."""
    response, until = case.vault.response(), case.onset + DAY
    response = replace(response, amplitude=response.amplitude * 10 ** ((case.response_error_db or 0) / 20))
    days = {}
    for day in Span(case.start, until).windows(DAY):
        number = (day.start - FIRST_DAY).days
        traces = broken(healthy_day(case.vault, number), [*case.breakages, *_dropouts(case.vault, number)])
        days[number] = measure(traces, Span(day.start, min(day.end, until)), response)
    return days


def _dropouts(vault: Vault, number: int) -> list[Breakage]:
    return [Breakage(faults.outage, span.start, span.end) for span in dropouts(vault, number)]


@dataclass(frozen=True)
class Outcome:
    case: Case
    findings: list[Finding]
    """From every day of the branch."""
    blamed_on_others: list[Finding]

    @property
    def named(self) -> Finding | None:
        """The fault as it stood at the end, if it got its own name and no other."""
        visited = any(breakage.damage is faults.outage for breakage in self.case.breakages)
        allowed = {self.case.kind, *([FaultKind.OUTAGE] if visited else [])}
        if self.blamed_on_others or {finding.kind for finding in self.findings} - allowed:
            return None
        return next((f for f in reversed(self.findings) if f.kind == self.case.kind), None)


class Trial:
    def __init__(self, healthy: Mapping[Vault, Days]) -> None:
        self.healthy = healthy
        self.history = {vault: self._judged(vault, days, healthy) for vault, days in healthy.items()}

    def outcome(self, case: Case, days: Days) -> Outcome:
        everyone = {**self.healthy, case.vault: {**self.healthy[case.vault], **days}}

        def found(vault: Vault, case: Case | None = None) -> list[Finding]:
            start = None if case and case.is_new else self.history[vault][min(days) - 1]
            edited = case is not None and case.response_error_db is not None and not case.is_new
            branch = self._judged(
                vault, {n: everyone[vault][n] for n in days}, everyone, start, edited=edited
            )
            return [finding for watched in branch.values() for finding in watched.findings]

        others = [finding for other in self._fellows(case.vault) for finding in found(other)]
        return Outcome(case, found(case.vault, case), others)

    def _fellows(self, vault: Vault) -> Sequence[Vault]:
        fellows = (other for other in self.healthy if other.place == vault.place and other != vault)
        return sorted(fellows, key=lambda other: _apart_km(vault, other))

    def _judged(
        self,
        vault: Vault,
        days: Days,
        everyone: Mapping[Vault, Days],
        start: Watched | None = None,
        *,
        edited: bool = False,
    ) -> dict[int, Watched]:
        watched = start or Watched(vault.place.longitude)
        history: dict[int, Watched] = {}
        for number, day in days.items():
            neighbours = [
                neighbour
                for other in self._fellows(vault)
                for neighbour in as_neighbour(
                    [everyone[other][n] for n in (number - 1, number) if n >= 0], _apart_km(vault, other)
                )
            ]
            history[number] = watched = watched.after(day, neighbours, new_response=edited and not history)
        return history


def _apart_km(one: Vault, other: Vault) -> float:
    return math.hypot(one.east_km - other.east_km, one.north_km - other.north_km)
