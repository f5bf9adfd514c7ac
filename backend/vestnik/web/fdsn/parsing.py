"""From a URL's parameters and a POST's body to checked parameters and selections."""

from collections.abc import Iterable
from typing import TypeVar

from pydantic import ValidationError

from vestnik.formats.text import decode_text
from vestnik.web.fdsn.parameters import SHORT_NAMES, Channels, Parameters, Selection
from vestnik.web.fdsn.service import Refusal, TooMuch

P = TypeVar("P", bound=Parameters)
Pairs = Iterable[tuple[str, str]]

MAX_BODY_BYTES = 4_000_000
MAX_LINES = 20_000

_CODES = ("network", "station", "location", "channel")
_TIMES = ("starttime", "endtime")


def parse_get(model: type[P], pairs: Pairs) -> tuple[P, list[Selection]]:
    asked = _checked(model, _by_long_name(pairs))
    return asked, [Selection.of(asked)] if isinstance(asked, Channels) else []


def parse_post(model: type[P], in_url: Pairs, body: bytes) -> tuple[P, list[Selection]]:
    """`key=value` lines, then `NET STA LOC CHA START END` lines. A line without times takes the keys'."""
    numbered = enumerate(map(str.strip, decode_text(body).split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line and not line.startswith("#")]
    if len(lines) > MAX_LINES:
        raise TooMuch(f"The request has {len(lines):,} lines, and {MAX_LINES:,} are allowed.")
    settings = [line.partition("=") for _, line in lines if "=" in line]
    given = _by_long_name([*in_url, *((name, value.strip()) for name, _, value in settings)])
    if misplaced := next((name for name in _CODES if name in given), None):
        raise Refusal(f"{misplaced}: in a POST, codes go on lines of NET STA LOC CHA START END.")
    asked = _checked(model, given)
    times = {name: given[name] for name in _TIMES if name in given}
    selections = [_selection(number, line, times) for number, line in lines if "=" not in line]
    if not selections:
        raise Refusal("The body selects nothing: add lines of NET STA LOC CHA START END.")
    return asked, list(dict.fromkeys(selections))


def _selection(number: int, line: str, times: dict[str, str]) -> Selection:
    fields = line.split()
    if len(fields) not in (4, 6):
        raise Refusal(
            f"line {number}: it has {len(fields)} fields. "
            "Write NET STA LOC CHA START END, with -- for a blank location."
        )
    given = {name: field for name, field in zip(_CODES + _TIMES, fields, strict=False) if field != "*"}
    return Selection.of(_checked(Channels, times | given, f"line {number}, "))


def _by_long_name(pairs: Pairs) -> dict[str, str]:
    given: dict[str, str] = {}
    for typed, value in pairs:
        name = typed.strip().lower()
        if (name := SHORT_NAMES.get(name, name)) in given:
            raise Refusal(f"{name[:40]}: it is given more than once.")
        given[name] = value
    return given


def _checked(model: type[P], given: dict[str, str], place: str = "") -> P:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        cause = "there is no such parameter" if first["type"] == "extra_forbidden" else first["msg"]
        name = f"{str(first['loc'][0])[:40]}: " if first["loc"] else ""
        raise Refusal(f"{place}{name}{cause.removeprefix('Value error, ')}.") from None
