"""What a column's heading means: its role, and the unit that it names."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

# Headings are compared without case, spaces or punctuation, and without a unit at their end.
_ALIASES = {
    "station": "sta stn stationcode stacode stationid станция кодстанции станциякоды бекет",
    "code": "код коды",
    "network": "net networkcode netcode сеть кодсети желі желікоды",
    "location": "loc locationcode locid",
    "channel": "chan cha channelcode канал арна",
    "name": "site sitename stationname staname название названиестанции наименование имя атауы аты "
    "станцияатауы",
    "latitude": "lat stla evla широта шир φ ϕ ендік ендігі",
    "longitude": "lon long lng stlo evlo долгота долг λ бойлық бойлығы",
    "latitude_minutes": "latmin latitudemin latitudeminutes широтамин",
    "latitude_seconds": "latsec latitudesec latitudeseconds широтасек",
    "latitude_side": "ns lathem lathemisphere latdir",
    "longitude_minutes": "lonmin longmin longitudemin longitudeminutes долготамин",
    "longitude_seconds": "lonsec longsec longitudesec longitudeseconds долготасек",
    "longitude_side": "ew lonhem lonhemisphere londir",
    "elevation": "elev ele altitude alt height stel высота высотанадуровнемморя альтитуда биіктік биіктігі",
    "depth": "dep evdp focaldepth глубина глуб глубинаочага тереңдік тереңдігі",
    "h": "н",
    "start": "starttime startdate ondate opened датаоткрытия открыта начало басталуы",
    "end": "endtime enddate offdate closed датазакрытия закрыта конец аяқталуы",
    "time": "datetime dateandtime origintime eventtime arrivaltime picktime onsettime timestamp epoch "
    "epochtime unixtime ot t0 время датавремя датаивремя времявочаге времявступления времяприхода "
    "уақыт уақыты күніменуақыты ошақтағыуақыт",
    "date": "origindate eventdate arrivaldate jdate дата күні",
    "year": "yr yyyy год жыл жылы",
    "month": "mon mo месяц мес ай айы",
    "day": "dy dd день число күн",
    "day_of_year": "doy jday julday julianday деньгода",
    "hour": "hr hh hours час часы ч сағат",
    "minute": "min mi mn minutes минута минуты мин минут",
    "second": "sec ss seconds секунда секунды сек с секунд",
    "mm": "",
    "zone": "timezone tz utcoffset часовойпояс пояс",
    "magnitude": "mag m м магнитуда магнитудасы",
    "magnitude_type": "magtype mtype типмагнитуды магнитудатүрі",
    "magnitude_error": "magerror magerr magnitudeuncertainty",
    "energy_class": "k kp kr к кр class класс класск энергетическийкласс энергетическийкласск "
    "energyclassk энергетикалықкласс",
    "event_type": "type etype тип типсобытия природа түрі оқиғатүрі",
    "author": "auth agency locationsource автор агентство авторы",
    "description": "place region locationname eventlocationname район регион место описание аймақ",
    "id": "eventid evid",
    "phase": "iphase phasehint phasename фаза фазасы волна типволны",
    "back_azimuth": "baz backaz обратныйазимут керіазимут",
    "azimuth": "az azim азимут",
    "slowness": "slow медленность баяулық",
    "velocity": "apparentvelocity кажущаясяскорость",
    "snr": "",
    "amplitude": "amp амплитуда",
    "period": "per период",
    "time_error": "timeuncertainty deltim",
    "simulated": "",
}
_ROLES = {name: role for role, names in _ALIASES.items() for name in (role.replace("_", ""), *names.split())}
_MAGNITUDE_SCALE = re.compile(r"(?:mag(?:nitude)?|магнитуда)?(m(?:l[hv]?|b|s|w[a-z]?|d|c|pva?|psp))")
_UNIT = re.compile(
    r"deg(rees?)?|dec(imal)?|dd|dms|wgs|k?m|(kilo)?met(er|re)s?|ft|feet|mi(les)?|asl|masl|s|sec(onds)?|ms|per"
    r"|[nu]m|in|[new]|north|south|east|west|utc|gmt|ut|z|iso|local|lt|msk|\d+"
    r"|град(усы|усах)?|к?м|(кило)?метр(ы|ах)?|[сювзшд]|сш|юш|вд|зд|сек|нм|мкм|по|гринвичу|мск|местное|жергілікті"
)
_WORD = re.compile(r"[^\W_]+")
_REMARK = re.compile(r"[(\[,]")
_LOOKALIKES = str.maketrans("Мм", "Mm")
_LONGEST_HEADING = 120


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    heading: str
    role: str
    unit: tuple[str, ...] = ()
    """The words after the name, in lower case."""
    scale: str | None = None
    """For a column headed by a kind of magnitude, such as `mb`."""

    @property
    def is_local_time(self) -> bool:
        return not {"local", "lt", "местное", "жергілікті"}.isdisjoint(self.unit)


def words_of(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().replace("ё", "е")
    return _WORD.findall(plain.replace("\u200b", "").replace("\xad", ""))


def is_unit(text: str) -> bool:
    return not any(c.isdigit() for c in text) and all(map(_UNIT.fullmatch, words_of(text)))


def columns_of(headings: Sequence[str]) -> list[Column]:
    """The columns whose headings mean something here."""
    named = (_column(index, text) for index, text in enumerate(headings) if len(text) <= _LONGEST_HEADING)
    columns = [column for column in named if column]
    return [replace(column, role=_role_among(column, columns)) for column in columns]


def _column(index: int, heading: str) -> Column | None:
    name, *remark = _REMARK.split(heading, maxsplit=1)
    words, after = words_of(name), words_of("".join(remark))
    if words[:1] in (["utc"], ["gmt"], ["local"], ["местное"], ["жергілікті"]):
        words = [*(words[1:] or ["time"]), words[0]]
    if (whole := "".join(words + after)) in _ROLES:
        return Column(index, heading, _ROLES[whole])
    if scale := _MAGNITUDE_SCALE.fullmatch(whole.translate(_LOOKALIKES)) or _MAGNITUDE_SCALE.fullmatch(whole):
        return Column(index, heading, "scale", scale=_as_written(scale[1], heading))
    for length in range(len(words), 0, -1):
        if role := _ROLES.get("".join(words[:length])):
            return Column(index, heading, role, (*words[length:], *after))
        if not _UNIT.fullmatch(words[length - 1]):
            break
    return _run_together(index, heading, whole)


def _run_together(index: int, heading: str, whole: str) -> Column | None:
    """Such as `DepthKm` and `SlownessSDeg`."""
    for unit in (("s", "km"), ("s", "deg"), ("km",), ("m",), ("deg",), ("utc",), ("nm",)):
        name = whole.removesuffix("".join(unit))
        if len(name) >= 3 and name in _ROLES:
            return Column(index, heading, _ROLES[name], unit)
    return None


def _as_written(scale: str, heading: str) -> str:
    """Capitals matter here: mb and mB are different scales."""
    written = re.findall(scale, heading.translate(_LOOKALIKES), re.IGNORECASE)
    return written[-1] if written else scale


def _role_among(column: Column, columns: list[Column]) -> str:
    """Some headings mean different things in different company."""
    roles = {other.role for other in columns}
    match column.role:
        case "mm":
            is_late = any(other.role == "hour" and other.index < column.index for other in columns)
            return "minute" if is_late else "month"
        case "h" if "minute" in roles and "hour" not in roles and not column.unit:
            return "hour"
        case "h":
            return "elevation" if roles & {"station", "code"} and "phase" not in roles else "depth"
        case "day" if not roles & {"year", "month", "mm", "date"}:
            return "date"
        case "station" if "code" in roles and "name" not in roles:
            return "name"
        case "code" if "station" not in roles or "name" not in roles:
            return "station"
        case "azimuth" if roles & {"slowness", "velocity"}:
            # On its own it is usually the direction from the event, but an array measures these together.
            return "back_azimuth" if "back_azimuth" not in roles else "azimuth"
    return column.role
