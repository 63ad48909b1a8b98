import math
from pathlib import Path

import pytest

import mavlink_bridge as bridge
from mavlink_bridge import BridgeError, Interrupted, Mode, NoAnswer, Refused
from mavlink_bridge.autopilots import ArduCopter
from mavlink_bridge.dialect import mav
from mavlink_bridge.errors import HomeLocked
from mavlink_bridge.items import slow_landing
from mavlink_bridge.links.codec import Codec
from mavlink_bridge.recorded import recorded_flights
from mavlink_bridge.sim.modes import CopterMode
from mavlink_bridge.telemetry import Telemetry
from tests.mavlink_bridge.bench import Bench, mission, once

ARM, SET_MODE = mav.MAV_CMD_COMPONENT_ARM_DISARM, mav.MAV_CMD_DO_SET_MODE
LOG = Path(__file__).parents[1] / "data/copter-4.6.2-three-sorties.tlog"


def cruising(**spec):
    bench = Bench(**spec)
    items = mission(4, step_deg=2e-3)
    bench.launch([items[0], bridge.change_speed(6), *items[1:]])
    bench.until(lambda: bench.flight.body.position.north > 60)
    return bench


def test_arming_is_refused_at_first_in_the_vehicles_own_words():
    bench = Bench(boot_s=42)
    bench.do(bench.vehicle.stand_by())
    with pytest.raises(Refused, match="Arm: AHRS: waiting for home"):
        bench.do(bench.vehicle.launch())
    assert not bench.commands(mav.MAV_CMD_MISSION_START)
    assert not bench.vehicle.telemetry.estimator_ok
    bench.wait(44)
    bench.do(bench.vehicle.arm())
    assert bench.flight.armed


def test_a_launch_arms_outside_auto_unforced_and_ends_in_disarming():
    bench = Bench()
    bench.launch(mission())
    assert [(m.param1, m.param2) for m in bench.commands(ARM)] == [(1, 0)]
    assert [(m.param1, m.param2) for m in bench.commands(mav.MAV_CMD_MISSION_START)] == [(0, 0)]
    bench.until(lambda: not bench.flight.armed)
    assert [m.seq for m in bench.heard if m.get_type() == "MISSION_ITEM_REACHED"] == [1, 2]
    assert not bench.sent_of("PARAM_SET")
    with pytest.raises(Refused, match="AUTO mode not armable"):
        bench.do(bench.vehicle.arm())


def test_a_vehicle_left_armed_on_the_ground_disarms():
    bench = Bench()
    bench.do(bench.vehicle.arm())
    bench.wait(11)
    assert not bench.flight.armed


def test_a_command_is_resent_with_a_rising_confirmation():
    bench = Bench()
    bench.lose_up = once("COMMAND_LONG", command=ARM)
    bench.do(bench.vehicle.arm())
    assert [message.confirmation for message in bench.commands(ARM)] == [0, 1]


def test_in_progress_is_waited_for_and_not_resent():
    bench = Bench()
    bench.lose_up = lambda message: True
    task = bench.vehicle.arm()
    bench.say(mav.MAVLink_command_ack_message(ARM, mav.MAV_RESULT_IN_PROGRESS))
    bench.wait(8)
    bench.say(mav.MAVLink_command_ack_message(ARM, mav.MAV_RESULT_ACCEPTED))
    bench.do(task)
    assert len(bench.commands(ARM)) == 1


def test_an_accepted_switch_counts_only_once_a_heartbeat_shows_it():
    bench = cruising()
    bench.lose_up = lambda message: True
    task = bench.vehicle.hold()
    bench.say(mav.MAVLink_command_ack_message(SET_MODE, mav.MAV_RESULT_ACCEPTED))
    with pytest.raises(NoAnswer):
        bench.do(task)


def test_hold_stops_it_and_resume_brings_its_speed_back():
    bench = cruising()
    bench.do(bench.vehicle.hold())
    bench.wait(5)
    assert bench.vehicle.mode is Mode.HOLD
    assert bench.vehicle.telemetry.fix.speed_mps == 0
    bench.do(bench.vehicle.resume(6))
    bench.wait(12)
    assert bench.vehicle.telemetry.fix.speed_mps == pytest.approx(6, abs=0.05)


@pytest.mark.parametrize(("order", "north_m"), [("return_to_launch", 0), ("land", 66)])
def test_return_and_land_end_on_the_ground(order, north_m):
    bench = cruising()
    bench.do(getattr(bench.vehicle, order)())
    bench.until(lambda: not bench.flight.armed)
    assert bench.flight.body.position.north == pytest.approx(north_m, abs=4)


def test_an_order_is_not_repeated_once_the_pilot_has_chosen_a_mode():
    bench = cruising()
    bench.lose_up = lambda message: True
    task = bench.vehicle.land()
    bench.flight.set_mode(CopterMode.LOITER)
    bench.until(lambda: bench.vehicle.mode is Mode.OTHER)
    bench.lose_up = lambda message: False
    bench.wait(5)
    assert isinstance(task.error, Interrupted)
    assert bench.flight.mode == CopterMode.LOITER


def test_a_plane_is_refused_by_name():
    bench = Bench(mav_type=mav.MAV_TYPE_FIXED_WING)
    with pytest.raises(BridgeError, match="is a fixed wing, not a multirotor"):
        bench.do(bench.vehicle.upload_mission(mission()))
    assert not bench.sent


