"""A drone that is left holding until its pack is nearly empty."""

import pytest

from gcs.flight import Order
from mavlink_bridge.sim.modes import CopterMode
from tests.gcs.flight.bad_days.scripted import scripted
from tests.helpers import drone, planned


@pytest.mark.slow
def test_no_alarm_is_said_to_clear_while_the_battery_only_falls(tmp_path):
    with scripted(tmp_path, planned([(0, 100)], drones=[drone(battery_wh=24)])) as day:
        day.launch("d1")
        day.until(lambda: day.place("d1").y > 5)
        day.director.order(Order.HOLD, "d1")
        day.until(lambda: day.drone("d1").battery_share < 0.15)
        assert "in the hold" in day.story()
        assert "has cleared" not in day.story()
        alarms = {alarm.kind: alarm.text for alarm in day.drone("d1").alarms}
    assert "hold" not in alarms
    assert alarms["turn-back"].endswith("it must turn back now. Recall it.")


@pytest.mark.slow
def test_the_battery_of_one_that_stopped_just_above_its_pad_is_watched(tmp_path):
    with scripted(tmp_path, planned([(0, 100)], drones=[drone(battery_wh=24)])) as day:
        craft = day.aircraft["d1"]
        day.on_look = lambda: craft.body.position.up > 0 and craft.flight.set_mode(CopterMode.BRAKE)
        day.confirm("d1")
        day.until(lambda: craft.body.charge < 0.14)
        assert not day.journal.history.launches["d1"].took_off
        assert "it is using its reserve" in day.story()


@pytest.mark.slow
def test_a_pilot_is_told_in_time_to_turn_back_and_nothing_is_sent(tmp_path):
    plan = planned([(0, 300)], drones=[drone(battery_wh=30)])
    with scripted(tmp_path, plan, auto_recall=True) as day:
        craft = day.aircraft["d1"]
        day.launch("d1")
        day.until(lambda: day.place("d1").y > 250)
        craft.flight.set_mode(CopterMode.LOITER)
        day.until(lambda: "Tell its pilot" in day.story())
        day.wait(2)
        assert craft.flight.mode == CopterMode.LOITER
        craft.flight.set_mode(CopterMode.RTL)
        day.until(lambda: not craft.flight.armed)
        assert craft.body.charge == pytest.approx(0.2, abs=0.05)
