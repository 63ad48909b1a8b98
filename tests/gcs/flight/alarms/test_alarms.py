"""The forecast, the alarms and the cause of an early end, on simulated copters in the air."""

from dataclasses import replace

import pytest

from gcs.flight import Level, Order, Phase
from gcs.flight.alarms.airspace import traffic_alarms
from gcs.flight.history.journal import read_records
from gcs.flight.preflight import preparation
from gcs.station.simulation import copter_specs
from mavlink_bridge import Fix
from mavlink_bridge.dialect import mav
from mavlink_bridge.sim import RadioSpec, Simulator
from mavlink_bridge.sim.modes import CopterMode
from mavlink_bridge.sim.motion import Vector
from mavlink_bridge.telemetry.traffic import Aircraft
from tests.gcs.field import Field, field, two_drone_plan
from tests.helpers import drone, planned

SET_MODE = mav.MAV_CMD_DO_SET_MODE
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(preparation, "TWIN_WATCH_S", 0)


@pytest.fixture(scope="module")
def plan():
    one = planned([(0, 150), (60, 250), (120, 150)], hover_s=60, drones=[drone(battery_wh=45)])
    assert len(one.sorties) == 1
    return one


def hold(day, north_m=40):
    day.until(lambda: day.north_m() > north_m)
    day.director.order(Order.HOLD, "d1")
    day.until(lambda: day.drone().phase is Phase.HOLDING and day.drone().fix.speed_mps == 0)


def alarms(day, name="d1"):
    return {alarm.kind: alarm for alarm in day.drone(name).alarms}


def charge(day):
    return day.copter().flight.body.charge


@slow
def test_a_flight_as_planned_has_no_alarm_and_lands_with_what_was_forecast(tmp_path, plan):
    with field(tmp_path, plan, d1={"swap_s": 1e9}) as day:
        day.until(lambda: day.north_m() > 100 and day.drone().outlook)
        outlook = day.drone().outlook
        assert day.director.run().completed
        assert outlook.landing_share == pytest.approx(charge(day), abs=0.04)
        assert outlook.turn_back_s is None
        assert not [event for event in day.events if event.alarm]


@slow
@pytest.mark.parametrize("restart", [False, True])
def test_after_a_long_hold_resume_is_refused_and_the_part_that_fits_is_flown(
    tmp_path, plan, restart
):
    with field(tmp_path, plan, speedup=50, d1={"swap_s": 1e9}) as day:
        hold(day)
        day.until(lambda: "hold" in alarms(day))
        first = alarms(day)["hold"].text
        day.until(lambda: day.drone().outlook.landing_share < 0.08)
        day.simulator.speedup = 5
        assert alarms(day)["hold"].text != first
        assert day.drone().part_offered
        for _ in range(2):
            day.director.order(Order.RESUME, "d1")
        day.until(lambda: day.said("resume-part flies 2 of its 3 stops"))
        assert not day.said("resume ordered")
        day.director.order(Order.RESUME_PART, "d1")
        day.until(lambda: day.drone().phase is Phase.FLYING)
        if restart:
            day.restart()
        day.simulator.speedup = 100
        report = day.director.run()
        assert len(report.served) == 2
        assert "after the order to resume-part" in report.problems["d1"]
        assert charge(day) > 0.19
        assert abs(day.north_m()) < 3


@slow
@pytest.mark.parametrize("hungry", [False, True])
def test_when_armed_it_recalls_at_the_point_of_no_return(tmp_path, plan, hungry):
    powers = {"hover_w": 520, "cruise_w": 530} if hungry else {}
    with field(tmp_path, plan, speedup=30, d1={"swap_s": 1e9, **powers}, auto_recall=True) as day:
        if not hungry:
            hold(day, north_m=120)
        assert "after the automatic recall" in day.director.run().problems["d1"]
        assert 0.14 < charge(day) < 0.3
        assert abs(day.north_m()) < 3