def test_settings_are_read_in_common_terms():
    bench = Bench(parameters={"RTL_ALT": 4000, "FENCE_ENABLE": 1, "FS_GCS_ENABLE": 1})
    settings = bench.do(bench.vehicle.read_settings())
    assert (settings.return_altitude_m, settings.fence_radius_m, settings.fence_ceiling_m) == (
        40,
        300,
        100,
    )
    assert settings.abandons_on_link_loss
    assert settings.motion["accel_mps2"] == 2.5


def test_a_late_heartbeat_does_not_undo_a_newer_one():
    codec, telemetry = Codec(1, 1), Telemetry()
    frames = [
        codec.encode(mav.MAVLink_heartbeat_message(2, 3, mode, 4, 3, 3)) for mode in (89, 217)
    ]
    for frame in reversed(frames):
        telemetry.update(codec.decode(frame)[0], 0.0)
    assert telemetry.armed


@pytest.mark.slow
@pytest.mark.parametrize("number", range(3))
def test_the_simulator_flies_arducopters_missions_in_arducopters_time(number):
    real = recorded_flights(LOG)[1][number]
    bench = Bench(top_speed_mps=10.3)
    east = math.cos(math.radians(real.items[0].lat)) / math.cos(math.radians(47))
    first = real.items[0]
    bench.launch(
        [
            item
            if not item.x
            else bridge.MissionItem(
                item.command,
                item.frame,
                item.params,
                470_000_000 + item.x - first.x,
                80_000_000 + round((item.y - first.y) * east),
                item.z,
            )
            for item in real.items
        ]
    )
    began_s = bench.now_s
    bench.until(lambda: not bench.flight.armed)
    assert bench.now_s - began_s == pytest.approx(real.disarmed_s - real.armed_s, rel=0.02)
    assert 25 < bench.flight.body.used_wh < 35


def test_px4_gets_no_home_item_no_yaw_and_the_older_way_to_rewind():
    bench, items = Bench(firmware="px4"), mission(3)
    bench.until(lambda: bench.vehicle.telemetry.estimator_ok, most_s=5)  # although at rest
    bench.flight.seq = 2
    bench.launch([*items[:-1], *slow_landing(0.5), items[-1]])
    assert [message.count for message in bench.sent_of("MISSION_COUNT")] == [3]
    assert all(math.isnan(item.params[3]) for item in bench.flight.mission[1:])
    assert {message.seq for message in bench.sent_of("MISSION_SET_CURRENT")} == {0}
    assert [(m.param2, m.param3) for m in bench.commands(SET_MODE)] == [(4, 3), (4, 4)]
    bench.until(lambda: bench.flight.body.position.north > 30)


@pytest.mark.parametrize("locked", [False, True])
def test_a_launch_from_home_starts_only_if_arming_moves_home_to_the_pad(locked):
    bench = Bench()
    bench.flight.set_home(47.0002, 8, 106)
    bench.flight.home_locked = locked
    bench.do(bench.vehicle.upload_mission(mission()))
    bench.do(bench.vehicle.stand_by())
    bench.wait(1)
    task = bench.vehicle.launch(from_home=True)
    bench.until(lambda: task.done)
    assert isinstance(task.error, HomeLocked) == locked
    assert bench.flight.armed == bool(bench.commands(mav.MAV_CMD_MISSION_START)) != locked


@pytest.mark.parametrize("last_heard", [None, ARM])
def test_a_launch_is_not_repeated_at_a_pilot_who_cannot_be_heard(last_heard):
    bench = Bench()
    bench.do(bench.vehicle.upload_mission(mission()))
    bench.do(bench.vehicle.stand_by())
    bench.lose_down = lambda message: getattr(message, "command", -1) != last_heard
    task = bench.vehicle.launch()
    bench.wait(4)
    bench.flight.set_mode(CopterMode.LOITER)
    disarmed = bench.flight.disarm()
    bench.until(lambda: task.done)
    assert (bench.flight.mode, bench.flight.armed) == (CopterMode.LOITER, not disarmed)


def test_an_accepted_order_is_not_given_again_to_a_vehicle_that_fell_silent():
    bench = cruising()
    bench.lose_down = lambda message: message.get_type() != "COMMAND_ACK"
    task = bench.vehicle.hold()
    bench.wait(1)
    bench.flight.set_mode(CopterMode.LOITER)
    bench.until(lambda: task.done)
    assert bench.flight.mode == CopterMode.LOITER


def test_telemetry_is_still_asked_for_after_a_long_one_way_link():
    bench = Bench()
    bench.lose_up = lambda message: True
    bench.wait(1)
    bench.copter._stream(mav.MAVLINK_MSG_ID_EKF_STATUS_REPORT, -1)  # as a restart does
    bench.wait(60)
    bench.lose_up, bench.vehicle.telemetry.estimator_ok = lambda message: False, False
    bench.until(lambda: bench.vehicle.telemetry.estimator_ok, most_s=40)


@pytest.mark.parametrize(("action", "options", "abandons"), [(0, 0, 0), (2, 0, 1), (1, 2, 0)])
def test_only_the_failsafe_options_keep_a_mission_going_without_a_link(action, options, abandons):
    settings = ArduCopter().settings({"FS_GCS_ENABLE": action, "FS_OPTIONS": options})
    assert settings.abandons_on_link_loss == abandons
