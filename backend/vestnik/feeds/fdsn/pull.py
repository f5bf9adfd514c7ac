"""One pull: a centre's metadata, the waveforms that the archive lacks, and its events if wanted."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from vestnik.errors import BadInput, VestnikError
from vestnik.feeds.fdsn.client import Client, Refused, TooLarge
from vestnik.feeds.fdsn.offers import Offer, offers
from vestnik.feeds.fdsn.selections import Selection, fdsn_time, halves, in_requests, lacking, span_halves
from vestnik.feeds.patterns import Pattern
from vestnik.formats import registry
from vestnik.formats.base import Contents, Source
from vestnik.jobs.intake.sorting import explain
from vestnik.jobs.intake.summary import Summary
from vestnik.jobs.intake.tally import Problems, Tally
from vestnik.jobs.intake.writers import Writer, is_outage
from vestnik.records.codes import ChannelId
from vestnik.records.time import DAY, Span, union
from vestnik.store.centre import Centre

CHANNELS_PER_METADATA_REQUEST = 60

_FORMAT_OF = {"station": "StationXML", "dataselect": "miniSEED", "event": "QuakeML"}
_EVENTS_IN_FULL = {"includeallorigins": "true", "includeallmagnitudes": "true", "includearrivals": "true"}


@contextmanager
def pulling(centre: Centre, client: Client, span: Span) -> Iterator["Pull"]:
    tally = Tally(Summary())
    with TemporaryDirectory(prefix="vestnik-") as folder, Writer(centre, tally) as writer:
        yield Pull(centre, client, span, writer, tally, Path(folder, "reply"))
        writer.finish()


def pull_once(
    centre: Centre,
    client: Client,
    patterns: Sequence[Pattern],
    span: Span,
    *,
    with_events: bool = False,
    on_day: Callable[[Span], None] = lambda day: None,
) -> Summary:
    with pulling(centre, client, span) as pull:
        offered = pull.offers(patterns)
        pull.metadata(offered)
        for day in days_of(span):
            on_day(day)
            pull.waveforms(offered, day)
            if with_events:
                pull.events(day)
    return pull.summary


def days_of(span: Span) -> Iterator[Span]:
    return (_shared(day, span) for day in span.windows(DAY) if span.seconds > 0)


def _shared(one: Span, other: Span) -> Span:
    return Span(max(one.start, other.start), min(one.end, other.end))


@dataclass(frozen=True, slots=True)
class Pull:
    centre: Centre
    client: Client
    span: Span
    _writer: Writer
    _tally: Tally
    _reply: Path

    @property
    def summary(self) -> Summary:
        return self._tally.summary

    def offers(self, patterns: Sequence[Pattern]) -> list[Offer]:
        found = {pattern: offers(self.client, pattern, self.span, self._reply) for pattern in patterns}
        if not any(found.values()):
            raise VestnikError(
                f"{self.client.url} lists no channel that matches {', '.join(map(str, patterns))} "
                "at that time; check the address and the patterns."
            )
        for pattern in (pattern for pattern in patterns if not found[pattern]):
            self._tally.refuse(str(pattern), "the centre lists no such channel at that time")
        return sorted({offer for some in found.values() for offer in some}, key=lambda o: (o.channel, o.span))

    def metadata(self, offered: Iterable[Offer]) -> None:
        channels = sorted({offer.channel for offer in offered if offer.is_described})
        for at in range(0, len(channels), CHANNELS_PER_METADATA_REQUEST):
            self._describe(channels[at : at + CHANNELS_PER_METADATA_REQUEST])

    def _describe(self, channels: Sequence[ChannelId]) -> None:
        name = f"metadata of {_named(channels)}"
        lines = "".join(f"{Selection(channel, self.span, 0)}\n" for channel in channels)
        try:
            self._fetch("station", f"level=response\n{lines}", name)
        except Refused as refusal:
            if isinstance(refusal, TooLarge) and len(channels) > 1:
                self._describe(channels[: len(channels) // 2])
                self._describe(channels[len(channels) // 2 :])
            else:
                self._tally.refuse(name, str(refusal))

    def waveforms(self, offered: Sequence[Offer], day: Span) -> None:
        """`offered` is in order of channel."""
        wanted = []
        for channel, group in groupby((o for o in offered if o.span.overlaps(day)), key=lambda o: o.channel):
            epochs = list(group)
            rate_hz = max(offer.rate_hz for offer in epochs)
            wanted += [Selection(channel, _shared(s, day), rate_hz) for s in union(o.span for o in epochs)]
        with self.centre.transaction() as db:
            missing = [part for selection in wanted for part in lacking(db, selection)]
        for request in in_requests(missing):
            self._record(request)

    def _record(self, request: Sequence[Selection]) -> None:
        name = f"{_named([each.channel for each in request])} from {request[0].span.start:%Y-%m-%d %H:%M}"
        try:
            self._fetch("dataselect", "".join(f"{selection}\n" for selection in request), name)
        except TooLarge:
            if not (smaller := halves(request)):
                raise
            for half in smaller:
                self._record(half)

    def events(self, span: Span, options: dict[str, str] = _EVENTS_IN_FULL) -> None:
        name = f"events of {span.start:%Y-%m-%d}"
        try:
            times = {"starttime": fdsn_time(span.start), "endtime": fdsn_time(span.end)}
            self._fetch("event", times | options, name)
        except Refused as refusal:
            if isinstance(refusal, TooLarge) and (smaller := span_halves(span)):
                for half in smaller:
                    self.events(half, options)
            elif options:  # A centre need not support them.
                self.events(span, {})
            else:
                self._tally.refuse(name, str(refusal))

    def _fetch(self, service: str, query: dict[str, str] | str, name: str) -> None:
        """A reply can be cut short with no sign of it in HTTP, so one with faults is asked for once more."""
        for is_last_try in (False, True):
            if not self.client.download(service, query, self._reply):
                return
            with self._tally.problems_of(name) as listed:
                problems = listed if is_last_try else Problems()
                refusal = self._take_in(_FORMAT_OF[service], name, problems)
            if not refusal and (is_last_try or not problems.count):
                self.summary.formats[_FORMAT_OF[service]] += 1
                return
        self._tally.refuse(name, refusal or "")

    def _take_in(self, expected: str, name: str, problems: Problems) -> str | None:
        """Why the reply could not be read, if it could not."""
        source = Source.of(self._reply, fence=self._reply.parent)
        try:
            if (format := registry.recognise(source)) is None or not format.name.endswith(expected):
                raise BadInput(f"the reply is not {expected}: it begins {source.head[:40]!r}")
            for contents in format.read(source):
                self.client.check()
                problems.add(contents.problems)
                self._writer.write(self._trimmed(contents), name, problems)
        except Exception as error:
            if is_outage(error):
                raise
            return explain(error)
        return None

    def _trimmed(self, contents: Contents) -> Contents:
        """Centres send whole records, whose ends would make a day of a few samples on either side."""
        return replace(contents, traces=[trace.within(self.span) for trace in contents.traces])


def _named(channels: Sequence[ChannelId]) -> str:
    others = len(set(channels)) - 1
    return f"{channels[0]} and {others} more" if others else str(channels[0])
