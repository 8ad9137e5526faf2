"""A mesh's keys: what is refused, what is warned of, and what `check` says."""

import pytest

from simulator import load_scenario
from simulator.cli.describe import understood
from simulator.inputs.errors import InputError

BASE = {
    "duration": 60,
    "area": [2000, 2000],
    "nodes": [{"count": 3}],
    "traffic": [{"model": "random", "pairs": 2}],
    "controller": {"algorithm": "mesh"},
}
KEYS = {"relays.interfaces": 3, "controller.displace": False, "controller.margin": 0}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("controller.margin", value) for value in (1, 10, "100%", -0.1, "50 m", "%", True)),
        ("relays.interfaces", 0),
        ("relays.interfaces", 2.5),
        ("controller.displace", "maybe"),
    ],
)
def test_bad_values_are_refused_by_their_key(key, value):
    with pytest.raises(InputError, match=key):
        load_scenario(BASE, {key: value})


def test_each_key_warns_where_it_has_no_effect():
    def warned(overrides, **code):
        warnings = load_scenario(BASE, KEYS | overrides, **code).warnings
        return [key for key in KEYS if any(key in warning for warning in warnings)]

    assert warned({}) == []
    assert warned({"controller.strategy": "lookahead"}) == ["controller.margin"]
    assert warned({"controller.algorithm": "greedy"}) == list(KEYS)
    assert warned({}, algorithm=lambda problem: []) == list(KEYS)


def test_a_duplex_relay_with_one_interface_is_warned_of():
    (warning,) = load_scenario(BASE, {"relays.duplex": True, "links.interfaces": 1}).warnings
    assert "relays nothing" in warning


def test_check_says_what_a_mesh_may_do():
    def line(overrides):
        return dict(understood(load_scenario(BASE, overrides))).get("mesh")

    assert line({}).startswith("5 interfaces at each relay; hops may displace direct links")
    assert line(KEYS | {"controller.margin": "15%"}) == (
        "3 interfaces at each relay; hops use free interfaces only, "
        "and keep 15% of the range to spare"
    )
    assert line({"controller.algorithm": "greedy"}) is None
