"""The bundled port: a target that it misses without relays, and meets with its own."""

from simulator import load_scenario
from tests.support.runs import play


def test_its_relays_meet_its_target_with_no_warning(tmp_path, caplog):
    summary = play("harbour", tmp_path).summary
    assert summary["baseline_availability"] < 0.995 <= summary["availability"]
    assert summary["origin"] == {"latitude": 51.849, "longitude": -8.3}
    assert not load_scenario("harbour").warnings and not caplog.records