@slow
def test_unarmed_it_sends_nothing_and_the_journal_blames_the_battery(tmp_path, plan):
    with field(tmp_path, plan, d1={"parameters": {"BATT_FS_LOW_ACT": 0}}) as day:
        hold(day)
        sent = len(day.commands(SET_MODE))
        day.director.run()
        assert len(day.commands(SET_MODE)) == sent
        assert day.said("must turn back now")
        assert day.said("low voltage")
        (over,) = (r for r in read_records(day.journal.folder) if r["event"] == "over")
        assert over["problem"].startswith("after an empty battery (LAND)")


@slow
def test_a_pack_that_is_smaller_than_it_is_set_up_for_is_found_by_its_voltage(tmp_path, plan):
    small = {"battery_wh": 28, "parameters": {"BATT_CAPACITY": 4054}}
    with field(tmp_path, plan, speedup=40, d1=small) as day:
        day.until(lambda: alarms(day).keys() & {"battery", "turn-back"} or day.said("landed"))
        assert charge(day) > 0.25


@slow
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"radio_lost": True}, "the loss of its pilot's radio (RTL)"),
        ({"variance": 1.2}, "its estimator failsafe (LAND)"),
        ({}, "a takeover by its pilot (LOITER)"),
    ],
)
def test_the_cause_of_an_early_end_is_the_true_one(tmp_path, plan, fault, cause):
    with field(tmp_path, plan, d1={"parameters": {"FS_OPTIONS": 0}}) as day:
        day.until(lambda: day.north_m() > 40)
        flight = day.copter().flight
        vars(flight.faults).update(fault)
        if not fault:
            flight.set_mode(CopterMode.LOITER)
            day.until(lambda: day.said("it left its mission"))
            flight.set_mode(CopterMode.LAND)
        assert day.director.run().problems["d1"].startswith(f"after {cause}")


@slow
def test_each_alarm_rises_with_its_grade_and_clears_itself(tmp_path):
    aircraft = mav.MAVLink_adsb_vehicle_message(
        1, 470_030_000, 80_000_000, 0, 180_000, 18_000, 5000, 0, b"HB-XYZ", 0, 0, 31, 0
    )
    long = planned([(0, 150)], hover_s=3000, drones=[drone(battery_wh=500)])
    with field(tmp_path, long, speedup=50) as day:
        day.until(lambda: day.north_m() > 149)
        flight = day.copter().flight
        faults, body, place = flight.faults, flight.body, flight.body.position
        for owner, key, value, kind, level in (
            (faults, "vibration_mps2", 40, "vibration", Level.WARNING),
            (faults, "vibration_mps2", 70, "vibration", Level.ALERT),
            (faults, "variance", 0.6, "estimator", Level.WARNING),
            (faults, "gps_lost", True, "GPS", Level.ALERT),
            (body, "position", place.plus(Vector(east=13)), "route", Level.WARNING),
            (body, "position", place.plus(Vector(up=6)), "layer", Level.ALERT),
        ):
            sound = getattr(owner, key)
            setattr(owner, key, value)
            day.until(lambda kind=kind: kind in alarms(day))
            assert alarms(day)[kind].level is level
            setattr(owner, key, sound)
            day.until(lambda: not alarms(day))
            assert day.said(f"the {kind} alarm has cleared")
        faults.traffic.append(aircraft)
        day.until(lambda: "traffic" in alarms(day))
        assert [each.name for each in day.director.status.traffic] == ["HB-XYZ"]


@pytest.mark.parametrize(
    ("course_deg", "amsl_m", "north_deg", "levels"),
    [
        (180, 200, 0.01, [Level.ALERT]),
        (180, None, 0.01, [Level.ALERT]),
        (180, 200, 0.03, [Level.WARNING]),
        (0, 200, 0.03, []),
        (180, 900, 0.01, []),
    ],
)
def test_traffic_is_judged_by_where_it_is_going(course_deg, amsl_m, north_deg, levels):
    aircraft = Aircraft("x", 47 + north_deg, 8, amsl_m, 50, course_deg, 0)
    fix = Fix(0, 47, 8, 20, 0, 0, 0, amsl_m=120)
    assert [alarm.level for alarm in traffic_alarms(fix, [aircraft])] == levels


