"""What the record presumes of a watch while its drone is not heard."""

from functools import cache

import pytest

import planners
from gcs.flight import Order
from mavlink_bridge.sim.modes import CopterMode
from tests.gcs.flight.bad_days.scripted import scripted
from tests.helpers import at, scenario

pytestmark = pytest.mark.slow


@cache
def one_cow():
    cow = {"track": [at(0, 150) | {"from_s": 70, "to_s": 110}]}
    job = {"kind": "watch", "fov_deg": 80, "altitudes_m": [20]}
    return planners.plan(scenario([(0, 150, cow)], job=job), iterations=60)


def test_one_that_was_late_is_not_presumed_on_its_post_in_time(tmp_path):
    with scripted(tmp_path, one_cow()) as day:
        day.launch("d1")
        day.until(lambda: day.place("d1").y > 5)
        day.director.order(Order.HOLD)
        day.until(lambda: day.director.status.clock_s > 64)
        day.director.order(Order.RESUME)
        day.wait(2)
        day.aircraft["d1"].set_loss(1, 1)
        day.wait(35)
        day.aircraft["d1"].set_loss(0, 0)
        day.land()
        assert day.false_claims() == []
        sight = day.director.report().sight["t1"]
    assert sight.presumed_s > 10
    assert not sight.kept


def test_one_that_left_unheard_is_not_presumed_to_have_crept_away(tmp_path):
    with scripted(tmp_path, one_cow()) as day:
        day.launch("d1")
        day.until(lambda: day.director.status.clock_s > 98)
        day.kill_station()
        day.aircraft["d1"].flight.set_mode(CopterMode.RTL)
        day.wait(120)
        day.start_station()
        day.wait(10)
        assert day.false_claims() == []


def test_a_silence_at_the_launch_does_not_shift_the_track_in_time(tmp_path):
    with scripted(tmp_path, one_cow()) as day:
        day.confirm("d1")
        day.until(lambda: (day.drone("d1").countdown_s or 9) <= 3)
        day.aircraft["d1"].set_loss(up=0, down=1)
        day.until(lambda: day.journal.history.launches, 10)
        launch, clock = day.journal.history.launches["d1"], day.journal.history.clock
        flown_s = day.aircraft["d1"].flight.boot_s - launch.boot_s
        assert flown_s >= 2
        assert launch.clock_s + flown_s == pytest.approx(clock.now_s, abs=0.1)


def test_one_that_was_sent_to_look_is_not_presumed_to_have_stayed(tmp_path):
    cow = {"track": [at(0, 100) | {"from_s": 60, "to_s": 220}]}
    job = {"kind": "watch", "fov_deg": 80, "altitudes_m": [20]}
    plan = planners.plan(scenario([(0, 100, cow)], job=job), iterations=60)
    with scripted(tmp_path, plan) as day:
        day.launch("d1")
        day.until(lambda: day.director.status.clock_s > 70)
        day.send("d1", 80, 100, seconds=10)
        day.kill_station()
        day.wait(80)
        day.start_station()
        day.wait(10)
        assert day.drone("d1").fix.speed_mps < 1
        assert day.place("d1").x < 15
        assert day.false_claims() == []
