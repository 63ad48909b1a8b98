import time
from contextlib import contextmanager
from dataclasses import replace

import pytest

import planners
from gcs.flight import Order, Phase
from gcs.station import hangar
from gcs.station.muster import mustered
from gcs.station.roll_call import Heard
from gcs.station.simulation import specs_of
from gcs.station.station import Flight, Station
from mavlink_bridge import Fleet, land, takeoff, waypoint
from mavlink_bridge.sim import Simulator
from mavlink_bridge.sim.modes import CopterMode
from planners import InputError, Position
from tests.helpers import at, drone, planned, scenario, sortie, step_until, write_json, xy

BLANK = scenario(bases=[], drones=[])


@contextmanager
def standing(*spots, speedup=40):
    """Simulated copters at these places, which know of no plan."""
    fleet = [drone(f"d{n}", pad=at(*spot), swap_s=6) for n, spot in enumerate(spots, start=1)]
    cast = scenario(drones=fleet)
    specs = [replace(spec, boot_s=5) for spec in specs_of(cast, cast.drones)]
    with Simulator(specs, speedup=speedup) as simulator:
        yield simulator


class Crew:
    def __init__(self, fleet):
        self.events = []
        self.station = Station(fleet, simulated=False, on_event=self.events.append)

    def until(self, condition):
        step_until(condition, self.station.step, self.events)

    def heard(self, count):
        roll = self.station.roll_call
        self.until(
            lambda: (
                sum(bool(v.place and v.motion) for v in roll.everyone(time.monotonic())) == count
            )
        )
        return roll.everyone(time.monotonic())

    def said(self, words):
        return any(words in str(event) for event in self.events)


def send_up(fleet, sysid):
    """As another station would."""
    vehicle, far = fleet.wait_for(sysid), at(0, 3000)
    items = [takeoff(47, 8, 20), waypoint(**far, altitude_m=20), land(**far)]
    while not (vehicle.telemetry.estimator_ok and vehicle.telemetry.prearm_ok):
        fleet.poll()
    fleet.wait(vehicle.upload_mission(items))
    fleet.wait(vehicle.stand_by())
    fleet.wait(vehicle.launch())
    while vehicle.telemetry.fix.altitude_m < 10:
        fleet.poll()


def heard_at(sysid, x, y, uid="", **more):
    return Heard(sysid, uid, Position(**at(x, y)), None, {"climb_mps": 3.0}, **more)


def test_the_vehicles_heard_become_the_fleet_the_base_and_the_pads():
    carried = Heard(9, "", None, "is being moved", {})
    vehicles = [heard_at(4, 500, 0, battery_wh=77.0), heard_at(7, 512, 0), carried]
    made, notes = mustered(BLANK, vehicles, only=True)
    assert (made.sysids, len(made.bases)) == ({"d4": 4, "d7": 7}, 1)
    assert xy(made.drones[1].pad) == pytest.approx((512, 0), abs=0.01)
    assert (made.drones[0].battery_wh, made.drones[0].climb_mps) == (77, 3)
    assert "System 9 is left as it was: it is being moved" in notes[0]
    assert "flight time of d4, d7 is a guess" in notes[1]
    with pytest.raises(InputError, match="System 9 is being moved"):
        mustered(BLANK, [carried], only=True)


def test_a_scenarios_own_drones_keep_their_settings_and_their_system_ids():
    desk = scenario(drones=[drone("red"), drone("blue", hover_w=123)])
    made, notes = mustered(desk, [heard_at(2, 9, 0)], only=True)
    assert (made.sysids, made.drones[0].hover_w) == ({"blue": 2}, 123)
    assert notes == ["Not heard, and taken out: red."]
    assert mustered(desk, [heard_at(2, 9, 0)], only=False)[0].sysids == desk.sysids


def test_a_remembered_aircraft_is_known_by_its_autopilot_and_not_by_its_number():
    hangar.remember(scenario(drones=[drone("heron", hover_w=222, pad=at(0, 0))]), {1: "abc"})
    hangar.remember(scenario(drones=[drone("sketch")]))
    made, _ = mustered(BLANK, [heard_at(5, 0, 0, uid="abc")], only=True)
    assert (made.sysids, made.drones[0].hover_w) == ({"heron": 5}, 222)
    assert mustered(BLANK, [heard_at(1, 0, 0, uid="other")], only=True)[0].sysids == {"sketch": 1}
    hangar.hangar_file().write_text('{"aircraft": [{"keys": 3}, 7]}')
    assert hangar.remembered() == []


