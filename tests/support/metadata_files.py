"""Small metadata files that all describe one geophone, whose response is known from physics."""

from pathlib import Path

import numpy as np
import obspy

from vestnik.formats.base import Contents, Source
from vestnik.formats.registry import recognise

OBSPY = Path(obspy.__file__).parent

NATURAL_RAD_S = 2 * np.pi
DAMPING = 0.6
POLE = NATURAL_RAD_S * complex(-DAMPING, np.sqrt(1 - DAMPING**2))
AT_HZ = 5.0
VOLTS = 200.0
COUNTS_A_VOLT = 4e5
GAIN = VOLTS * COUNTS_A_VOLT


def _shape(frequency_hz):
    s = 2j * np.pi * np.asarray(frequency_hz)
    return s**2 / (s**2 + 2 * DAMPING * NATURAL_RAD_S * s + NATURAL_RAD_S**2)


A0 = float(1 / abs(_shape(AT_HZ)))


def geophone(frequency_hz):
    """Counts per m/s, from the equation of a damped mass on a spring."""
    return GAIN * A0 * _shape(frequency_hz)


def units(taken, given):
    return f"<InputUnits><Name>{taken}</Name></InputUnits><OutputUnits><Name>{given}</Name></OutputUnits>"


def stage(number, body, gain=1.0, at_hz=AT_HZ, rate_hz=None, factor=1, correction_s=0.0):
    decimation = (
        f"<Decimation><InputSampleRate>{rate_hz}</InputSampleRate><Factor>{factor}</Factor><Offset>0</Offset>"
        f"<Delay>0</Delay><Correction>{correction_s}</Correction></Decimation>"
    )
    gain = f"<StageGain><Value>{gain}</Value><Frequency>{at_hz}</Frequency></StageGain>"
    return f'<Stage number="{number}">{body}{decimation if rate_hz else ""}{gain}</Stage>'


def poles_zeros(zeros, poles, a0, unit="M/S", kind="LAPLACE (RADIANS/SECOND)", at_hz=AT_HZ):
    roots = "".join(
        f'<{name} number="{n}"><Real>{root.real}</Real><Imaginary>{root.imag}</Imaginary></{name}>'
        for name, values in (("Zero", zeros), ("Pole", poles))
        for n, root in enumerate(values)
    )
    return (
        f"<PolesZeros>{units(unit, 'V')}<PzTransferFunctionType>{kind}</PzTransferFunctionType>"
        f"<NormalizationFactor>{a0}</NormalizationFactor>"
        f"<NormalizationFrequency>{at_hz}</NormalizationFrequency>{roots}</PolesZeros>"
    )


def coefficients(numerator=(), denominator=(), taken="COUNTS"):
    terms = [f"<Numerator>{c}</Numerator>" for c in numerator]
    terms += [f"<Denominator>{c}</Denominator>" for c in denominator]
    kind = "<CfTransferFunctionType>DIGITAL</CfTransferFunctionType>"
    return f"<Coefficients>{units(taken, 'COUNTS')}{kind}{''.join(terms)}</Coefficients>"


def sensitivity(value=GAIN, unit="M/S", more="", at_hz=AT_HZ):
    gain = f"<Value>{value}</Value><Frequency>{at_hz}</Frequency>"
    return f"<InstrumentSensitivity>{gain}{units(unit, 'COUNTS')}{more}</InstrumentSensitivity>"


def response(unit="M/S", volts=VOLTS, stated=None, a0=A0, pole=POLE, kind="LAPLACE (RADIANS/SECOND)"):
    sensor = poles_zeros([0j, 0j], [pole, pole.conjugate()], a0, unit, kind)
    return (
        sensitivity(stated or volts * COUNTS_A_VOLT, unit)
        + stage(1, sensor, volts)
        + stage(2, coefficients(taken="V"), COUNTS_A_VOLT, rate_hz=100.0)
    )


def _place(latitude):
    return f"<Latitude>{latitude}</Latitude><Longitude>70.5</Longitude><Elevation>520.0</Elevation>"


def channel(body=None, code="SHZ", location="00", start="2020-01-01T00:00:00", end=None, latitude=43.1):
    ending = f' endDate="{end}"' if end else ""
    return (
        f'<Channel code="{code}" locationCode="{location}" startDate="{start}"{ending}>{_place(latitude)}'
        "<Depth>3.0</Depth><Azimuth>0.0</Azimuth><Dip>-90.0</Dip><SampleRate>100.0</SampleRate>"
        "<Sensor><Description>Geophone</Description></Sensor>"
        f"<Response>{response() if body is None else body}</Response></Channel>\n"
    )


def station(*channels, code="KKAR", name="Каратау", latitude=43.1, start="2019-01-01T00:00:00"):
    return (
        f'<Station code="{code}" startDate="{start}">{_place(latitude)}<Site><Name>{name}</Name></Site>\n'
        f"{''.join(channels)}</Station>\n"
    )


