"""Writers of small CSS 3.0 databases and CSV files, and a reader that gathers a file's batches."""

import struct
from dataclasses import fields

import numpy as np

from vestnik.formats.base import Contents, Source
from vestnik.formats.registry import recognise

LOAD_DATE = "20210219 12:00:00"

# Each column as name, format and null value, after Anderson and others (1990).
CSS = {
    "wfdisc": "sta <6 AAK|chan <8 BHZ|time >17.5f 1064662404.25|wfid >8d|chanid >8d|jdate >8d"
    "|endtime >17.5f|nsamp >8d|samprate >11.7f 40|calib >16.6f 0|calper >16.6f|instype <6|segtype <1"
    "|datatype <2 s4|clip <1|dir <64 .|dfile <32 a.w|foff >10d 0|commid >8d",
    "site": "sta <6 AAK|ondate >8d|offdate >8d|lat >9.4f 42.6375|lon >9.4f 74.4942|elev >9.4f -999"
    "|staname <50|statype <4|refsta <6|dnorth >9.4f 0|deast >9.4f 0",
    "sitechan": "sta <6 AAK|chan <8 BHZ|ondate >8d|chanid >8d|offdate >8d|ctype <4|edepth >9.4f|hang >6.1f"
    "|vang >6.1f|descrip <50",
    "sensor": "sta <6 AAK|chan <8 BHZ|time >17.5f 0|endtime >17.5f 9999999999.999|inid >8d 1|chanid >8d"
    "|jdate >8d|calratio >16.6f 1|calper >16.6f 1|tshift >6.2f 0|instant <1 y",
    "instrument": "inid >8d 1|insname <50|instype <6|band <1|digital <1|samprate >11.7f 40|ncalib >16.6f 0.5"
    "|ncalper >16.6f 1|dir <64 .|dfile <32 shape|rsptype <6 paz",
    "affiliation": "net <8|sta <6 AAK",
    "snetsta": "snet <8|fsta <6|sta <6",
    "schanloc": "sta <6|fchan <8|loc <8|chan <8",
    "origin": "lat >9.4f 50.038|lon >9.4f 87.813|depth >9.4f -999|time >17.5f 1064662404.25|orid >8d 1"
    "|evid >8d|jdate >8d|nass >4d|ndef >4d|ndp >4d|grn >8d|srn >8d|etype <7|depdp >9.4f -999|dtype <1"
    "|mb >7.2f -999|mbid >8d|ms >7.2f -999|msid >8d|ml >7.2f -999|mlid >8d|algorithm <15|auth <15|commid >8d",
    "origerr": "orid >8d 1|"
    + "".join(f"{name} >15.4f|" for name in "sxx syy szz stt sxy sxz syz stx sty stz".split())  # noqa: SIM905
    + "sdobs >9.4f|smajax >9.4f|sminax >9.4f|strike >6.2f|sdepth >9.4f|stime >8.2f|conf >5.3f 0|commid >8d",
    "event": "evid >8d|evname <15|prefor >8d|auth <15|commid >8d",
    "assoc": "arid >8d 1|orid >8d 1|sta <6 AAK|phase <8|belief >4.2f 1|delta >8.3f|seaz >7.2f -999"
    "|esaz >7.2f -999|timeres >8.3f -999|timedef <1|azres >7.1f -999|azdef <1|slores >7.2f -999|slodef <1"
    "|emares >7.1f -999|wgt >6.3f|vmodel <15|commid >8d",
    "arrival": "sta <6 AAK|time >17.5f 1064662584.5|arid >8d 1|jdate >8d|stassid >8d|chanid >8d|chan <8"
    "|iphase <8|stype <1|deltim >6.3f|azimuth >7.2f|delaz >7.2f|slow >7.2f|delslo >7.2f|ema >7.2f"
    "|rect >7.3f|amp >10.1f|per >7.2f|logat >7.2f -999|clip <1|fm <2|snr >10.2f|qual <1|auth <15|commid >8d",
    "netmag": "magid >8d|net <8|orid >8d 1|evid >8d|magtype <6|nsta >8d|magnitude >7.2f|uncertainty >7.2f"
    "|auth <15|commid >8d",
    "stamag": "magid >8d|sta <6 AAK|arid >8d|orid >8d 1|evid >8d|phase <8|magtype <6|magnitude >7.2f"
    "|uncertainty >7.2f|auth <15|commid >8d",
}


def css_line(table, wider=None, **values):
    """`wider` adds places to the named columns."""
    cells = []
    for name, form, *null in map(str.split, CSS[table].split("|")):
        kind = {"d": int, "f": float}.get(form[-1], str)
        value = values.pop(name, kind(null[0] if null else "-" if kind is str else -1))
        cell = format(value, form)
        cells.append(format(cell, f"{form[0]}{len(cell) + (wider or {}).get(name, 0)}"))
    assert not values
    return " ".join([*cells, LOAD_DATE])


def css_table(folder, table, *rows, name=None, wider=None):
    path = folder / (name or f"db.{table}")
    path.write_text("".join(css_line(table, wider, **row) + "\n" for row in rows))
    return path


E1_PACKETS = [("1100", 4, 7), ("0", 7, 9), ("10", 3, 10), ("1101", 5, 12), ("1110", 4, 15), ("1111", 1, 28)]


def e1_block(samples, differences):
    """One block, bit by bit. None for `differences` leaves it uncompressed."""
    if differences is None:
        body, control = np.array(samples, ">i4").tobytes(), 1 << 28
    else:
        values, bits = np.diff(np.array([0] * differences + samples), differences).tolist(), ""
        while values:
            tag, count, width = next(
                p for p in E1_PACKETS if all(abs(v) < 1 << (p[2] - 1) for v in values[: p[1]])
            )
            padded = (values + [0] * count)[:count]
            bits += tag + "".join(format(v % (1 << width), f"0{width}b") for v in padded)
            values = values[count:]
        body, control = int(bits, 2).to_bytes(len(bits) // 8), differences << 24
    return struct.pack(">HHI", len(body) + 8, len(samples), control | samples[-1] & 0xFFFFFF) + body


def format_of(path):
    return recognise(Source.of(path))


def batches(path, fence=None):
    source = Source.of(path, fence=fence)
    return list(recognise(source).read(source))


def read(path, fence=None):
    whole = Contents()
    for batch in batches(path, fence):
        for field in fields(Contents):
            getattr(whole, field.name).extend(getattr(batch, field.name))
    return whole


def companions(path, fence=None):
    source = Source.of(path, fence=fence)
    return {each.name for each in recognise(source).companions(source)}


def csv_file(folder, text, encoding="utf-8"):
    path = folder / "table.csv"
    path.write_bytes(text.encode(encoding))
    return path
