"""Scenarios as they come out of a word processor, and slips that get a warning."""

import pytest

from simulator import load_scenario

TYPED = """\
name: "Tom's, first"
duration: 10 min  # short
area: [2 km, 2 km]
links:
  range: 1 km
nodes:
  - {id: 'mill', position: [-5, -.5]}
  - id: quay
    mobility: {model: random-walk, speed: 2}
"""


@pytest.mark.parametrize(
    "pasted",
    [
        *(TYPED.replace(" ", space).replace(f",{space}f", ", f") for space in "\xa0\u202f\u3000"),
        *(TYPED.replace("n", f"{mark}n").replace(f"{mark}name", "name") for mark in "\u200b\xad"),
        TYPED.replace(":", "\u200e:").replace("\n", "\ufeff\n"),
        TYPED.replace('"T', "\u201cT").replace('t"', "t\u201d").replace("\n", "\r\n"),
        TYPED.replace("'m", "\u2018m").replace("l'", "l\u2019"),
        *(TYPED.replace("-", dash) for dash in "\u2011\u2013\u2212"),
        TYPED.replace("  - ", "\xa0\xa0\u2022\xa0"),
        TYPED.replace("walk", "\uff57\uff41\uff4c\uff4b"),
        f"```yaml\n{TYPED}```\n",
    ],
    ids=range(14),
)
def test_pasted_text_is_read_as_it_looks(write, pasted):
    typed = load_scenario(write("typed.yaml", TYPED))
    assert load_scenario(write("pasted.yaml", pasted)).settings == typed.settings


@pytest.mark.parametrize(
    "name",
    ["Köln\u2013Bonn", "Pier\xa0-\xa04", "O\u2019Hare", "\u0645\u200c\u0631", '"a:\xa0\u200bb"'],
)
def test_names_stay_as_they_are(write, name):
    path = write("s.yaml", f"duration: 1\nnodes: [{{id: {name}, position: [0, 0]}}]")
    assert load_scenario(path).ids == [name.strip('"')]


def warnings(**keys):
    nodes = [{"position": [x, 0]} for x in (0, 1000, -1)]
    traffic = [{"model": "random", "pairs": 1}]
    return load_scenario({"duration": 1, "nodes": nodes, "traffic": traffic, **keys}).warnings


def test_a_fixed_link_beyond_the_range_gets_a_warning():
    (alone,) = warnings(backbone={"policy": "fixed", "links": [["n0", "n1"]]})
    assert 'leaves "n2" without any direct link' in alone
    (warning,) = warnings(backbone={"policy": "fixed", "links": [["n0", "n1"], ["n1", "n2"]]})
    assert 'links[1]: "n1" and "n2" are 1,001 m apart, beyond links.range' in warning


def test_a_wavelength_in_micrometres_gets_a_warning():
    assert not warnings(weather={"budget": {"wavelength_nm": 785}})
    (warning,) = warnings(weather={"budget": {"wavelength_nm": 1.55}})
    assert "wavelength_nm" in warning and "nanometres" in warning