def stationxml(*stations, network="KZ"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2">'
        "<Source>Test</Source><Created>2024-01-01T00:00:00</Created>\n"
        f'<Network code="{network}">\n{"".join(stations or [station(channel())])}</Network></FDSNStationXML>'
    )


def resp(code="SHZ", start="2020,001,00:00:00.0000", end="No Ending Time", volts=VOLTS, location="00"):
    def gain(number, value):
        return (
            f"B058F03     Stage sequence number: {number}\nB058F04     Gain: {value:E}\n"
            f"B058F05     Frequency of gain: {AT_HZ:E} HZ\nB058F06     Number of calibrations: 0\n#  +--+"
        )

    return f"""# A comment
B050F03     Station:     KKAR
B050F16     Network:     KZ
B052F03     Location:    {location}
B052F04     Channel:     {code}
B052F22     Start date:  {start}
B052F23     End date:    {end}
B053F03     Transfer function type:    A [Laplace Transform (Rad/sec)]
B053F04     Stage sequence number:     1
B053F05     Response in units lookup:  M/S - Velocity in Meters Per Second
B053F06     Response out units lookup: V - Volts
B053F07     A0 normalization factor:   {A0:E}
B053F08     Normalization frequency:   {AT_HZ}
B053F09     Number of zeroes:          2
B053F14     Number of poles:           2
B053F10-13    0  0.0E+00  0.0E+00  0.0E+00  0.0E+00
B053F10-13    1  0.0E+00  0.0E+00  0.0E+00  0.0E+00
B053F15-18    0 {POLE.real:E} {POLE.imag:E}  0.0E+00  0.0E+00
B053F15-18    1 {POLE.real:E} {-POLE.imag:E}  0.0E+00  0.0E+00
{gain(1, volts)}
B054F03     Transfer function type:    D
B054F04     Stage sequence number:     2
B054F05     Response in units lookup:  V - Volts
B054F06     Response out units lookup: COUNTS - Digital Counts
B054F07     Number of numerators:      0
B054F10     Number of denominators:    0
B057F03     Stage sequence number:     2
B057F04     Input sample rate:         1.000000E+02
B057F05     Decimation factor:         1
B057F06     Decimation offset:         0
B057F07     Estimated delay (seconds):     0.0E+00
B057F08     Correction applied (seconds):  0.0E+00
{gain(2, COUNTS_A_VOLT)}
{gain(0, volts * COUNTS_A_VOLT)}
"""


def sacpz(constant=GAIN * A0, **comments):
    header = "".join(f"* {key.replace('_', ' ').upper():18}: {value}\n" for key, value in comments.items())
    poles = f"{POLE.real} {POLE.imag}\n{POLE.real} {-POLE.imag}"
    return f"* *****\n{header}* *****\nZEROS 3\nPOLES 2\n{poles}\nCONSTANT {constant:e}\n"


def seiscomp(more="", version="0.11", end="2021-06-30T24:00:00.0000Z"):
    rate = "<sampleRateNumerator>100</sampleRateNumerator><sampleRateDenominator>1</sampleRateDenominator>"
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/{version}" version="{version}"><Inventory>
<sensor publicID="S" response="P"><model>Geophone</model><unit>M/S</unit></sensor>
<datalogger publicID="D"><gain>{COUNTS_A_VOLT}</gain></datalogger>
<responsePAZ publicID="P"><type>A</type><gain>{VOLTS}</gain><gainFrequency>{AT_HZ}</gainFrequency>
<normalizationFactor>{A0}</normalizationFactor><normalizationFrequency>{AT_HZ}</normalizationFrequency>
<zeros>2(0,0)</zeros><poles>({POLE.real},{POLE.imag}) ({POLE.real},{-POLE.imag})</poles></responsePAZ>
<network publicID="N" code="KZ"><station publicID="T" code="KKAR"><start>2019-01-01T00:00:00Z</start>
<description>Каратау</description><latitude>43.1</latitude><longitude>70.5</longitude>
<elevation>520</elevation><sensorLocation publicID="L" code="00">
<stream code="SHZ" sensor="S" datalogger="D"><start>2020-01-01T00:00:00Z</start><end>{end}</end>{rate}
<gain>{GAIN}</gain><gainFrequency>{AT_HZ}</gainFrequency><gainUnit>M/S</gainUnit></stream>
</sensorLocation></station></network></Inventory>{more}</seiscomp>"""


def read_path(path):
    """All of a file's batches as one."""
    source, whole = Source.of(path), Contents()
    for batch in recognise(source).read(source):
        for name in Contents.__slots__:
            getattr(whole, name).extend(getattr(batch, name))
    return whole


def read(folder, content, name="metadata"):
    (path := folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_path(path)
