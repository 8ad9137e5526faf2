"""Spellings of units of rate, and their factors."""

import pytest

from simulator.inputs.errors import BadValue
from simulator.inputs.rates import RateUnits, rate_unit

SPELLINGS = {
    "Mbit/s": "Mbps,mbps,MBPS,Mb/s,Mbit/sec,MBit/s,MBITPERSEC,megabits per second,mbit_s,Mbit s-1",
    "MB/s": "MBps,MB/s,MByte/s,mbytes/sec,Megabytes per Second,Mo/s",
    "bit/s": "bps,BPS,b/s,bits_per_second",
    "B/s": "Bps,B/s,bytes/s,octets per sec",
    "kbit/s": "kbps,Kbps,Kb / s",
    "KiB/s": "KiB/s,kibibytes/s",
    "Tbit/s": "Tbps",
    None: ",m/s,mps,MB,Mbit,bytes,bits,pps,ops,Mbit/h,rate",
}


@pytest.mark.parametrize("unit", SPELLINGS)
def test_spellings(unit):
    texts = SPELLINGS[unit].split(",")
    assert {text: rate_unit(text) for text in texts} == dict.fromkeys(texts, unit)


def test_rates_are_brought_to_the_unit_of_the_capacity():
    factors = map(RateUnits("Mbit/s").factor, [None, "Gbit/s", "kbit/s", "MB/s", "KiB/s"])
    assert list(factors) == [1, 1000, 0.001, 8, 0.008192]


def test_a_bare_capacity_goes_with_one_unit_only():
    units = RateUnits()
    assert [units.factor(unit) for unit in ("Mbit/s", None, "Mbit/s")] == [1, 1, 1]
    with pytest.raises(BadValue, match=r"Mbit/s and Gbit/s, but links\.capacity"):
        units.factor("Gbit/s")
