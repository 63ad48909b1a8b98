"""Sequences in which a drone could be sent something that the operator did not mean."""

import threading
from types import SimpleNamespace

import pytest

import mavlink_bridge as bridge
import planners
from gcs.cli.keyboard import Keyboard
from gcs.flight import Journal, Order, Phase, replanning
from gcs.flight.alarms import link
from gcs.flight.status import LaunchRequest
from mavlink_bridge.dialect import mav
from mavlink_bridge.sim.modes import CopterMode
from tests.gcs.field import field, two_drone_plan
from tests.helpers import sortie

ARM, SET_MODE = mav.MAV_CMD_COMPONENT_ARM_DISARM, mav.MAV_CMD_DO_SET_MODE


@pytest.fixture(scope="module")
def plan():
    return two_drone_plan()


@pytest.fixture
def search_may_end(monkeypatch):
    may_end = threading.Event()

    def replan(plan, situation):
        may_end.wait(60)
        return planners.replan(plan, situation, "gap")

    monkeypatch.setattr(replanning, "replan", replan)
    yield may_end
    may_end.set()


def only_d1(day):
    day.director.order(Order.LAND, "d2")


def take_control(day, mode=CopterMode.LOITER):
    with day.simulator.paused(1) as (copter, _):
        copter.flight.set_mode(mode)


def test_an_order_to_land_discards_a_plan_that_is_being_made(tmp_path, plan, search_may_end):
    with field(tmp_path, plan) as day:
        day.director.replan()
        day.wait(0.2)
        day.director.order(Order.LAND)
        day.wait(0.1)
        search_may_end.set()
        day.director.run()
        assert day.said("The order to land came during the search")
        assert day.commands(ARM) == []


@pytest.mark.slow
def test_rtl_after_a_replan_keeps_the_drone_down(tmp_path, plan, search_may_end):
    search_may_end.set()
    with field(tmp_path, plan, speedup=30) as day:
        day.journal.write("stopped", drone="d2", problem="broken")
        only_d1(day)
        day.until(lambda: day.north_m() > 40)
        day.simulator.speedup = 2
        day.director.order(Order.RECALL, "d1")
        day.director.replan()
        day.until(lambda: day.said("New plan"))
        assert day.journal.history.queue("d1")
        day.director.order(Order.RTL)
        day.simulator.speedup = 100
        assert "d1" in day.director.run().problems
        assert sum("took off" in str(event) for event in day.events) == 1


@pytest.mark.slow
def test_a_drone_that_is_disarmed_in_its_take_off_is_not_armed_again(tmp_path, plan):
    with field(tmp_path, plan, speedup=10) as day:
        only_d1(day)
        flight = day.copter().flight
        flight.body.climb_to = lambda up_m: flight.body.__class__.climb_to(flight.body, 0.5)
        day.until(lambda: day.drone().mode == "AUTO")
        with day.simulator.paused(1):
            flight.armed, flight._manoeuvre = False, None
        assert day.director.run().problems["d1"] == "the launch was called off"


@pytest.mark.slow
def test_a_recall_of_a_drone_last_heard_on_its_pad_brings_it_home(tmp_path, plan):
    with field(tmp_path, plan, speedup=15) as day:
        only_d1(day)
        day.until(lambda: day.copter().flight.mode == CopterMode.AUTO)
        day.set_loss(1, 1, 1)
        day.until(lambda: day.north_m() > 50)
        assert not day.said("took off")
        day.director.order(Order.RECALL, "d1")
        day.wait(0.2)
        day.set_loss(1, 0, 0)
        day.until(lambda: day.journal.history.launches["d1"].stored == "way home")
        day.simulator.speedup = 100
        day.director.run()
        assert abs(day.north_m()) < 3


@pytest.mark.slow
def test_a_pilot_who_cannot_be_heard_is_not_fought(tmp_path, plan):
    with field(tmp_path, plan, speedup=30) as day:
        only_d1(day)
        day.until(lambda: day.north_m() > 40)
        day.set_loss(1, 0, 1)
        take_control(day)
        day.until(lambda: day.said("link lost"))
        day.director.order(Order.RTL)
        day.wait(0.3)
        assert day.copter().flight.mode == CopterMode.LOITER
        day.director.order(Order.RTL, "d1")
        day.until(lambda: day.copter().flight.mode == CopterMode.RTL)
        take_control(day)
        day.wait(1)
        assert day.copter().flight.mode == CopterMode.LOITER


@pytest.mark.slow
@pytest.mark.parametrize("restart", [False, True])
def test_a_lost_drone_that_is_heard_again_takes_orders(tmp_path, plan, monkeypatch, restart):
    with field(tmp_path, plan, speedup=30) as day:
        only_d1(day)
        day.until(lambda: day.north_m() > 40)
        day.director.order(Order.HOLD, "d1")
        day.until(lambda: day.drone().phase is Phase.HOLDING)
        day.simulator.speedup = 2
        day.set_loss(1, 1, 1)
        with monkeypatch.context() as patch:
            patch.setattr(link, "OVERDUE_S", 1.5)
            patch.setattr(link, "OVERDUE_FACTOR", 0)
            day.until(lambda: day.said("it is lost"))
        if restart:
            day.restart()
            assert not day.director.step().finished
        day.set_loss(1, 0, 0)
        day.until(lambda: day.said("heard again"))
        day.director.order(Order.RECALL, "d1")
        day.simulator.speedup = 100
        assert day.director.run().in_the_air == []
        assert abs(day.north_m()) < 3


