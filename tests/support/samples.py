"""One small invented file in each format."""

import io
import zipfile
from datetime import datetime

import openpyxl

TRACES = {
    "ns2": """\
$node_(7) set X_ 100.5
$node_(7) set Y_ 200.0
$ns_ at 0.0 "$node_(7) setdest 400.5 600.0 50.0"
""",
    "bonnmotion": "0.0 100.5 200.0 10.0 400.5 600.0\n",
    "one": "5 50 -10 900 20 900\n5 7 90.5 220\n15 7 390.5 620\n",
    "csv": "time,id,x,y\n0,Zürich,100.5,200\n10,Zürich,400.5,600\n",
    "sumo": """\
<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
  <timestep time="0.00"><vehicle id="Zürich" x="100.5" y="200" speed="1"/></timestep>
  <timestep time="10.00"><vehicle id="Zürich" x="400.5" y="600" speed="1"/></timestep>
</fcd-export>
""",
    "gpx": """\
<?xml version="1.0"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>
  <trkpt lat="0" lon="30"><time>2024-05-01T10:00:00Z</time></trkpt>
  <trkpt lat="0.001" lon="30.002"><time>2024-05-01T12:00:10+02:00</time></trkpt>
</trkseg></trk></gpx>
""",
    "eel": """\
0.0 nem:7 location gps 0.0,30.0,0.0
5.0 nem:7 pathloss nem:8,90
10.0 nem:7 location gps 0.001,30.002,0.0,msl
""",
    "sumo as csv": """\
timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_speed
0.00;Zürich;100.5;200;50
10.00;Zürich;400.5;600;50
20.00;;;;
""",
    "nmea": """\
$GPRMC,100000.00,A,0000.0000,N,03000.0000,E,9.7,63.6,010524,,,A*63
$GPGGA,100010.00,0000.0600,N,03000.1200,E,1,08,1.1,0.0,M,0.0,M,,*52
""",
    "kml": """\
<kml xmlns:gx="http://www.google.com/kml/ext/2.2"><Placemark><name>Zürich</name><gx:Track>
  <when>2024-05-01T10:00:00Z</when><when>2024-05-01T12:00:10+02:00</when>
  <gx:coord>30 0 0</gx:coord><gx:coord>30.002 0.001 0</gx:coord>
</gx:Track></Placemark></kml>
""",
    "kml of points": """\
<kml><Folder><name>Zürich</name>
  <Placemark><TimeStamp><when>2024-05-01T10:00:00Z</when></TimeStamp>
    <Point><coordinates>30,0</coordinates></Point></Placemark>
  <Placemark><TimeStamp><when>2024-05-01T10:00:10Z</when></TimeStamp>
    <Point><coordinates>30.002,0.001</coordinates></Point></Placemark>
</Folder></kml>
""",
    "plt": """\
Geolife trajectory
WGS 84
Altitude is in Feet
Reserved 3
0,2,255,My Track,0,0,2,8421376
0
0,30,0,-777,45413.4166666667,2024-05-01,10:00:00
0.001,30.002,0,-777,45413.4167824074,2024-05-01,10:00:10
""",
}
"""A trace in each format, with one node that moves for 10 s."""

IN_DEGREES = ("gpx", "eel", "nmea", "kml", "kml of points", "plt")
HALFWAY = dict.fromkeys(TRACES, (250.5, 400)) | dict.fromkeys(IN_DEGREES, (111.3195, 55.2871))
"""Each trace's place at 5 s.

On the equator, a degree east is 111,319.5 m and a degree north 110,574.3 m.
"""


def zipped(members):
    """A zip archive of {name: text or bytes}, with the same bytes each time."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def saved_workbook(**sheets):
    """An .xlsx file as openpyxl saves it, from the rows of each sheet."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def workbook_members(**sheets):
    """The parts of the .xlsx file that `saved_workbook` makes, by name."""
    with zipfile.ZipFile(io.BytesIO(saved_workbook(**sheets))) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    # Without the time of saving, the bytes are the same each time.
    return members | {"docProps/core.xml": "<coreProperties/>"}


def workbook(**sheets):
    return zipped(workbook_members(**sheets))


SHEET = "xl/worksheets/sheet1.xml"
WORKBOOK = workbook_members(
    fleet=[
        ["time", "id", "x", "y"],
        [datetime(2024, 5, 1, 10, 0, 0), "Zürich", 100.5, 200],
        [datetime(2024, 5, 1, 10, 0, 10), "Zürich", 400.5, 600],
    ]
)
ARCHIVES = {
    "xlsx": zipped(WORKBOOK),
    "kmz": zipped({"doc.kml": TRACES["kml"], "files/icon.png": b"\x89PNG"}),
    "zipped csv": zipped({"fleet.csv": TRACES["csv"]}),
}
"""Traces like those of `TRACES`, in zipped formats."""


def sndlib(time, *demands):
    entries = "".join(
        f'<demand id="d"><source>{source}</source><target>{target}</target>'
        f"<demandValue> {rate} </demandValue></demand>\n"
        for source, target, rate in demands
    )
    return (
        '<?xml version="1.0"?>\n<network xmlns="http://sndlib.zib.de/network">\n'
        f"<meta><time>{time}</time></meta>\n<demands>\n{entries}</demands></network>\n"
    )


DEMANDS = {
    "changes": "time_s,source,target,rate\n0,a,Zürich,1.5\n0,Zürich,c,2\n",
    "matrix": ",a,Zürich,c\na,0,1.5,0\nZürich,0,0,2\nc,0,0,0\n",
    "sndlib": sndlib("20240501-1000", ("a", "Zürich", 1.5), ("Zürich", "c", 2)),
}
PROFILE = {("a", "Zürich"): 1.5, ("Zürich", "c"): 2}
"""The traffic profile that each of `DEMANDS` holds."""
