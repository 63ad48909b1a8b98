"""Orders and restarts that meet a silent link, a pilot or a launch halfway."""

import os
import sys

import pytest

from gcs.cli.terminal import fly_in_terminal
from gcs.flight import Journal, Order, Phase
from gcs.flight.airborne import sortie as airborne
from gcs.flight.alarms.link import LinkAlarm
from gcs.flight.preflight import preparation
from gcs.station.connection import Connection, open_flight
from mavlink_bridge.dialect import mav
from mavlink_bridge.protocol import exchanges
from mavlink_bridge.sim.modes import CopterMode
from planners import InputError
from planners.model.scenario import Zone
from tests.gcs.field import field
from tests.gcs.flight.test_unintended_commands import SET_MODE, take_control
from tests.helpers import box, drone, planned, zone

HEARTBEAT, ITEM = mav.MAVLINK_MSG_ID_HEARTBEAT, mav.MAVLINK_MSG_ID_MISSION_CURRENT


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(preparation, "TWIN_WATCH_S", 0)
    monkeypatch.setattr(airborne, "SETTLE_S", 0.2)


@pytest.fixture(scope="module")
def plan():
    two_rounds = planned([(0, 250), (0, -250)], drones=[drone(battery_wh=22)])
    assert len(two_rounds.sorties) == 2
    return two_rounds


def cruise(day):
    day.until(lambda: day.drone().phase is Phase.FLYING and abs(day.north_m()) > 20)
    day.simulator.speedup = 10


def finish(day):
    day.simulator.speedup = 200
    return day.director.run()


def launches(day):
    return sum("launching" in str(event) for event in day.events)


def stall_the_take_off(day):
    body = day.copter().flight.body
    climb_to = body.climb_to

    def hover_low(up_m):
        yield from climb_to(1)
        yield from body.wait(1e6)

    body.climb_to = hover_low
    day.until(lambda: day.drone().mode == "AUTO" and body.position.up > 0.9)


def withhold(day, kind, when):
    """The copter's other messages still arrive. Returns the call that ends it."""
    with day.simulator.paused(1) as (copter, _):
        send = copter._send
        copter._send = lambda m: None if m.get_msgId() == kind and when() else send(m)
    return lambda: setattr(copter, "_send", send)


@pytest.mark.slow
@pytest.mark.parametrize("lost", [False, True])
def test_an_order_to_land_that_cannot_be_sent_still_stops_the_next_round(
    tmp_path, plan, monkeypatch, lost
):
    with field(tmp_path, plan) as day:
        cruise(day)
        day.set_loss(1, 1, 1)
        with monkeypatch.context() as patch:
            patch.setattr("mavlink_bridge.vehicle.LINK_LOST_S", 0.1)
            patch.setattr(LinkAlarm, "given_up", lambda *_: lost and not day.drone().connected)
            day.until(lambda: not day.drone().connected)
            day.director.step()
            day.director.order(Order.LAND)
            day.until(lambda: day.said("land was not sent"))
        day.set_loss(1, 0, 0)
        day.until(lambda: day.drone().connected and day.drone().phase is Phase.FLYING)
        assert "d1" in finish(day).problems
        assert launches(day) == 1


@pytest.mark.slow
def test_a_takeover_is_remembered_across_a_restart(tmp_path, plan):
    with field(tmp_path, plan) as day:
        cruise(day)
        take_control(day)
        day.until(lambda: day.drone().phase is Phase.TAKEN_OVER)
        take_control(day, CopterMode.AUTO)
        day.restart()
        day.until(lambda: day.drone().phase is Phase.FLYING)
        assert "d1" in finish(day).problems
        assert launches(day) == 1


@pytest.mark.slow
def test_a_launch_that_was_called_off_stays_so_across_a_restart(tmp_path, plan):
    with field(tmp_path, plan, speedup=30) as day:
        stall_the_take_off(day)
        day.director.order(Order.LAND)
        assert day.director.run().problems == {"d1": "the launch was called off"}
        day.restart()
        assert day.journal.history.begun
        day.until(lambda: day.director.status.finished or launches(day) > 1)
        assert launches(day) == 1
        day.director.order(Order.RETRY)
        day.until(lambda: launches(day) == 2)


@pytest.mark.slow
def test_a_drone_that_is_held_just_above_its_pad_can_still_be_landed(tmp_path, plan, monkeypatch):
    with field(tmp_path, plan, speedup=30) as day:
        stall_the_take_off(day)
        day.director.order(Order.HOLD)
        day.until(lambda: day.drone().mode == "BRAKE" and day.fleet.vehicles[1].telemetry.in_air)
        monkeypatch.setattr(airborne, "IDLE_ARMED_S", 0)
        day.wait(0.1)
        monkeypatch.setattr(airborne, "IDLE_ARMED_S", 60)
        day.director.order(Order.LAND)
        assert day.director.run().in_the_air == []


