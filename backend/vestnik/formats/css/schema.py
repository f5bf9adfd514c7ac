"""The columns of each table, with the widths of CSS 3.0. Real files drift from these widths."""

from dataclasses import dataclass
from enum import StrEnum

NAME = "CSS 3.0"


class Kind(StrEnum):
    INTEGER = "i"
    REAL = "f"
    KEY = "k"
    """One word that is never left blank."""
    WORD = "w"
    TEXT = "t"
    """May hold spaces."""

    @property
    def is_number(self) -> bool:
        return self in (Kind.INTEGER, Kind.REAL)


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    kind: Kind
    width: int


Columns = tuple[Column, ...]


def _columns(text: str) -> Columns:
    pairs = (column.split(":") for column in f"{text} lddate:t17".split())
    return tuple(Column(name, Kind(form[0]), int(form[1:])) for name, form in pairs)


_FORMS = {
    "wfdisc": [
        "sta:k6 chan:k8 time:f17 wfid:i8 chanid:i8 jdate:i8 endtime:f17 nsamp:i8 samprate:f11 calib:f16 "
        "calper:f16 instype:t6 segtype:w1 datatype:k2 clip:w1 dir:t64 dfile:t32 foff:i10 commid:i8"
    ],
    "site": [
        "sta:k6 ondate:i8 offdate:i8 lat:f9 lon:f9 elev:f9 staname:t50 statype:w4 refsta:w6 "
        "dnorth:f9 deast:f9"
    ],
    "sitechan": [
        "sta:k6 chan:k8 ondate:i8 chanid:i8 offdate:i8 ctype:w4 edepth:f9 hang:f6 vang:f6 descrip:t50"
    ],
    "sensor": [
        "sta:k6 chan:k8 time:f17 endtime:f17 inid:i8 chanid:i8 jdate:i8 calratio:f16 calper:f16 "
        "tshift:f6 instant:w1"
    ],
    "instrument": [
        "inid:i8 insname:t50 instype:t6 band:w1 digital:w1 samprate:f11 ncalib:f16 ncalper:f16 "
        "dir:t64 dfile:t32 rsptype:k6"
    ],
    "affiliation": ["net:k8 sta:k6"],
    "snetsta": ["snet:k8 fsta:k6 sta:k6"],
    "schanloc": ["sta:k6 fchan:k8 loc:w8 chan:k8"],
    # Antelope keeps a review flag in the last four places of etype.
    "origin": [
        "lat:f9 lon:f9 depth:f9 time:f17 orid:i8 evid:i8 jdate:i8 nass:i4 ndef:i4 ndp:i4 grn:i8 srn:i8 "
        "etype:t7 depdp:f9 dtype:w1 mb:f7 mbid:i8 ms:f7 msid:i8 ml:f7 mlid:i8 algorithm:t15 auth:t15 "
        "commid:i8"
    ],
    "origerr": [
        "orid:i8 sxx:f15 syy:f15 szz:f15 stt:f15 sxy:f15 sxz:f15 syz:f15 stx:f15 sty:f15 stz:f15 "
        "sdobs:f9 smajax:f9 sminax:f9 strike:f6 sdepth:f9 stime:f8 conf:f5 commid:i8"
    ],
    "event": [
        "evid:i8 evname:t15 prefor:i8 auth:t15 commid:i8",
        "evid:i9 evname:t32 prefor:i9 auth:t15 commid:i9",
    ],
    "assoc": [
        "arid:i8 orid:i8 sta:k6 phase:w8 belief:f4 delta:f8 seaz:f7 esaz:f7 timeres:f8 timedef:w1 "
        "azres:f7 azdef:w1 slores:f7 slodef:w1 emares:f7 wgt:f6 vmodel:t15 commid:i8"
    ],
    "arrival": [
        "sta:k6 time:f17 arid:i8 jdate:i8 stassid:i8 chanid:i8 chan:w8 iphase:t8 stype:w1 deltim:f6 "
        "azimuth:f7 delaz:f7 slow:f7 delslo:f7 ema:f7 rect:f7 amp:f10 per:f7 logat:f7 clip:w1 fm:w2 "
        "snr:f10 qual:w1 auth:t15 commid:i8"
    ],
    "netmag": [
        "magid:i8 net:w8 orid:i8 evid:i8 magtype:w6 nsta:i8 magnitude:f7 uncertainty:f7 auth:t15 commid:i8"
    ],
    "stamag": [
        "magid:i8 sta:k6 arid:i8 orid:i8 evid:i8 phase:w8 magtype:w6 magnitude:f7 uncertainty:f7 "
        "auth:t15 commid:i8",
        "magid:i8 sta:k6 arid:i8 orid:i8 evid:i8 phase:w8 delta:f8 magtype:k6 magnitude:f7 uncertainty:f7 "
        "auth:t15 commid:i8",
        "magid:i9 ampid:i9 sta:k6 arid:i9 orid:i9 evid:i9 phase:w8 delta:f8 magtype:k6 magnitude:f7 "
        "uncertainty:f7 magres:f7 magdef:w1 mmodel:t15 auth:t15 commid:i9",
    ],
    "amplitude": [
        "ampid:i9 arid:i9 parid:i9 chan:w8 amp:f11 per:f7 snr:f10 amptime:f17 time:f17 duration:f7 "
        "bandw:f7 amptype:w8 units:w15 clip:w1 inarrival:w1 auth:t15"
    ],
}

TABLES = {table: tuple(map(_columns, forms)) for table, forms in _FORMS.items()}
"""Each table that is read, with every set of columns that it is known to come in."""

_UNUSED = (
    "apma arrival_tshift beam calibration chan_groups deployment detection dlsensor emodel fkgrid fplane "
    "gregion instrument_type lastid moment mt network parrival predarr predmech remark sensormodel "
    "specdisc sregion stage stassoc trigger wfconv wfmeas wfmgme wfrms wftag wftape wftar"
)
UNUSED_TABLES = frozenset(_UNUSED.split())
