"""The user's algorithms by name, and the reference point of a sweep."""

import traceback

import pytest

from simulator import InputError, load_scenario, run, sweep
from simulator.studies.grid import Grid

SHORT = {"duration": 60, "warmup": 0}


def nothing(problem):
    return []


def varying(vary, against=None, **code):
    keys = {"sweep": {"replications": 1, "vary": vary, "against": against}}
    return load_scenario("fog", SHORT | keys, **code)


def test_each_row_of_a_sweep_is_from_the_algorithm_that_it_names(tmp_path):
    vary = {"controller.algorithm": ["Mine", "none", "rollout-etbga"]}
    scenario = load_scenario(
        "patrol", SHORT | {"sweep": {"replications": 1, "vary": vary}}, algorithms={"Mine": nothing}
    )
    rows = sweep(scenario, tmp_path, jobs=1).runs
    mine, none, rollout = (row["mean_congestion"] for row in rows)
    assert [row["controller.algorithm"] for row in rows] == vary["controller.algorithm"]
    assert mine == none > rollout
    with pytest.raises(InputError, match="came from Python"):
        load_scenario(tmp_path / "scenario.yaml")


@pytest.mark.parametrize(
    ("keys", "code", "label"),
    [
        ({"controller.algorithm": "mine"}, {"algorithms": {"mine": nothing}}, "mine"),
        ({}, {"algorithms": {"mine": nothing}}, "rollout-etbga"),
        ({"controller.algorithm": "mesh"}, {"algorithm": nothing}, "custom"),
    ],
)
def test_a_run_is_labelled_with_what_ran_and_repeats_from_its_folder(keys, code, label, tmp_path):
    summary = run(load_scenario("fog", SHORT | keys, **code), tmp_path, plot=False).summary
    assert summary["algorithm"] == label
    again = load_scenario(tmp_path / "scenario.yaml", **({} if label == "rollout-etbga" else code))
    assert again.algorithm_name == label


@pytest.mark.parametrize(
    "vary",
    [
        {"controller.algorithm": ["greedy"]},
        {"controller": [{"algorithm": "greedy"}, {"algorithm": "tbga"}]},
    ],
)
def test_an_unnamed_algorithm_is_refused_where_the_algorithm_varies(vary):
    with pytest.raises(InputError, match="algorithms="):
        Grid(varying(vary, algorithm=nothing))


@pytest.mark.parametrize("algorithms", [{"Optimal": nothing}, {"": nothing}, {"mine": 3}])
def test_bad_algorithms_are_refused(algorithms):
    with pytest.raises(InputError, match="algorithms: "):
        load_scenario("fog", algorithms=algorithms)


def test_an_exception_keeps_the_users_frames_and_says_when():
    def broken(problem):
        return {}["missing"]

    with pytest.raises(KeyError) as caught:
        run(load_scenario("fog", SHORT | {"seed": 7}, algorithm=broken))
    text = "".join(traceback.format_exception(caught.value))
    assert "in broken" in text and "seed 7, at t = 0 s" in text
    assert text.count("Traceback") == 1


@pytest.mark.parametrize(
    ("against", "references"),
    [
        (None, [0, 1, 0, 1]),
        ({"controller.period": "1 min"}, [1, 1, 3, 3]),
        ({"controller.period": 30, "relays.count": 2}, [2, 2, 2, 2]),
    ],
)
def test_the_reference_has_all_other_keys_equal(against, references):
    vary = {"relays.count": [1, 2], "controller.period": ["30 s", 60]}
    assert Grid(varying(vary, against)).references == references


@pytest.mark.parametrize(
    ("against", "message"),
    [({"relays.count": 3}, "one of the values"), ({"seed": 1}, "not varied")],
)
def test_a_reference_outside_the_grid_is_refused(against, message):
    with pytest.raises(InputError, match=message):
        Grid(varying({"relays.count": [1, 2]}, against))