@pytest.mark.slow
def test_a_drone_that_its_pilot_arms_during_the_countdown_keeps_its_mode(tmp_path, plan):
    with field(tmp_path, plan, speedup=30, auto_confirm=False) as day:
        day.until(lambda: day.drone().request)
        day.simulator.speedup = 1
        day.director.confirm(day.drone().request.ticket)
        day.until(lambda: day.drone().phase is Phase.COUNTDOWN)
        before = len(day.commands(SET_MODE))
        take_control(day)
        day.copter().flight.armed = True
        day.until(lambda: day.drone().phase is Phase.STOPPED)
        assert (len(day.commands(SET_MODE)), day.commands(ARM)) == (before, [])


@pytest.mark.slow
def test_a_hold_on_the_ground_outlasts_a_restart(tmp_path, plan):
    with field(tmp_path, plan) as day:
        day.director.order(Order.HOLD)
        day.wait(0.1)
        day.restart()
        day.wait(2.5)
        assert day.journal.history.begun
        assert day.commands(ARM) == []
        day.director.order(Order.RESUME)
        assert day.director.run().completed


@pytest.mark.slow
def test_another_missions_counter_serves_nothing(tmp_path, plan):
    with field(tmp_path, plan, speedup=40) as day:
        only_d1(day)
        day.until(lambda: day.north_m() > 10)
        day.close()
        with bridge.Fleet([day.simulator.urls[1]]) as other:
            vehicle, pad = other.wait_for(1), plan.sorties[0].path[0]
            other.wait(vehicle.hold())
            south = [bridge.waypoint(pad.lat - 1e-4 * k, pad.lon, 20, 10) for k in range(1, 12)]
            stay = bridge.waypoint(pad.lat - 2e-3, pad.lon, 20, 500)
            other.wait(vehicle.upload_mission([*south, stay, bridge.land(pad.lat, pad.lon)]))
            other.wait(vehicle.resume(5))
            while (vehicle.current_item or 0) < len(south):
                other.poll()
        day.restart()
        day.until(lambda: day.said("another mission"))
        day.wait(0.3)
        assert day.director.report().served == []


@pytest.mark.slow
def test_a_rehearsal_does_not_hide_a_real_flight_from_a_replan(tmp_path, plan):
    planners.save_plan(plan, tmp_path / "plan.json")
    flights, source = tmp_path / "sortie-flights", str((tmp_path / "plan.json").resolve())
    for simulated, served in (False, ["t1"]), (True, ["t1", "t2", "t3", "t4"]):
        with Journal.begin(flights, plan, simulated=simulated, source=source) as journal:
            for name in served:
                journal.write("served", target=name, watched=True)
    run = sortie("replan", "plan.json", "-o", "rest.json", "--algorithm", "gap", cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert planners.load_plan(tmp_path / "rest.json").metrics["served"] == 3


def test_a_yes_for_a_withdrawn_launch_confirms_no_other(monkeypatch):
    monkeypatch.setattr(Keyboard, "_read", lambda self: None)
    monkeypatch.setattr("os.isatty", lambda _: True)
    confirmed = []
    keyboard = Keyboard(SimpleNamespace(confirm=confirmed.append))
    first, second = (
        SimpleNamespace(request=LaunchRequest(k, f"d{k}", "", ()), phase=Phase.READY)
        for k in (1, 2)
    )
    keyboard.serve(SimpleNamespace(off_pad=(), offer=None, drones=[first, second]))
    keyboard._lines.put("y")
    for _ in range(3):
        keyboard.serve(SimpleNamespace(off_pad=(), offer=None, drones=[second]))
        keyboard._quiet_until_s = 0
    assert (keyboard._asked, confirmed) == (second.request, [])


@pytest.mark.parametrize(
    ("line", "phase"),
    [*((line, Phase.COUNTDOWN) for line in ("", "stop", "hold")), ("abort", Phase.READY)],
)
def test_enter_or_abort_holds_the_drone_that_is_counting_down_and_no_other(
    monkeypatch, line, phase
):
    monkeypatch.setattr(Keyboard, "_read", lambda self: None)
    monkeypatch.setattr("os.isatty", lambda descriptor: descriptor == 0)
    orders = []
    keyboard = Keyboard(SimpleNamespace(order=lambda *order: orders.append(order)))
    drones = [
        SimpleNamespace(id="d1", request=None, phase=Phase.FLYING, countdown_s=None),
        SimpleNamespace(id="d2", request=None, phase=phase, countdown_s=4),
    ]
    keyboard.serve(SimpleNamespace(off_pad=(), offer=None, drones=drones))
    keyboard._lines.put(line)
    keyboard.serve(SimpleNamespace(off_pad=(), offer=None, drones=drones))
    assert orders == [(Order.HOLD, "d2")]