@pytest.mark.slow
@pytest.mark.parametrize(("order", "mode"), [(Order.LAND, "LAND"), (Order.RTL, "RTL")])
def test_resume_does_not_undo_an_emergency_order_that_followed_a_recall(
    tmp_path, plan, order, mode
):
    with field(tmp_path, plan) as day:
        cruise(day)
        day.director.order(Order.RECALL)
        day.until(lambda: day.journal.history.launches["d1"].stored == "way home")
        day.simulator.speedup = 2
        day.director.order(order)
        day.until(lambda: day.drone().mode == mode)
        day.director.order(Order.RESUME)
        day.wait(0.05)
        assert day.said("resume was not sent")


def test_a_drone_that_its_pilot_arms_during_the_upload_is_sent_nothing_more(tmp_path, plan):
    with field(tmp_path, plan) as day:
        store, flight = day.copter().stores[mav.MAV_MISSION_TYPE_FENCE], day.copter().flight
        receive, deaf = store.receive, [True]
        store.receive = lambda *message: None if deaf else receive(*message)
        day.until(lambda: day.drone().phase is Phase.UPLOADING)
        flight.armed = True
        day.until(lambda: day.drone().aloft)
        deaf.clear()
        assert "armed, and not by this flight" in day.director.run().problems["d1"]
        assert flight.mission == []


def test_a_late_heartbeat_after_the_take_off_is_no_takeover(tmp_path, plan):
    with field(tmp_path, plan) as day:
        flight = day.copter().flight
        hear_again = withhold(day, HEARTBEAT, lambda: flight.mode == CopterMode.AUTO)
        day.until(lambda: day.said("took off"))
        hear_again()
        day.until(lambda: day.drone().phase is Phase.FLYING)
        assert not day.said("stands back")


def test_an_order_to_all_skips_a_drone_whose_mode_is_old_news(tmp_path, plan):
    with field(tmp_path, plan) as day:
        cruise(day)
        withhold(day, HEARTBEAT, lambda: True)
        take_control(day)
        day.wait(0.1)
        before = len(day.commands(SET_MODE))
        day.fleet.vehicles[1].telemetry.heartbeat_heard_s -= 60  # as when a link has just come back
        day.director.order(Order.RTL)
        assert len(day.commands(SET_MODE)) == before


@pytest.mark.slow
def test_a_restarted_station_that_gets_no_answers_ends_with_the_landing(
    tmp_path, plan, monkeypatch
):
    with field(tmp_path, plan) as day:
        cruise(day)
        day.set_loss(1, up=1, down=0)
        monkeypatch.setattr(exchanges.Exchange.__init__, "__defaults__", (0.1,))
        day.restart()
        day.simulator.speedup = 200
        day.until(lambda: day.director.status.finished)
        assert day.director.report().served == []
        assert not day.said("behind the plan")  # how far it has come is not known


@pytest.mark.slow
def test_the_battery_is_not_judged_by_where_the_drone_was_before_a_gap(tmp_path, plan):
    with field(tmp_path, plan) as day:
        cruise(day)
        for kind in ITEM, mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT:
            withhold(day, kind, lambda: True)
        day.wait(0.1)
        day.fleet.vehicles[1].telemetry.last_heard_s[ITEM] -= 60  # the link has just come back
        day.simulator.speedup = 200
        day.until(lambda: day.drone().battery_share < 0.65)
        assert not day.said("behind the plan")


def test_resume_after_a_restart_waits_to_know_whether_the_mission_would_start_over(tmp_path, plan):
    with field(tmp_path, plan, d1={"parameters": {"MIS_RESTART": 1}}) as day:
        cruise(day)
        copter = day.copter()
        copter._answer_parameters = lambda message: None
        day.restart()
        day.until(lambda: day.director._pilots["d1"]._airborne.control.verified)
        day.director.order(Order.HOLD)
        day.until(lambda: day.drone().phase is Phase.HOLDING)
        day.director.order(Order.RESUME)
        day.wait(0.05)
        assert day.said("resume was not sent")
        del copter._answer_parameters
        day.until(lambda: day.director._context.states["d1"].settings)


@pytest.mark.parametrize("changed", ["drones", "no_fly"])
def test_a_flight_does_not_go_on_under_other_system_ids_or_zones(tmp_path, plan, changed):
    changes = {
        "drones": [plan.scenario.drones[0].replace(sysid=7)],
        "no_fly": [Zone.from_dict(zone("new", box(50, 50, 80, 80)))],
    }
    edited = plan.replace(scenario=plan.scenario.replace(**{changed: changes[changed]}))
    with field(tmp_path / "day", plan) as day:
        with Journal.begin(tmp_path, plan, simulated=False) as journal:
            journal.write("held", drone="d1")
        links = Connection(list(day.simulator.urls.values()))
        with (
            pytest.raises(InputError, match="other system ids"),
            open_flight(edited, links, tmp_path),
        ):
            pass
        with open_flight(edited, links, tmp_path, fresh=True) as (_, fresh):
            assert fresh.history.plan == edited


def test_a_flight_goes_on_when_its_output_is_closed(tmp_path, monkeypatch):
    monkeypatch.setattr("gcs.cli.keyboard.Keyboard._read", lambda self: None)
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w", buffering=1) as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        with open_flight(planned(), Connection(speedup=300), tmp_path) as (fleet, journal):
            assert fly_in_terminal(fleet, journal, auto_confirm=True) == 0
