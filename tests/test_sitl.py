"""Against real ArduCopter. SITL listens on every interface: see docs/flying.md before running."""

import os
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
import shapely

import gcs
import mavlink_bridge as bridge
from gcs.flight import Order, Phase
from mavlink_bridge import Fleet, Refused
from mavlink_bridge.dialect import mav
from mavlink_bridge.recorded import recorded_flights
from mavlink_bridge.sim import CopterSpec, Simulator
from tests.gcs.field import WALL, Field, two_drone_plan
from tests.gcs.test_director import ARM, track
from tests.helpers import planned
from tests.mavlink_bridge.bench import mission
from tests.planners.test_terrain import write_hill

BINARY = os.environ.get("SORTIE_ARDUCOPTER")
pytestmark = pytest.mark.skipif(
    not BINARY, reason="SORTIE_ARDUCOPTER does not name an ArduCopter SITL binary"
)


@contextmanager
def arducopters(folder, pads, parameters="", speedup=15):
    binary = Path(BINARY).resolve()
    defaults = (
        os.environ.get("SORTIE_COPTER_PARM")
        or binary.parents[3] / "Tools/autotest/default_params/copter.parm"
    )
    with ExitStack() as stack:
        urls = {}
        for index, (lat, lon) in enumerate(pads):
            (home := folder / f"copter{index}").mkdir()
            (home / "own.parm").write_text(f"BATT_CAPACITY 20000\n{parameters}\n")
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
            process = subprocess.Popen(list(map(str, command)), cwd=home, stdout=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            urls[index + 1] = f"tcp:127.0.0.1:{5760 + 10 * index}"
        yield SimpleNamespace(urls=urls)


@contextmanager
def real_field(folder, plan, parameters=""):
    starts = [plan.sorties_of(drone.id)[0].path[0] for drone in plan.scenario.drones]
    with arducopters(folder, [(p.lat, p.lon) for p in starts], parameters) as copters:
        day = Field(copters, folder, plan, auto_confirm=True)
        try:
            yield day
        finally:
            day.close()


def assert_on_time(day, plan):
    for drone, sysid in plan.scenario.sysids.items():
        flights = recorded_flights(day.journal.tlog)[sysid]
        for sortie, flight in zip(plan.sorties_of(drone), flights, strict=True):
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
        day.until(lambda: day.drone().fix and day.drone().fix.speed_mps > 7)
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
            return [*seen, fleet.wait(vehicle.read_settings()).motion]

    with (
        arducopters(tmp_path, [(47, 8)], speedup=2) as real,
        Simulator([CopterSpec(1, 47, 8)]) as ours,
    ):
        expected = behaviour(real.urls[1])
        assert behaviour(ours.urls[1]) == expected
    assert expected[1] == mav.MAV_MISSION_NO_SPACE
