"""Finds the columns in a table's lines.

Splitting at spaces fails because text may hold spaces or be blank, and fixed widths fail because each
centre has widened some columns. So a line's words are matched to the columns by their kind, in the way that
departs least from the standard widths. The cuts so found serve the following lines for as long as they fit.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any, NamedTuple

from vestnik.formats.css.schema import Column, Columns, Kind

Row = dict[str, Any]
"""Values by column name: int, float, or str with "" for the null text."""

MAX_LINE_LENGTH = 1500
_BEAM = 24
_MOST_WORDS = 20
_REMEMBERED_LAYOUTS = 8
_WORD = re.compile(r"\S+")
_CLOCK = re.compile(r" *\d\d:\d\d")
_PATTERN = {
    Kind.INTEGER: re.compile(r"[-+]?\d{1,18}", re.ASCII),
    Kind.REAL: re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|nan|NaN|inf)", re.ASCII),
}


class _Match(NamedTuple):
    """The columns matched so far."""

    cost: float
    used: int
    """How much of the line they take."""
    edge: int
    """Where the next column would start if it kept to the standard from here."""
    starts: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Layout:
    columns: Columns
    cuts: tuple[tuple[int, int], ...]
    joints: frozenset[int]
    """The cuts that have no space before them."""

    def read(self, line: str) -> Row | None:
        """None if the line does not have this layout."""
        row: Row = {}
        try:
            for column, (start, stop) in zip(self.columns, self.cuts, strict=True):
                if start and line[start - 1 : start].strip() and not self._is_joint(line, start):
                    return None
                row[column.name] = _CONVERT[column.kind](line[start:stop].strip())
        except ValueError:
            return None
        return row

    def _is_joint(self, line: str, place: int) -> bool:
        """A number that overflows its column may touch the next, but one number is never cut in two."""
        word = line[:place].rpartition(" ")[2] + line[place:].partition(" ")[0]
        return place in self.joints and not _PATTERN[Kind.REAL].fullmatch(word)


def _integer(text: str) -> int:
    if len(text) > 19 or abs(value := int(text)) >= 10**18:
        raise ValueError(text)
    return value


def _real(text: str) -> float:
    value = float(text)
    return value if math.isfinite(value) else math.nan


def _text(text: str) -> str:
    return "" if text == "-" else text


def _word(text: str) -> str:
    if " " in text:
        raise ValueError(text)
    return _text(text)


def _key(text: str) -> str:
    if not text:
        raise ValueError(text)
    return _word(text)


_CONVERT = {Kind.INTEGER: _integer, Kind.REAL: _real, Kind.KEY: _key, Kind.WORD: _word, Kind.TEXT: _text}


class RowReader:
    """Reads the lines of one table."""

    def __init__(self, forms: Sequence[Columns]) -> None:
        self._forms = forms
        self._layouts: list[Layout] = []

    def read(self, line: str) -> Row | None:
        """None if the line is no row of this table."""
        if len(line) > MAX_LINE_LENGTH:
            return None
        for layout in self._layouts:
            if (row := layout.read(line)) is not None:
                return row
        if (found := find_layout(line, self._forms)) is None:
            return None
        self._layouts = [found, *self._layouts[: _REMEMBERED_LAYOUTS - 1]]
        return found.read(line)


def find_layout(line: str, forms: Sequence[Columns]) -> Layout | None:
    matches = [(match, columns) for columns in forms if (match := _best_match(line, columns))]
    if not matches:
        return None
    match, columns = min(matches, key=lambda pair: pair[0].cost)
    joints = frozenset(start for start in match.starts[1:] if line[start - 1 : start].strip())
    return Layout(columns, tuple(pairwise((0, *match.starts[1:], MAX_LINE_LENGTH))), joints)


def _best_match(line: str, columns: Columns) -> _Match | None:
    matches = [_Match(0.0, 0, 0, ())]
    for column in columns[:-1]:
        best: dict[tuple[int, int], _Match] = {}
        for longer in sorted(step for match in matches for step in _steps(line, match, column)):
            best.setdefault((longer.used, longer.edge), longer)
        matches = list(best.values())[:_BEAM]
    # A bare time of day is left when the load date's first word was taken for a number.
    whole = (match for match in matches if not _CLOCK.match(line, match.used))
    return min((_with_load_date(line, match) for match in whole), default=None)


def _with_load_date(line: str, match: _Match) -> _Match:
    """The last column takes what is left, which should be a date of one or two words."""
    spare_words = max(len(line[match.used :].split()) - 2, 0)
    return match._replace(cost=match.cost + 2 * spare_words, starts=(*match.starts, _free_from(line, match)))


def _steps(line: str, match: _Match, column: Column) -> Iterator[_Match]:
    """Each way in which the next column could be matched."""
    if column.kind in (Kind.WORD, Kind.TEXT):
        yield _blank(line, match, column)
    yield from (_numbers if column.kind.is_number else _texts)(line, match, column)


def _drift_cost(places: int) -> float:
    return 1 + abs(places) / 50 if places else 0


def _free_from(line: str, match: _Match) -> int:
    """The first place that the next column could take."""
    is_spaced = match.used and not line[match.used : match.used + 1].strip()
    return max((match.used + bool(is_spaced), *match.starts[-1:]))


def _blank(line: str, match: _Match, column: Column) -> _Match:
    stop = match.edge + column.width
    if line[match.used : stop].strip():
        return _Match(match.cost + 5, match.used, match.edge, (*match.starts, _free_from(line, match)))
    return _Match(match.cost + 0.5, match.used, stop + 1, (*match.starts, match.edge))


def _numbers(line: str, match: _Match, column: Column) -> Iterator[_Match]:
    """A number may stand anywhere in its column."""
    if (word := _WORD.search(line, match.used)) is None:
        return
    first, last = word.start(), word.start() + _number_length(word.group(), column)
    if _PATTERN[column.kind].fullmatch(line, first, last):
        stop = match.edge + column.width
        drift = last - stop if last > stop else min(first - match.edge, 0)
        start = min(max(match.edge, _free_from(line, match)), first)
        edge = max(stop + drift, last) + (last == word.end())
        yield _Match(match.cost + _drift_cost(drift), last, edge, (*match.starts, start))


def _number_length(word: str, column: Column) -> int:
    """Less than the whole word where two numbers have run together."""
    if signed := re.fullmatch(r"(-?[\d.]+)-\d*\.?\d+", word):
        return signed.end(1)
    return min(column.width + 1, len(word)) if word.count(".") == 2 else len(word)


def _texts(line: str, match: _Match, column: Column) -> Iterator[_Match]:
    """Text starts at its column's left edge."""
    words = _WORD.finditer(line, match.used)
    if (first := next(words, None)) is None:
        return
    stop, starts = first.start() + column.width, (*match.starts, first.start())
    is_fraction = "." in first.group() and _PATTERN[Kind.REAL].fullmatch(first.group())
    cost = match.cost + _drift_cost(first.start() - match.edge) + (2 if is_fraction else 0)
    yield _Match(cost, first.end(), max(stop, first.end()) + 1, starts)
    for word in islice(words, _MOST_WORDS if column.kind == Kind.TEXT else 0):
        cost += 0.1 if word.end() <= stop else 2
        yield _Match(cost, word.end(), max(stop, word.end()) + 1, starts)
