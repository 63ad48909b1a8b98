"""An escort's mission on the simulated copter, in memory and on a stepped clock."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from gcs.flight.airborne.pace import Pace
from gcs.flight.progress.follower import Follower
from gcs.missions.items import sortie_mission
from mavlink_bridge.dialect import mav
from planners.flight.forecast import forecast
from planners.model.tracks import place_at
from planners.site.site import Site
from tests.helpers import at, xy
from tests.mavlink_bridge.bench import Bench
from tests.planners.watch.cases import NARROW, fleet, travelling, watch
from tests.planners.watch.escort.test_relays import escorted


@pytest.fixture(scope="module")
def plan():
    boat = travelling("boat", [(0, 100), (300, 100), (450, 250)], 4, from_s=100)
    return escorted(watch(boat, drones=fleet(1, pad=at(0, 0)), job=NARROW))


def flown(plan, late_s, trims, lost_s=math.inf):
    """The boat's furthest from the drone, and the seconds of its track that were not filmed."""
    (sortie,), site, bench = plan.sorties, Site(plan.scenario), Bench()
    mission, vehicle = sortie_mission(plan.scenario, sortie), bench.vehicle
    bench.launch(mission.items)
    began_s, start_s = bench.flight.boot_s, sortie.start_s + late_s
    follower = Follower(sortie, mission, forecast(site, sortie), began_s)
    pace = Pace(SimpleNamespace(sortie=sortie, boot_s=began_s, clock_s=start_s, way=None), follower)
    off_m, unfilmed_s = 0, 0
    for now_s in range(math.ceil(start_s), round(sortie.path[-2].arrive_s) + 40):
        bench.until(lambda due_s=now_s - start_s + began_s: bench.flight.boot_s >= due_s)
        fix = vehicle.telemetry.fix
        follower.see_place(np.array([*xy(fix), fix.altitude_m]), fix.boot_s)
        follower.see_item(vehicle.current_item or 0)
        if trims and now_s < lost_s:
            pace.keep(vehicle)
        if boat := place_at(plan.scenario.targets[0], now_s):
            off_m = max(off_m, math.dist(bench.flight.body.position[:2], xy(boat)))
            unfilmed_s += not bench.flight.camera.recording or bench.flight.camera.pitch_deg != -90
    assert not bench.flight.camera.recording
    assert bench.flight.body.velocity.length == pytest.approx(8, abs=0.1)
    return off_m, unfilmed_s


@pytest.mark.slow
def test_a_mission_keeps_pace_and_films_by_itself_if_launched_on_time(plan):
    assert flown(plan, 0, trims=False) == (pytest.approx(10, abs=8), 0)


@pytest.mark.slow
def test_a_late_launch_loses_the_boat_unless_its_speed_is_trimmed(plan):
    assert flown(plan, 12, trims=False)[0] > 45
    assert flown(plan, 12, trims=True)[0] < 20


@pytest.mark.slow
def test_one_that_was_slowed_as_its_link_went_still_comes_home_at_full_speed(plan):
    assert flown(plan, -5, trims=True, lost_s=75)[0] < 20


def test_each_speed_is_the_first_item_after_its_waypoint(plan):
    (sortie,) = plan.sorties
    mission = sortie_mission(plan.scenario, sortie)
    for point, index in zip(sortie.path[:-1], mission.item_of_point, strict=False):
        item = mission.items[index + 1]
        assert (item.command, item.params[1]) == (mav.MAV_CMD_DO_CHANGE_SPEED, point.speed_mps or 8)
