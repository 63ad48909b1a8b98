"""A pack that holds less than its autopilot counts, which only its voltage shows."""

from functools import cache

import pytest

from tests.gcs.flight.bad_days.scripted import scripted
from tests.helpers import planned

pytestmark = pytest.mark.slow


@cache
def long_hover():
    return planned([(0, 60)], hover_s=200)


@pytest.mark.parametrize("killed_after_s", [None, 5, 40])
def test_the_charge_that_is_shown_comes_down_to_the_true_one(tmp_path, killed_after_s):
    with scripted(tmp_path, long_hover()) as day:
        body = day.aircraft["d1"].body
        day.launch("d1")
        day.wait(killed_after_s or 40)
        if killed_after_s:
            day.kill_station()
        body.unseen_wh += 15 * (killed_after_s == 40)
        day.wait(80)
        if killed_after_s:
            day.start_station()
        day.wait(10)
        body.unseen_wh = 15
        day.wait(8)
        assert day.drone("d1").battery_share == pytest.approx(body.charge, abs=0.03)


@pytest.mark.parametrize("sag_volts", [0.06, 0.22])
def test_a_station_that_heard_only_the_climb_tells_sag_from_fading(
    tmp_path, monkeypatch, sag_volts
):
    monkeypatch.setattr("mavlink_bridge.sim.airframe.HOVER_SAG_VOLTS", sag_volts)
    with scripted(tmp_path, long_hover()) as day:
        body = day.aircraft["d1"].body
        day.launch("d1")
        day.until(lambda: body.position.up > 12)
        day.kill_station()
        day.wait(100)
        body.unseen_wh = 15
        day.start_station()
        day.wait(18)
        assert day.drone("d1").battery_share == pytest.approx(body.charge, abs=0.05)


def test_fading_that_showed_early_is_remembered_on_the_flat_of_the_curve(tmp_path):
    with scripted(tmp_path, long_hover()) as day:
        body = day.aircraft["d1"].body
        day.launch("d1")
        while body.charge > 0.45:
            body.unseen_wh = body.used_wh
            day.tick()
        assert day.drone("d1").battery_share < body.charge + 0.15