@slow
def test_a_drone_that_climbs_towards_another_raises_the_alarm_before_they_meet(tmp_path):
    with field(tmp_path, two_drone_plan(), speedup=30) as day:
        day.until(
            lambda: all(
                d.phase is Phase.FLYING and d.fix.speed_mps > 3 for d in day.director.status.drones
            )
        )
        day.director.order(Order.HOLD)
        day.until(
            lambda: all(
                d.phase is Phase.HOLDING and not d.fix.speed_mps for d in day.director.status.drones
            )
        )
        assert not day.said("converging")
        one, other = day.copter(1).flight, day.copter(2).flight.body
        with day.simulator.paused(1):
            day.simulator.speedup = 2
            under = one.body.point(*other.lat_lon(other.position), other.position.up - 20)
            one.body.position = one.body._before = under
            one.parameters["RTL_ALT"] = 5000
            one.set_mode(CopterMode.RTL)
        day.until(lambda: day.said("d2: converging with d1"))
        assert other.position.up - one.body.position.up > 3


@slow
@pytest.mark.parametrize(
    ("parameters", "holding", "words"),
    [
        ({}, False, "it carries on, and its mission ends at its pad"),
        ({"FS_GCS_ENABLE": 5}, False, "it lands where it is (FS_GCS_ENABLE is 5)"),
        ({"FS_GCS_ENABLE": 1, "FS_OPTIONS": 2}, True, "it flies straight home"),
        ({"FS_GCS_ENABLE": 1, "FS_OPTIONS": 16}, True, "it will go on holding"),
    ],
)
def test_the_words_on_a_lost_link_say_what_this_vehicle_does(
    tmp_path, plan, monkeypatch, parameters, holding, words
):
    with field(tmp_path, plan, speedup=30, d1={"parameters": parameters}) as day:
        hold(day) if holding else day.until(lambda: day.drone().phase is Phase.FLYING)
        monkeypatch.setattr("gcs.flight.alarms.link.LINK_LOST_S", 0.3)
        day.set_loss(1, 0, 1)
        day.until(lambda: "link" in alarms(day))
        assert words in alarms(day)["link"].text
        day.set_loss(1, 0, 0)
        day.until(lambda: "link" not in alarms(day))


@slow
def test_with_two_radios_it_launches_and_takes_orders_when_either_dies(tmp_path, plan):
    with Simulator(copter_specs(plan), speedup=20, spare_radios=True) as simulator:
        simulator.urls["spare"] = simulator.spare_urls[1]
        day = Field(simulator, tmp_path, plan, auto_confirm=True)
        hold(day)
        with simulator.paused(1) as (_, channel):
            dead = channel if day.drone().links[0].url == simulator.urls[1] else channel.spare
            dead.uplink.spec = dead.downlink.spec = RadioSpec(loss=1)
        day.director.order(Order.LAND)
        assert "after the order to land" in day.director.run().problems["d1"]
        assert not day.said("link lost")
        day.close()


@slow
def test_a_twin_on_the_link_ends_no_sortie_and_an_emergency_order_gets_through(tmp_path, plan):
    with field(tmp_path, plan, speedup=10, d1={"boot_s": 0}) as day:
        day.until(lambda: day.north_m() > 20)
        with day.simulator.paused(1) as (copter, channel):
            channel.add(replace(copter.spec, lat=47.001))
        day.until(lambda: "clash" in alarms(day))
        day.director.order(Order.LAND, "d1")
        day.until(lambda: day.said("both would obey. Give the order again"))
        assert copter.flight.mode == CopterMode.AUTO
        day.director.order(Order.LAND, "d1")
        day.until(lambda: copter.flight.mode == CopterMode.LAND)
        assert "d1" in day.journal.history.launches
