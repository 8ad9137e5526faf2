"""Fixes that are passed over, the symptoms of a misread, and what `check` shows."""

import pytest

from tests.support.logs import lines
from tests.support.runs import relaysim

GOOD = [f"2024-05-17 12:00:{10 * k:02},{50 + k / 1000},9,A" for k in range(6)]


def with_third(*rows):
    return " / ".join(["time,lat,lon,status", *GOOD[:2], *rows, *GOOD[2:]])


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2024-05-17 12:00:15,,,A", "blank or void"),
        ("2024-05-17 12:00:15,50.0015,,A", "blank or void"),
        ("2024-05-17 12:00:15,NaN,NULL,A", "blank or void"),
        ("2024-05-17 12:00:15,No Fix,*****,A", "blank or void"),
        ("2024-05-17 12:00:15,91,181,A", "blank or void"),
        ("2024-05-17 12:00:15,91,0,A", "blank or void"),
        ("2024-05-17 12:00:15,-999,-999,A", "blank or void"),
        ("2024-05-17 12:00:15,0,0,A", "at 0, 0"),
        ("2024-05-17 12:00:15,0.000000N,0.000000E,A", "at 0, 0"),
        ("1970-01-01 00:00:00,50.5,9.5,A", "dated years"),
        ("2004-10-01 12:00:15,50.5,9.5,A", "dated years"),
        ("2080-01-06 00:00:15,50.5,9.5,A", "dated years"),
    ],
)
def test_what_is_no_fix_is_passed_over_with_one_notice(log, row, reason):
    text = with_third(row, row)
    assert log.tracks(text) == {"log": [(10 * k, 9, 50 + k / 1000) for k in range(6)]}
    (notice,) = log.warnings(text)
    assert "passed over 2 fixes" in notice and reason in notice and "log.csv:4" in notice


@pytest.mark.parametrize(
    "text", ["t,x,y / 0,-90,0 / 9,0,0 / 18,90,0", "t,lat,lon / 0,0,-0.001 / 9,0,0 / 18,0,0.001"]
)
def test_a_track_may_pass_through_zero(log, text):
    assert log.tracks(text)["log"][1] == (9, 0, 0)


@pytest.mark.parametrize("wrong", [{0}, {3}, {7}, {3, 4}, {1, 5}])
def test_max_speed_passes_over_the_fixes_that_need_more(log, wrong):
    rows = [f"{10 * k},{100 * k},{9000 if k in wrong else 0}" for k in range(8)]
    text = " / ".join(["t,x,y", *rows])
    kept = [(10 * k, 100 * k, 0) for k in range(8) if k not in wrong]
    assert log.tracks(text, max_speed="72 km/h") == {"log": kept}
    (notice,) = log.warnings(text, max_speed=20)
    assert f"over {len(wrong)} fix" in notice and f"log.csv:{min(wrong) + 2}" in notice


CLEAN = with_third()
SWAPPED = {"origin": {"latitude": 9, "longitude": 50}}


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (with_third("2024-05-17 12:00:15,50.1,9,A"), {}, ["log.csv:4", "back", "max_speed"]),
        ("t,x,y / 0,0,0 / 1,5000,0 / 2,10000,0", {}, ["5,000 m/s", "time_unit"]),
        ("t,x,y / 0,0,0 / 1,9,0 / 2,18,0 / 3,9000,0", {}, ["log.csv:5", "max_speed"]),
        ("t,x,y / 0,0,0 / 9000,90,0 / 18000,180,0", {}, ["36 m an hour", "time_unit"]),
        ("t,bus,x,y / 0,a,0,0 / 1,b,50,0 / 2,c,99,0", {}, ["one fix each", "columns: {id"]),
        ("t,x,y / 0,0,0 / 5e8,900,0", {}, ["16 years", "time_unit"]),
        ("t,x,y / 0,0,0 / 50000,90000,0", {}, ["only 100 s", "duration", "time_unit"]),
        ("t,lat,lon / 0,50,9 / 0,50.01,9 / 0,50,9.01 / 0,50.02,9", {}, ["one time", "columns."]),
        ("t,x,y / 0,9,50 / 60,9.01,50", {}, ["tiny", "geographic"]),
        ("t,id,lat,lon / 0,a,50,9 / 0,b,9,50", {}, ["vast", "order of latitude"]),
        (CLEAN, SWAPPED, ["origin", "km from the nodes"]),
    ],
)
def test_each_symptom_gets_one_warning(log, text, settings, words):
    (warning,) = log.warnings(text, settings)
    assert all(word in warning for word in words), warning


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        " / ".join(["time,lat,lon,status", *GOOD[::-1]]),
        " / ".join(["time,lat,lon,status", *GOOD[::2], *GOOD[1::2]]),
        " / ".join(["time,lat,lon,status", *sorted(GOOD * 2)]),
        "t,id,x,y / 0,a,0,0 / 0,b,500,0 / 0,c,0,500",
        "t,lat,lon / 0,50,9 / 10,50.00002,9",
        "t,x,y / 0,0,0 / 10,2500,0 / 20,5000,0",
        "t,x,y / 0,0,0 / 50,500,0 / 100,0,0",
        "t,x,y / 0,0,0 / 10,0,0 / 10,900,0 / 20,900,0",
    ],
)
def test_a_clean_file_gets_none(log, text):
    assert log.warnings(text) == []


def test_check_shows_the_roles_the_dates_and_the_top_speed(write):
    rows = (
        "no,Bus,Date,UTC,East,North / 1,a,17.5.2024,12:00:00,0,0 / 2,a,17.5.2024,12:00:40,300,400"
    )
    write("log.csv", lines(rows))
    scenario = write("s.yaml", "duration: 40\nnodes: [{trace: {file: log.csv}}]")
    shown = " ".join(relaysim("check", scenario).stdout.split())
    assert 'id = "Bus", time = "Date" + "UTC", x = "East", y = "North"' in shown
    assert "2024-05-17 12:00:00 to 2024-05-17 12:00:40 (UTC)" in shown
    assert "top speed 12.5 m/s" in shown


@pytest.mark.parametrize(
    ("day", "is_guess"), [("100114", True), ("1/2/24", True), ("13/2/2024", False)]
)
def test_check_owns_up_to_a_guessed_date(log, day, is_guess):
    (shown,) = log.scenario(f"date,time,x,y / {day},12:00,0,0 / {day},12:01,90,0").traces
    assert ("time_format" in shown) == is_guess
