"""However a file was saved, every reader gives what the clean file gives, or says why not."""

import gzip

import pytest
from pytest import approx

from simulator import InputError, load_scenario
from tests.support.runs import along, profiles, traced
from tests.support.samples import DEMANDS, HALFWAY, PROFILE, TRACES

SAVED = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}
SPREADSHEET = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "a title": lambda text: f"Survey of May, 2024\n\n{text}",
    "a padded title": lambda text: f"Survey,,,\n,,,\n{text}",
    "a separator hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "blank rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "padding": lambda text: text.replace(",", " , "),
    "empty last columns": lambda text: text.replace("\n", ",,\n"),
    "quotes": lambda text: "".join(
        ",".join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in text.splitlines()
    ),
    "recased": lambda text: text.replace("time", "TIME").replace("id,x", "Id,X"),
}


@pytest.mark.parametrize("saved", SAVED)
def test_encodings_line_ends_and_compression(write, saved):
    for name, text in TRACES.items():
        ((node, rows),) = traced(write("Zürich", SAVED[saved](text))).items()
        assert node == {"bonnmotion": "0", "ns2": "7", "one": "7", "eel": "7"}.get(name, "Zürich")
        assert along(rows, 5)[:2] == approx(HALFWAY[name], abs=1e-3), name
    for name, text in DEMANDS.items():
        layer = {"model": "file", "file": write(name, SAVED[saved](text))}
        assert profiles(layer) == [(0, PROFILE)], name
    text = "duration: 1\nnodes:\n  - {id: Zürich, position: [0, 0]}\n"
    assert load_scenario(write("s.yaml", SAVED[saved](text))).ids == ["Zürich"]


@pytest.mark.parametrize("saved", SPREADSHEET)
def test_tables_from_spreadsheets(write, saved):
    rows = traced(write("t.csv", SPREADSHEET[saved](TRACES["csv"])))["Zürich"]
    assert along(rows, 5)[:2] == HALFWAY["csv"]
    for name in ("changes", "matrix"):
        layer = {"model": "file", "file": write(name, SPREADSHEET[saved](DEMANDS[name]))}
        assert profiles(layer) == [(0, PROFILE)], name


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ("0;a;1.234,5;2", (1234.5, 2)),
        ("0;a;1,234;2,5", (1.234, 2.5)),
        ("0;a;1,234;2.5", (1234, 2.5)),
    ],
)
def test_one_cell_settles_the_decimal_mark_for_the_file(write, row, place):
    assert along(traced(write("t.csv", f"t;id;x;y\n{row}"))["a"], 0)[:2] == place


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("t;id;x;y\n0;a;1,234;2", "t.csv:2: .* ambiguous: the comma could mark decimals"),
        ("t;id;x;y\n0;a;1.5;2,5", "mixes decimal points and decimal commas"),
        ("t,id,x,y\n0,a,1,5,2,5", "has 6 cells but the header has 4"),
        ("t,id,x,x,y\n0,a,1,2,3", '2 columns named "x"'),
        (b"PK\x03\x04\x14\x00", "is a workbook"),
        (gzip.compress(TRACES["csv"].encode())[:-12], "t.csv: the gzip data is damaged"),
    ],
    ids=lambda value: str(value)[:12] if isinstance(value, str) else "bytes",
)
def test_the_cause_is_named(write, content, cause):
    with pytest.raises(InputError, match=cause):
        traced(write("t.csv", content))


@pytest.mark.parametrize(
    ("first", "second", "seconds"),
    [
        ("12/5/2024 23:59", "13/5/2024 0:01", 120),
        ("5/12/2024 11:59:30 PM", "5/13/2024 12:00:00 AM", 30),
        ("01.02.2024", "01.03.2024", 29 * 86400),
        ("01/02/2024 9:30", "01/02/2024 10:00", 1800),
        ("2024-02-01 9:30", "2024/02/01 10:00:00.5", 1800.5),
    ],
)
def test_dates_as_spreadsheets_write_them(write, first, second, seconds):
    text = f"time,id,x,y,present\n{first},a,0.5,0,1.0\n{second},a,900,0,1.0"
    assert traced(write("t.csv", text))["a"][1][:2] == (seconds, 900)
    if " " in first:
        apart = text.replace("time", "date,time").replace(" ", ",").replace(",PM", " PM")
        assert traced(write("t.csv", apart.replace(",AM", " AM")))["a"][1][0] == seconds
    text = f"time,source,target,rate\n{first},a,c,1\n{second},a,c,2"
    assert profiles({"model": "file", "file": write("d.csv", text)})[1][0] == seconds


def test_an_accent_is_one_letter_however_it_is_stored(write):
    assert list(traced(write("t.csv", TRACES["csv"].replace("ü", "u\u0308")))) == ["Zürich"]
    for name, text in DEMANDS.items():
        layer = {"model": "file", "file": write(name, text.replace("ü", "u\u0308"))}
        assert profiles(layer) == [(0, PROFILE)]


def test_a_guess_at_the_code_page_is_announced(write, caplog):
    traced(write("t.csv", TRACES["csv"].encode("cp1252")))
    assert caplog.text.count("read as Windows-1252") == 1
