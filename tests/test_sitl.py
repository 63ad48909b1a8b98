"""Against real ArduCopter. SITL listens on every interface: see docs/flying.md before running."""

import os
import socket
import struct
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
import shapely

import gcs
import mavlink_bridge as bridge
from gcs.analysis.calibration import calibrate_from_log
from gcs.flight import Order, Phase
from gcs.station import bench
from mavlink_bridge import Fleet, Refused
from mavlink_bridge.dialect import mav
from mavlink_bridge.items import RALLY
from mavlink_bridge.links.codec import Codec
from mavlink_bridge.links.transports import open_transport, wait_readable
from mavlink_bridge.recorded import recorded_flights
from mavlink_bridge.sim import CopterSpec, Simulator
from planners import Drone
from planners.model.drone import presets
from tests.gcs.field import WALL, Field, two_drone_plan
from tests.gcs.flight.test_director import ARM, SET_MODE, track
from tests.helpers import drone, planned
from tests.mavlink_bridge.bench import mission
from tests.planners.site.test_terrain import write_hill

BINARY = os.environ.get("SORTIE_ARDUCOPTER")
FITTED = "BATT_CAPACITY 20000\nCAM1_TYPE 1\nSERVO10_FUNCTION 10"
pytestmark = pytest.mark.skipif(
    not BINARY, reason="SORTIE_ARDUCOPTER does not name an ArduCopter SITL binary"
)


