"""Verify first, confirm last, count down; all by the vehicle's own clock."""

import pytest

from gcs.flight import Order, Phase
from gcs.flight.preflight import loading, preparation
from mavlink_bridge.dialect import mav
from mavlink_bridge.protocol import exchanges
from mavlink_bridge.sim.motion import Vector
from tests.gcs.field import field
from tests.helpers import planned

ARM = mav.MAV_CMD_COMPONENT_ARM_DISARM
pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(preparation, "TWIN_WATCH_S", 0)


@pytest.fixture(scope="module")
def plan():
    return planned()


def armed_at_s(day):
    day.until(lambda: day.journal.history.launches)
    return day.journal.history.launches["d1"].boot_s


def test_a_slow_reading_does_not_put_off_the_arming_that_was_confirmed(tmp_path, plan):
    with field(tmp_path, plan, auto_confirm=False, speedup=1, d1={"boot_s": 0}) as day:
        day.until(lambda: day.drone().request)
        copter = day.copter()
        copter._answer_parameters = lambda message: None
        day.director.confirm(day.drone().request.ticket)
        day.until(lambda: day.drone().phase is Phase.COUNTDOWN)
        began_s = day.drone().fix.boot_s
        assert 5 <= armed_at_s(day) - began_s < 7


def test_a_hold_aborts_the_countdown_and_the_confirmation_with_it(tmp_path, plan):
    with field(tmp_path, plan, auto_confirm=False) as day:
        day.until(lambda: day.drone().request)
        first, day.simulator.speedup = day.drone().request, 1
        day.director.confirm(first.ticket)
        day.until(lambda: day.drone().phase is Phase.COUNTDOWN)
        day.director.order(Order.HOLD, "d1")
        day.until(lambda: day.said("the countdown is off"))
        day.simulator.speedup = 100
        day.director.order(Order.RESUME, "d1")
        day.until(lambda: day.drone().request not in (None, first))
        assert not day.commands(ARM)


def test_unattended_it_is_ready_for_ten_seconds_after_its_safety_switch_is_released(tmp_path, plan):
    with field(tmp_path, plan, speedup=10, d1={"parameters": {"ARMING_CHECK": 0}}) as day:
        flight = day.copter().flight
        flight.faults.safety_switch_on = True
        day.until(lambda: "safety switch" in day.drone().detail)
        released_s, flight.faults.safety_switch_on = flight.boot_s, False
        assert armed_at_s(day) - released_s >= 10 + 5 - 0.5


def test_a_setting_that_changes_while_the_operator_thinks_withdraws_the_offer(
    tmp_path, plan, monkeypatch
):
    monkeypatch.setattr(loading, "VERIFIED_FOR_S", 0.1)
    with field(tmp_path, plan, auto_confirm=False) as day:
        day.until(lambda: day.drone().request)
        day.copter().flight.parameters["FENCE_ACTION"] = 0
        day.until(lambda: "only reports" in str(day.drone().request))
        assert not any("fence acts" in line for line in day.drone().request.passed)
        day.copter().flight.parameters["CAM1_TYPE"] = 0
        assert "CAM1_TYPE is 0" in day.director.run().problems["d1"]


def test_a_reading_that_is_cut_short_is_repeated_and_finds_the_small_fence(
    tmp_path, plan, monkeypatch
):
    monkeypatch.setattr(exchanges.Exchange.__init__, "__defaults__", (0.5,))
    with field(tmp_path, plan, d1={"parameters": {"FENCE_TYPE": 7, "FENCE_RADIUS": 50}}) as day:
        copter = day.copter()
        answer, asked = copter._answer_parameters, []
        copter._answer_parameters = lambda m: asked.append(m) or len(asked) > 5 or answer(m)
        day.until(lambda: day.said("trying again"))
        del copter._answer_parameters
        assert "fence is too small" in day.director.run().problems["d1"]
        assert not day.said("fence is off")


def test_a_flat_pack_that_counts_as_full_waits_for_a_swap(tmp_path, plan):
    with field(tmp_path, plan, d1={"charge": 0.05}) as day:
        day.until(lambda: day.drone().needs_battery)
        assert "about 5% by its voltage (10.8 V, 3.60 V for each of 3 cells)" in day.drone().detail
        day.copter().flight.body.unseen_wh = 0
        assert day.director.run().completed


def test_a_home_that_arming_does_not_move_is_disarmed_and_not_tried_again(tmp_path, plan):
    with field(tmp_path, plan) as day:
        flight = day.copter().flight
        flight.body.home, flight.home_locked = Vector(east=2.9), True
        flight.body.position = Vector(east=-2.9)
        assert "did not move its home" in day.director.run().problems["d1"]
        assert [command.param1 for command in day.commands(ARM)] == [1, 0]
        assert not day.commands(mav.MAV_CMD_MISSION_START)


def test_a_vehicle_that_ignores_this_station_is_not_blamed_on_its_gps(tmp_path, plan):
    with field(tmp_path, plan, patience_s=4) as day:
        day.set_loss(1, up=1, down=0)
        assert "answers nothing" in day.director.run().problems["d1"]


def test_mavlink_1_stops_the_launch_in_plain_words(tmp_path, plan):
    with field(tmp_path, plan, d1={"parameters": {"SERIAL0_PROTOCOL": 1}}) as day:
        assert "speaks MAVLink 1" in day.director.run().problems["d1"]


@pytest.mark.parametrize(
    "d1", [{"firmware": "4.7"}, {"firmware": "px4"}, {"parameters": {"BATT_MONITOR": 3}}], ids=str
)
def test_other_firmware_and_a_voltage_only_monitor_fly_with_a_warning(tmp_path, plan, d1):
    with field(tmp_path, plan, d1=d1) as day:
        assert day.director.run().completed, day.events
        assert day.said("never been tested" if "firmware" in d1 else "by voltage and flying time")
        assert not [event for event in day.events if event.alarm]
