"""A CSS response file: a cascade of groups, each poles and zeros, a table or a FIR filter."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from vestnik.errors import BadInput
from vestnik.formats.lines import read_lines
from vestnik.formats.metadata.stages import Listed, PolesZeros, Variable

MAX_LINES = 200_000
_HEADING = re.compile(r"(theoretical|measured)\s+(\d{1,6})\s+(.*)", re.IGNORECASE)
_KINDS = ("paz", "fap", "fir", "iir")

_Lines = Iterator[tuple[int, str]]


@dataclass(frozen=True, slots=True)
class Digital:
    rate_hz: float
    decimation: int
    numerator: tuple[float, ...]
    denominator: tuple[float, ...]


Group = PolesZeros | Listed | Digital


@dataclass(frozen=True, slots=True)
class _Headed:
    is_measured: bool
    number: int
    is_complete: bool
    group: Group


def read_groups(path: Path) -> list[Group]:
    """The groups to multiply together."""
    numbered = enumerate(islice(read_lines(path), MAX_LINES), 1)
    lines = ((number, text) for number, line in numbered if (text := line.partition("#")[0].strip()))
    groups = [_group(number, text, lines) for number, text in lines]
    if not groups:
        raise BadInput("it holds no paz, fap or fir group")
    return _chosen(groups)


def _chosen(groups: list[_Headed]) -> list[Group]:
    """A file may give one stage twice, or the whole response beside its stages."""
    measured = {each.number for each in groups if each.is_measured}
    groups = [each for each in groups if each.is_measured or each.number not in measured]
    complete = [each for each in groups if each.is_complete]
    return [each.group for each in complete[:1] or groups]


def _group(number: int, text: str, lines: _Lines) -> _Headed:
    heading = _HEADING.fullmatch(text)
    words = heading[3].lower().split() if heading else []
    kind = next((word for word in words if word in _KINDS), None)
    if heading is None or kind is None:
        cause = f"{text[:40]!r} is not the heading of a group, such as 'theoretical 1 instrument paz'"
        raise BadInput(cause, place=f"line {number}")
    if kind == "iir":
        raise BadInput("iir groups are not supported", place=f"line {number}")
    group = {"paz": _poles_and_zeros, "fap": _table, "fir": _digital}[kind](lines)
    is_complete = words[0] == "complete" or (kind == "fap" and int(heading[2]) == 0)
    return _Headed(heading[1].lower() == "measured", int(heading[2]), is_complete, group)


def _poles_and_zeros(lines: _Lines) -> Group:
    factor = _numbers(lines, 1)[0]
    poles, zeros = (tuple(complex(*row[:2]) for row in _list(lines, 2)) for _ in range(2))
    return PolesZeros(Variable(), zeros, poles, factor or 1.0, None)


def _table(lines: _Lines) -> Group:
    rows = sorted({row[0]: row[:3] for row in _list(lines, 3) if row[0] > 0}.values())
    if len(rows) < 2:
        raise BadInput("its table lists fewer than two frequencies")
    return Listed(*zip(*rows, strict=True))


def _digital(lines: _Lines) -> Group:
    rate_hz, decimation, *_ = *_numbers(lines, 1), 1.0
    numerator, denominator = (tuple(row[0] for row in _list(lines, 1)) for _ in range(2))
    return Digital(rate_hz, max(round(decimation), 1), numerator, denominator)


def _list(lines: _Lines, columns: int) -> Iterable[list[float]]:
    return [_numbers(lines, columns) for _ in range(int(_numbers(lines, 1)[0]))]


def _numbers(lines: _Lines, least: int) -> list[float]:
    """The numbers that the next line starts with; remarks may follow them."""
    if (line := next(lines, None)) is None:
        raise BadInput("it ends in the middle of a group")
    numbers = []
    for word in line[1].lower().replace("d", "e").split():
        try:
            numbers.append(float(word))
        except ValueError:
            break
    if len(numbers) < least or not all(map(math.isfinite, numbers)):
        raise BadInput(f"{line[1][:40]!r} should start with {least} number(s)", place=f"line {line[0]}")
    return numbers
