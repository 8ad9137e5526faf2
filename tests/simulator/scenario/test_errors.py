"""Bad scenarios are refused in one line that gives file, line, key, value and rule."""

import pytest

from simulator import InputError, load_scenario

BASE = "duration: 60\narea: [900, 900]\nnodes: [{id: base}, {id: scout}]\n"
WALKER = "duration: 60\narea: [9, 9]\nnodes:\n  - mobility: "


def refusal(path, overrides=None):
    with pytest.raises(InputError) as caught:
        load_scenario(path, overrides)
    message = str(caught.value)
    assert "\n" not in message
    return message.replace(f"{path.parent}/", "")


def test_the_form_of_a_message(write):
    path = write("patrol.yaml", BASE + "controller:\n  algoritm: greedy")
    expected = 'patrol.yaml:5: controller.algoritm: unknown key; did you mean "algorithm"?'
    assert refusal(path) == expected


@pytest.mark.parametrize(
    ("text", "start", "cause"),
    [
        ("nodes: [{}]\nduration: 1:30", "2: duration", 'such as 90 s, got "1:30"'),
        ("nodes: [{}]\nduration:", "2: duration", 'got ""'),
        ("nodes: [{}]", "1: duration", "is required"),
        (BASE + "links: {range: 60 s}", "4: links.range", "not a unit of length"),
        (BASE + "links: {range: .nan}", "4: links.range", '".nan"'),
        (BASE + "links: {range: -1}", "4: links.range", "above 0, got -1"),
        (BASE + "relays:\n  count: true", "5: relays.count", '"true"'),
        (BASE + "relays:\n  count: 1.5", "5: relays.count", "whole number"),
        (BASE + "relays:\n  speed:", "5: relays.speed", 'got ""'),
        (BASE + "relays: 4", "4: relays", "expected keys such as count"),
        (BASE + "controller: {algorithm: rolout-etbga}", "4: controller", '"rollout-etbga"?'),
        (BASE + "traffic: [{model: constnat}]", "4: traffic[0].model", 'mean "constant"?'),
        (BASE + "traffic: [{modle: random}]", "4: traffic[0].modle", 'mean "model"?'),
        (BASE + "traffic: [{model: random, pairs: 3}]", "4: traffic[0].pairs", "only 2 pairs"),
        (BASE + "traffic:\n- model: constant\n  demands:\n  - [scot, base, 1]", "7:", '"scout"?'),
        (BASE + "failures: [{node: bas}]", "4: failures[0].node", 'mean "base"?'),
        (BASE + "failures: [{relay: 0}]", "4: failures[0].relay", "below relays.count"),
        (BASE + "failures: [{node: base, start: 5, end: 5}]", "4: failures[0].end", "after start"),
        (BASE + "backbone: {links: [[base, scout]]}", "4: backbone.links", "policy: fixed"),
        (BASE + "warmup: 1 min", "4: warmup", "below the duration"),
        (BASE + "format: 2", "4: format", "reads format 1"),
        (BASE + "duration: 5", "4: duration", "given twice, first on line 1"),
        (BASE + "links:\n\trange: 5", "5:", "indented with a tab"),
        (BASE + "links: {range: 5", "4:", "not valid YAML"),
        (BASE + "---\nseed: 1", "4:", "second YAML document"),
        ("", "1:", "is empty"),
        ("# to do\n", "1:", "is empty"),
        ("duration: 1\narea: [9, 9]\nnodes:\n- id: 7\n- id: '7'", "5: nodes[1]", 'the id "7"'),
        ("duration: 1\nnodes: [{count: 2}]", "2: nodes[0]", "need an area"),
        ("duration: 1\nnodes: [{trace: {file: gone.csv}}]", "2:", "gone.csv: no such file"),
        (WALKER + "{model: random-waypoint, speed: [0, 3]}", "4:", "no steady state"),
        (WALKER + "{model: random-waypoint, speed: [3, 1]}", "4:", "least must come first"),
        (WALKER + "{model: waypoints, points: [[5, 0, 0], [4, 0, 0]]}", "4:", "comes after"),
    ],
)
def test_slips(write, text, start, cause):
    message = refusal(write("s.yaml", text))
    assert message.startswith(f"s.yaml:{start}")
    assert cause in message


def test_a_bad_override_is_not_blamed_on_the_file(write):
    message = refusal(write("s.yaml", BASE), {"relays.cuont": 1})
    assert message == 'override: relays.cuont: unknown key; did you mean "count"?'


def test_an_unknown_name_suggests_a_bundled_scenario():
    with pytest.raises(InputError, match='did you mean "patrol"'):
        load_scenario("patrl")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("duration: 1\nnodes: [{position: [8.54, 47.37]}, {position: [8.55, 47.38]}]", "tiny"),
        (BASE + "traffic: [{model: random, pairs: 1, drift: 0.1}]", "without a period"),
        (BASE + "links: {range: 1.2}", "vast beside the range of 1.2 m"),
        (BASE + "failures: [{node: base, start: 5 min}]", "but the run ends at 60 s"),
        (
            "duration: 1\nnodes: [{latitude: 4, longitude: 5}, {position: [4.1, 5.2]}]",
            "for degrees",
        ),
        (BASE, "congestion is 0 throughout"),
    ],
)
def test_what_is_valid_but_unlikely_to_be_meant_gets_a_warning(write, caplog, text, warning):
    load_scenario(write("s.yaml", text))
    assert warning in caplog.text