@contextmanager
def arducopters(folder, pads, parameters="", speedup=15, radio=None):
    """`radio` is SITL's name for what its first telemetry port is wired to."""
    binary = Path(BINARY).resolve()
    defaults = (
        os.environ.get("SORTIE_COPTER_PARM")
        or binary.parents[3] / "Tools/autotest/default_params/copter.parm"
    )
    with ExitStack() as stack:
        urls = {}
        for index, (lat, lon) in enumerate(pads):
            (home := folder / f"copter{index}").mkdir()
            (home / "own.parm").write_text(f"{FITTED}\n{parameters}\n")
            command = [
                binary,
                "-w",
                "--model",
                "+",
                "--speedup",
                speedup,
                "-I",
                index,
                "--sysid",
                index + 1,
            ]
            command += [
                "--serial0",
                "tcp:0",
                "--home",
                f"{lat},{lon},100,0",
                "--defaults",
                f"{defaults},own.parm",
            ]
            command += ["--serial1", radio] if radio else []
            process = subprocess.Popen(list(map(str, command)), cwd=home, stdout=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            urls[index + 1] = f"tcp:127.0.0.1:{5760 + 10 * index}"
        yield SimpleNamespace(urls=urls)


@contextmanager
def real_field(folder, plan, parameters="", second_link=False, speedup=15):
    starts = [plan.sorties_of(name)[0].path[0] for name in plan.scenario.sysids]
    with arducopters(folder, [(p.lat, p.lon) for p in starts], parameters, speedup) as copters:
        copters.urls |= {"spare": "tcp:127.0.0.1:5762"} if second_link else {}
        day = Field(copters, folder, plan, auto_confirm=True)
        try:
            yield day
        finally:
            day.close()


def by_cable(until, message=None):
    """Listen to the first copter on a spare port, with no heartbeat that a failsafe would count."""
    codec, deadline_s = Codec(200, 1), time.monotonic() + 60
    with closing(open_transport("tcp:127.0.0.1:5763")) as cable:
        while True:
            assert time.monotonic() < deadline_s
            for _, data in cable.read(wait_readable([cable], 0.01), time.monotonic()):
                heard = codec.decode(data)
                if any(map(until, heard)):
                    return
                # Again and again, since a copter that is booting drops what it is sent.
                if message and any(m.get_type() == "HEARTBEAT" for m in heard):
                    cable.write(codec.encode(message))


def flip_mode_switch(mode):
    """On the first copter's transmitter, with the throttle at hover; copter.parm has the modes."""
    switch_us = {"AUTO": 1555, "LOITER": 1700}[mode]
    with socket.socket(type=socket.SOCK_DGRAM) as transmitter:
        channels_us = 1500, 1500, 1500, 1500, switch_us, 1000, 1000, 1800
        transmitter.sendto(struct.pack("<8H", *channels_us), ("127.0.0.1", 5501))


def out_and_back_twice():
    return planned([(0, 250), (0, -250)], drones=[drone(battery_wh=22)])


def set_in_flight(day, name, value):
    day.fleet._send(1, mav.MAVLink_param_set_message(1, 1, name.encode(), value, 9))


def cruising(day):
    return day.drone().fix and day.drone().fix.speed_mps > 7


def assert_on_time(day, plan):
    for name, sysid in plan.scenario.sysids.items():
        flights = recorded_flights(day.journal.tlog)[sysid]
        for sortie, flight in zip(plan.sorties_of(name), flights, strict=True):
            assert flight.disarmed_s - flight.armed_s == pytest.approx(sortie.duration_s, rel=0.04)


def test_a_plan_flies_inside_an_enabled_fence_in_its_planned_time(tmp_path):
    plan = two_drone_plan()
    with real_field(tmp_path, plan, "FENCE_ENABLE 1\nFENCE_TYPE 4") as day:
        assert day.director.run().completed, day.events
        assert not day.said("fence is off")
    assert_on_time(day, plan)


def test_a_plan_over_terrain_and_in_wind_flies_in_its_planned_time(tmp_path):
    wind = {"speed_mps": 4, "from_deg": 20}
    plan = planned([(0, 500), (60, 250)], terrain=write_hill(tmp_path / "hill.tif"), wind=wind)
    with real_field(tmp_path, plan, "SIM_WIND_SPD 4\nSIM_WIND_DIR 20\nSIM_WIND_T 1") as day:
        assert day.director.run().completed, day.events
    assert_on_time(day, plan)


def test_hold_resume_restart_recall_and_replan(tmp_path):
    plan = two_drone_plan()
    with real_field(tmp_path, plan) as day:
        day.until(lambda: cruising(day))
        day.director.order(Order.HOLD, "d1")
        day.until(lambda: day.drone().phase is Phase.HOLDING and day.drone().fix.speed_mps < 0.2)
        day.director.order(Order.RESUME, "d1")
        day.until(lambda: day.drone().phase is Phase.FLYING)
        day.wait(0.2)
        day.restart()
        day.until(lambda: plan.sorties_of("d1")[0].targets[0] in day.director.status.served)
        day.director.order(Order.RECALL, "d1")
        assert "not shown as done" in day.director.run().problems["d1"]
        assert len(day.commands(ARM)) == 1
        day.director.replan()
        report = day.director.run()
        assert (report.completed, len(report.served)) == (True, 4), day.events
        assert track(day).distance(shapely.Polygon(WALL)) > 7
        fixes = [m for m in day.logged("GLOBAL_POSITION_INT") if m.get_srcSystem() == 1]
        assert max(m.vx**2 + m.vy**2 for m in fixes) < 880**2


@pytest.mark.parametrize(("order", "at_pad"), [(Order.RTL, True), (Order.LAND, False)])
def test_the_emergency_orders(tmp_path, order, at_pad):
    with real_field(tmp_path, planned([(0, 400)])) as day:
        day.until(lambda: day.drone().fix and day.drone().fix.lat > 47.001)
        day.director.order(order)
        assert ("from its pad" not in day.director.run().problems["d1"]) == at_pad


def test_a_pilot_keeps_control_and_nothing_is_launched_after_the_sortie(tmp_path):
    with real_field(tmp_path, out_and_back_twice()) as day:
        day.until(lambda: cruising(day))
        flip_mode_switch("LOITER")
        day.until(lambda: day.drone().phase is Phase.TAKEN_OVER)
        before = len(day.commands(SET_MODE))
        for order in Order.HOLD, Order.RESUME, Order.RECALL, Order.LAND, Order.RTL:
            day.director.order(order, "d1")
        day.wait(0.5)
        assert (day.drone().mode, len(day.commands(SET_MODE))) == ("LOITER", before)
        flip_mode_switch("AUTO")
        day.until(lambda: day.drone().phase is Phase.FLYING)
        day.restart()
        report = day.director.run()
        assert (len(report.served), len(day.commands(ARM))) == (1, 1), day.events
        assert "after a takeover by its pilot (LOITER)" in report.problems["d1"]


def test_a_battery_failsafe_is_left_to_bring_it_home(tmp_path):
    with real_field(tmp_path, out_and_back_twice(), "BATT_FS_LOW_ACT 2") as day:
        day.until(lambda: cruising(day))
        set_in_flight(day, "BATT_LOW_MAH", 19_990)
        day.until(lambda: day.drone().phase is Phase.TAKEN_OVER)
        day.director.order(Order.HOLD)
        report = day.director.run()
        assert day.said("hold was not sent: the pilot or a failsafe has control (RTL)")
        assert day.said("Battery Failsafe"), day.events
        assert (report.served, len(day.commands(ARM))) == ([], 1)
        assert report.problems["d1"].startswith("after its battery failsafe (RTL)")


@pytest.mark.parametrize("carries_on", [False, True])
def test_the_ground_station_failsafe_acts_as_the_warning_said(tmp_path, carries_on):
    # The timeout is in SITL's seconds, and the station's heartbeats are in the wall's.
    failsafe = f"FS_GCS_ENABLE 1\nFS_GCS_TIMEOUT 40\nFS_OPTIONS {2 * carries_on}"
    with real_field(tmp_path, planned([(0, 450)]), failsafe) as day:
        day.until(lambda: cruising(day))
        assert day.said("leaves its mission undone") != carries_on
        day.close()
        by_cable(
            lambda m: m.get_type() == "HEARTBEAT" and m.system_status == mav.MAV_STATE_CRITICAL
        )
        day.restart()
        report = day.director.run()
        assert day.said("switched to RTL; Sortie stands back") != carries_on
        assert (report.served, report.in_the_air) == (["t1"] * carries_on, []), day.events


def test_a_signed_flight_over_udp_goes_on_after_a_battery_swap_with_the_power_off(tmp_path):
    plan, key, link = out_and_back_twice(), bridge.signing_key("field"), "udp:127.0.0.1:14550"
    pad = plan.sorties[0].path[0]
    # Not its first port, on which ArduPilot takes unsigned frames too.
    radio = "udpclient:127.0.0.1:14550"
    with arducopters(tmp_path, [(pad.lat, pad.lon)], "BATT_CAPACITY 1980", radio=radio):
        by_cable(
            lambda m: m.get_header().incompat_flags & mav.MAVLINK_IFLAG_SIGNED,
            mav.MAVLink_setup_signing_message(1, 1, key, 1),
        )
        with Fleet([link]) as keyless, pytest.raises(bridge.NoAnswer):
            keyless.wait(keyless.wait_for(1).read_settings())
        copters = SimpleNamespace(urls={1: link})
        with closing(Field(copters, tmp_path, plan, key, auto_confirm=True)) as day:
            day.until(lambda: day.drone().needs_battery)
            reboot = mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN, 0, 1, 0, 0, 0, 0, 0, 0
            day.fleet._send(1, mav.MAVLink_command_long_message(1, 1, *reboot))
            report = day.director.run()
            assert (report.completed, report.served_out_of_contact) == (True, []), day.events
            assert day.fleet.vehicles[1].telemetry.reboots == 1


def test_a_drone_that_is_held_as_it_lifts_off_is_landed_and_not_launched_again(tmp_path):
    with real_field(tmp_path, planned(), "WPNAV_SPEED_UP 20") as day:
        day.until(lambda: day.drone().aloft and day.drone().fix.altitude_m > 0.3)
        day.director.order(Order.HOLD)
        day.until(lambda: day.drone().mode == "BRAKE")
        day.wait(2)
        assert day.fleet.vehicles[1].telemetry.in_air
        day.director.order(Order.LAND)
        report = day.director.run()
        assert (report.problems, report.in_the_air) == ({"d1": "the launch was called off"}, [])


def test_the_bench_finds_what_is_wrong_and_its_proposals_mend_it(tmp_path):
    plan = two_drone_plan()
    pad, wrong = plan.sorties_of("d1")[0].path[0], "RTL_ALT 4000\nARMING_CHECK 0\nRTL_ALT_TYPE 1"
    rally = bridge.MissionItem(
        mav.MAV_CMD_NAV_RALLY_POINT, 3, (0, 0, 0, 0), 470_020_000, 80_000_000, 60
    )
    with (
        arducopters(tmp_path, [(pad.lat, pad.lon)], wrong) as copters,
        Fleet([copters.urls[1]]) as fleet,
    ):
        vehicle = fleet.wait_for(1)
        while not (vehicle.telemetry.estimator_ok and vehicle.is_at_home):
            fleet.poll()
        assert vehicle.telemetry.home.at_origin
        fleet.wait(vehicle._run(vehicle._lists.store([rally], RALLY)))
        seen = bench.inspect(fleet, 1, plan)
        assert {f.check for f in seen.findings if f.stops} == {"return_altitude_m", "rally"}
        mended = {"return_altitude_m", "rally", "arming checks", "return type", "RADIO"}
        for finding in seen.findings:
            if finding.check in mended:
                bench.apply(fleet, seen, finding.change)
        assert not mended & {f.check for f in bench.inspect(fleet, 1, plan).findings if f.rank < 3}


def test_two_links_to_one_copter_fail_over_and_its_traffic_and_gps_raise_alarms(tmp_path):
    aircraft = mav.MAVLink_adsb_vehicle_message(
        1, 470_030_000, 80_000_000, 0, 180_000, 18_000, 5000, 0, b"HB-XYZ", 0, 0, 31, 0
    )
    with real_field(tmp_path, planned([(0, 900)]), "ADSB_TYPE 1", second_link=True) as day:
        day.until(lambda: cruising(day))
        day.director.order(Order.HOLD)
        day.until(lambda: day.drone().phase is Phase.HOLDING)
        day.fleet._send(1, aircraft)  # as its receiver would
        day.until(lambda: day.said("aircraft HB-XYZ"))
        set_in_flight(day, "SIM_GPS_NUMSATS", 5)
        day.until(lambda: day.said("weak GPS: 5 satellites"))
        set_in_flight(day, "SIM_GPS_NUMSATS", 10)
        day.until(lambda: day.said("the GPS alarm has cleared"))
        dead = day.fleet._links[day.drone().links[0].url].transport
        dead.read, dead.write, dead.filenos = lambda *_: [], lambda _: None, list
        day.director.order(Order.LAND)
        assert "after the order to land" in day.director.run().problems["d1"]
        assert not day.said("link lost")


def test_after_a_long_hold_the_part_that_fits_is_flown(tmp_path):
    plan = planned([(0, 150), (60, 250), (120, 150)], hover_s=60, drones=[drone(battery_wh=45)])
    with real_field(tmp_path, plan, "BATT_CAPACITY 4054") as day:
        day.until(lambda: cruising(day))
        day.director.order(Order.HOLD)
        day.until(lambda: day.drone().part_offered and day.drone().outlook.landing_share < 0.09)
        day.director.order(Order.RESUME)
        day.until(lambda: day.said("the rest no longer fits: it would"))
        day.director.order(Order.RESUME_PART)
        report = day.director.run()
        assert 0 < len(report.served) < 3, day.events
        assert "from its pad" not in report.problems["d1"]
        assert day.fleet.vehicles[1].telemetry.battery_share >= 0.2


def test_a_landing_on_a_pad_above_home_is_slow_from_above_that_pad(tmp_path):
    """SITL's ground is level, so this shows the speed at the height where the pad would be."""
    plan = planned()
    *path, last = plan.sorties[0].path
    path = [point.replace(altitude_m=20) for point in path] + [last.replace(altitude_m=40)]
    items = gcs.mission_items(plan, plan.sorties[0].replace(path=path))
    with arducopters(tmp_path, [(47, 8)]) as copters, Fleet([copters.urls[1]]) as fleet:
        vehicle = fleet.wait_for(1)
        telemetry = vehicle.telemetry
        while not (telemetry.estimator_ok and telemetry.health.prearm):
            fleet.poll()
        fleet.wait(vehicle.upload_mission(items))
        fleet.wait(vehicle.stand_by())
        fleet.wait(vehicle.launch(from_home=True))
        while vehicle.current_item != len(items) - 1 or telemetry.fix.altitude_m > 20:
            fleet.poll()
        assert telemetry.fix.climb_mps == pytest.approx(-0.5, abs=0.1)


def test_the_simulator_stores_and_refuses_as_arducopter_does(tmp_path):
    plan = two_drone_plan()
    fence = bridge.fence_polygon([(47.01, 8), (47.01, 8.01), (47.02, 8)], inclusion=False)

    def behaviour(url):
        with Fleet([url]) as fleet:
            vehicle, seen = fleet.wait_for(1), []
            fleet.wait(vehicle.stand_by())
            for attempt in (
                vehicle.arm,
                lambda: vehicle.upload_mission(mission(700)),
                lambda: vehicle.upload_fence(fence[:2]),
            ):
                with pytest.raises(Refused) as refusal:
                    fleet.wait(attempt())
                seen.append(refusal.value.code)
            fleet.wait(vehicle.upload_mission(gcs.mission_items(plan, plan.sorties[0])))
            fleet.wait(vehicle.upload_fence(fence))
            seen += [fleet.wait(vehicle.read_mission()), fleet.wait(vehicle.read_fence())]
            settings = fleet.wait(vehicle.read_settings())
            return [*seen, settings.motion, settings.failsafes, settings.missing]

    with (
        arducopters(tmp_path, [(47, 8)], speedup=2) as real,
        Simulator([CopterSpec(1, 47, 8)]) as ours,
    ):
        expected = behaviour(real.urls[1])
        assert behaviour(ours.urls[1]) == expected
    assert expected[1] == mav.MAV_MISSION_NO_SPACE


def test_a_copter_that_stays_armed_on_the_ground_in_a_wind_sounds_an_alarm(tmp_path):
    plan = planned([(0, 40)], wind={"speed_mps": 6, "from_deg": 270})
    with real_field(tmp_path, plan, "SIM_WIND_SPD 6\nSIM_WIND_DIR 270\nSIM_WIND_T 1") as day:
        day.until(lambda: day.said("its motors still run"))
        assert day.drone().fix.altitude_m < 0.5


def test_power_in_a_wind_is_as_planned_and_the_log_gives_that_at_full_lean(tmp_path):
    quad = drone(altitude_m=40, **presets()["arducopter-sitl"]["drone"])
    wind = {"speed_mps": 6, "from_deg": 270}
    plan = planned([(250, 0), (100, 120)], drones=[quad], wind=wind)
    with real_field(tmp_path, plan, "SIM_WIND_SPD 6\nSIM_WIND_DIR 270\nSIM_WIND_T_ALT 10") as day:
        assert day.director.run().completed, day.events
    (flight,) = recorded_flights(day.journal.tlog)[1]
    (sortie,) = plan.sorties
    power_w = 3600 * sortie.energy_wh / sortie.duration_s
    assert power_w == pytest.approx(3600 * flight.energy_wh / flight.duration_s, rel=0.02)
    # SITL's quad has less drag across a corner, and so is up to 8% faster than planned.
    assert flight.energy_wh < sortie.energy_wh < 1.05 * flight.energy_wh
    learnt = calibrate_from_log(day.journal.tlog, Drone.from_dict(drone()), wind=plan.scenario.wind)
    assert learnt.values["top_speed_power_ratio"] == pytest.approx(1.09, abs=0.025)