@pytest.mark.slow
def test_orders_reach_a_vehicle_with_no_plan_and_one_to_all_spares_its_pilot():
    with (
        standing((0, 0), (20, 0), (40, 0)) as simulator,
        Fleet([*simulator.urls.values()]) as fleet,
    ):
        send_up(fleet, 1)
        send_up(fleet, 2)
        with simulator.paused(2) as (copter, _):
            copter.flight.mode = CopterMode.LOITER
        station = (crew := Crew(fleet)).station

        def modes():
            return [status.mode for status in station.others()]

        crew.until(lambda: modes()[1] == "LOITER" and len(modes()) == 3)
        idle = modes()[2]
        station.order(Order.HOLD)
        station.order(Order.LAND, 3)
        station.select(1)
        crew.until(lambda: modes()[0] == "BRAKE" and station.others()[0].attitude)
        assert modes()[1:] == ["LOITER", idle]
        assert crew.said("System 2: hold was not sent: the pilot or a failsafe has control")
        assert crew.said("System 3: land was not sent: it is on the ground")
        station.order(Order.RTL, 1)
        station.order(Order.LAND, 2)
        crew.until(lambda: not any(status.aloft for status in station.others()))
        assert station.others()[0].home_m < 1


@pytest.mark.slow
def test_the_vehicles_outlive_two_flights_and_a_launched_one_cannot_be_withdrawn(tmp_path):
    with standing((0, 0), speedup=100) as simulator, Fleet([simulator.urls[1]]) as fleet:
        station = (crew := Crew(fleet)).station
        crew.heard(1)
        station.begin(Flight(planned([(0, 300)]), tmp_path, auto_confirm=True))
        crew.until(lambda: station.director.status.drones[0].request)  # real ones always ask
        station.withdraw()
        assert [status.phase for status in station.others()] == [Phase.IDLE]
        station.begin(Flight(planned(), tmp_path))
        crew.until(lambda: station.director.status.drones[0].request)
        station.director.confirm(station.director.status.drones[0].request.ticket)
        station.step()
        station.withdraw()
        crew.until(lambda: station.director.status.finished)
        assert station.director.report().served == ["t1"]
        station.end()
        assert crew.heard(1)[0].sysid == 1


@pytest.mark.slow
def test_the_terminal_makes_a_scenario_and_adapts_a_plan_from_where_the_drones_stand(tmp_path):
    desk = tmp_path / "desk.json"
    planners.save_plan(
        planned(drones=[drone("d1"), drone("d2")], targets=[(0, 99), (50, 99)]), desk
    )
    with standing((-30, -8), (-27, -8), (-10, 20)) as simulator:
        links = [part for url in simulator.urls.values() for part in ("--link", url)]
        run = sortie("vehicle", *links, "--into", tmp_path / "new.json", "--pads")
        assert run.returncode == 0, run.stderr
        assert all(word in run.stdout for word in ("heading", "home ", "attitude", " V\n", "3D 10"))
        assert "d2 stands 3.0 m from d1: pads must be 5 m apart. Move it" in run.stderr
        made = planners.load_scenario(tmp_path / "new.json")
        assert xy(made.drones[2].pad) == pytest.approx((-10, 20), abs=0.1)
        run = sortie("adapt", desk, "-o", tmp_path / "p.json", *links[:2], "--wait", 3)
        assert run.returncode == 0, run.stderr
    assert xy(planners.load_plan(tmp_path / "p.json").scenario.drones[0].pad) == pytest.approx(
        (-30, -8), abs=0.1
    )
    pads = write_json(tmp_path / "pads.json", made.to_dict())
    run = sortie("adapt", desk, "-o", tmp_path / "q.json", "--pads", pads)
    assert (run.returncode, "Move it" in run.stderr) == (1, True)


@pytest.mark.slow
def test_the_terminal_holds_a_vehicle_that_has_no_plan():
    with standing((0, 0), speedup=10) as simulator:
        with Fleet([simulator.urls[1]]) as fleet:
            send_up(fleet, 1)
        run = sortie("order", "hold", 1, "--link", simulator.urls[1])
    assert (run.returncode, run.stdout) == (0, "System 1 reports BRAKE.\n"), run.stderr
