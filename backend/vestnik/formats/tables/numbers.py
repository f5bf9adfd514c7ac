"""Numbers and angles as people type them."""

import math
import re
import unicodedata

from vestnik.errors import BadInput

_MINUS_SIGNS = str.maketrans("−–—‐‑", "-----")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.’])\d{3}(\1\d{3})*([.,]\d*)?")
_SIDES = {
    "latitude": {"n": 1, "north": 1, "с": 1, "сш": 1, "се": 1, "s": -1, "south": -1, "ю": -1, "юш": -1},
    "longitude": {
        "e": 1,
        "east": 1,
        "е": 1,
        "в": 1,
        "вд": 1,
        "шб": 1,
        "w": -1,
        "west": -1,
        "з": -1,
        "зд": -1,
    },
}
_PART = r"\d+(?:[.,]\d*)?|[.,]\d+"
_ANGLE = re.compile(
    rf"(?P<before>[^\W\d_]*) ?(?P<sign>[-+]?) ?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°d:] ?|[ -])(?P<minutes>{_PART})(?:(?: ?['m:] ?|[ -])(?P<seconds>{_PART}))?)?"
    r"""(?: ?(?:°|deg|'{1,2}|"))? ?(?P<after>(?:[^\W\d_][. ]{0,2})*)"""
)
_ANGLE_ADVICE = "Write it as 43.25 or 43°15'00\"."
_MARKS = str.maketrans({"º": "°", "˚": "°", "′": "'", "’": "'", "´": "'", "″": '"', "”": '"'})


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else f"{text[:40]}...")


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.translate(_MARKS)).translate(_MINUS_SIGNS).split())


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.replace(",", ".")))


def decimal_mark(text: str) -> str | None:
    """The mark in a number that is too small to have thousands."""
    match = re.fullmatch(r"[-+]?\d*([.,])\d+", text)
    return match[1] if match else None


def parse_number(text: str, name: str, *, decimal: str | None = None, may_be_large: bool = False) -> float:
    """`decimal` is the file's decimal mark, which settles `1,234` where a value may run to thousands."""
    digits = _plain(text)
    if grouped := _GROUPED.fullmatch(digits):
        mark, is_sure = grouped[1], grouped[1] not in ".," or grouped[2] or grouped[3]
        if may_be_large and not is_sure and decimal is None and mark == ",":
            raise BadInput(
                f"{name} {quoted(text)} could have a decimal comma or thousands. Leave out the comma."
            )
        if is_sure or (may_be_large and decimal not in (None, mark)):
            digits = digits.replace(mark, "")
    digits = digits.replace(",", ".")
    if not _NUMBER.fullmatch(digits) or not math.isfinite(value := float(digits)):
        raise BadInput(f"{name} {quoted(text)} is not a number")
    return value


def side_sign(axis: str, text: str) -> int | None:
    """+1 for north or east, -1 for south or west."""
    return _SIDES[axis].get(re.sub(r"[. ]", "", text.casefold()))


def parse_angle(text: str, axis: str, *, heading_sign: int = 1) -> float:
    """A latitude or longitude in degrees, or degrees, minutes and seconds, with a sign or a hemisphere."""
    plain = _plain(text)
    if _NUMBER.fullmatch(number := plain.replace(",", ".")):
        return heading_sign * float(number)
    if len(plain) > 60 or (match := _ANGLE.fullmatch(plain)) is None:
        raise BadInput(f"{quoted(text)} is not a {axis}. {_ANGLE_ADVICE}")
    parts = [float(part.replace(",", ".")) for part in match.group("degrees", "minutes", "seconds") if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise BadInput(f"{axis} {quoted(text)} has minutes or seconds that cannot be right")
    sign = -heading_sign if match["sign"] == "-" else heading_sign
    if side := match["before"] + match["after"]:
        if (stated := side_sign(axis, side)) is None:
            is_swapped = any(side_sign(other, side) for other in _SIDES)
            advice = "Are latitude and longitude swapped?" if is_swapped else _ANGLE_ADVICE
            raise BadInput(f"{quoted(text)} is not a {axis}. {advice}")
        if match["sign"] == "-" and stated > 0:
            raise BadInput(f"{axis} {quoted(text)} has a minus sign that contradicts its hemisphere")
        sign = stated
    return sign * round(sum(part / 60**place for place, part in enumerate(parts)), 9)
