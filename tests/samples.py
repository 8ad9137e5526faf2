"""One small invented file in each format."""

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
}
"""Each has one node that moves for 10 s."""

HALFWAY = dict.fromkeys(TRACES, (250.5, 400)) | dict.fromkeys(("gpx", "eel"), (111.3195, 55.2871))
"""At 5 s. On the equator, a degree east is 111,319.5 m and a degree north 110,574.3 m."""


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
"""What each of those holds."""
