"""One height for all rows, no station unasked, and the limits of the day."""

import re

import numpy as np
import pytest
from shapely import LineString, Point

import planners
from planners import PlanningError, Situation
from planners.scheduling.rerouting import way_home
from tests.helpers import at, box, drone, xy, zone
from tests.planners.cases import closest_m
from tests.planners.site.test_terrain import write_hill
from tests.planners.survey.cases import survey

CAMERA = {
    "sensor_width_mm": 13.2,
    "sensor_height_mm": 8.8,
    "focal_length_mm": 8.8,
    "image_width_px": 5472,
}
FIELD = zone("field", box(40, 40, 440, 400))
QUICK = {"iterations": 1500}


def mapped(area=FIELD, count=3, height_m=120, job=(), each=(), **keys):
    own = {"altitude_m": height_m, "battery_wh": 150} | dict(each)
    job = {"swath_m": None, "camera": CAMERA, "height_m": height_m, "side_overlap": 0.7} | dict(job)
    return survey(area, job=job, drones=[drone(f"d{n}", **own) for n in range(count)], **keys)


def imaged_from(plan):
    pairs = (zip(sortie.path, sortie.altitudes_m, strict=True) for sortie in plan.sorties)
    return {height_m for own in pairs for point, height_m in own if point.do}


@pytest.fixture(scope="module")
def shared():
    return planners.plan(mapped(), **QUICK)


@pytest.mark.slow
def test_three_drones_at_the_ceiling_fly_at_once_and_keep_one_resolution(shared):
    assert sorted(sortie.start_s for sortie in shared.sorties) == [0, 5, 10]
    assert imaged_from(shared) == {120}
    assert {sortie.altitude_m for sortie in shared.sorties} == {113, 106, 99}
    one, two = shared.what_if
    assert one.finish_s > two.finish_s > shared.finish_s


@pytest.mark.parametrize("delay_s", [20, 70, 150, 260])
def test_they_stay_apart_when_one_is_late(shared, delay_s):
    for late in shared.sorties:
        path = [point.replace(arrive_s=point.arrive_s + delay_s) for point in late.path]
        moved = late.replace(start_s=late.start_s + delay_s, path=path)
        plan = shared.replace(sorties=[moved if s is late else s for s in shared.sorties])
        assert closest_m(plan) >= 5
        assert not [fault for fault in planners.check(plan) if "within" in fault]


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"area": zone("around", box(-200, -200, 200, 200)), "height_m": 60},
        {"area": zone("strip", box(-20, 60, 20, 1300)), "count": 2, "height_m": 60},
        {"job": {"height_m": None, "gsd_cm": 2}},
    ],
    ids=["base inside", "shared rows", "resolution"],
)
def test_other_fields_are_divided_too(keys):
    plan = planners.plan(mapped(**keys), **QUICK)
    assert len(imaged_from(plan)) == 1
    assert len({s.drone for s in plan.sorties if s.start_s <= 10}) == len(plan.scenario.drones)


@pytest.mark.slow
def test_one_height_is_above_the_ground_of_a_hill(tmp_path):
    day = mapped(zone("f", box(40, 40, 300, 300)), 2, 60, terrain=write_hill(tmp_path / "h.tif"))
    plan = planners.plan(day, **QUICK)
    assert {(s.imaging_altitude_m, s.start_s <= 5) for s in plan.sorties} == {(60, True)}


@pytest.mark.slow
def test_rows_that_cross_are_flown_from_a_stack_under_the_ceiling():
    plan = planners.plan(mapped(count=2, job={"crosshatch": True}), **QUICK)
    assert imaged_from(plan) == {113, 120}
    assert max(sortie.start_s for sortie in plan.sorties) == 5


def test_the_checker_holds_rows_to_their_height(shared):
    def faults(index, altitude_m):
        first, *others = shared.sorties
        path = list(first.path)
        path[index] = path[index].replace(altitude_m=altitude_m)
        return " ".join(planners.check(shared.replace(sorties=[first.replace(path=path), *others])))

    row = next(index for index, point in enumerate(shared.sorties[0].path) if point.do)
    assert "is 117.0 m above the ground" in faults(row, 117)
    assert "does not begin and end in its layer" in faults(0, 117)
    assert "is 90.0 m above the ground" in faults(row - 1, 90)


def test_a_recall_from_a_row_goes_home_in_the_drones_own_layer(shared):
    sortie = shared.sorties[-1]
    way = way_home(shared, sortie, [point for point in sortie.path if point.do][-1], 120)
    assert way[0][1] == 120
    assert way[-1][1] == way[-2][1] == sortie.altitude_m


@pytest.mark.slow
def test_a_recall_from_rows_under_the_layer_climbs_where_nobody_passes_over():
    plan = planners.plan(mapped(count=2, height_m=60), **QUICK)
    low, high = sorted(plan.sorties, key=lambda sortie: sortie.altitude_m)
    under = at(*np.mean([xy(low.path[0]), xy(low.path[1])], axis=0))
    way = way_home(plan, high, planners.Position(**under), 60)
    assert [height_m for _, height_m in way[:3]] == [60, 60, high.altitude_m]
    assert LineString([xy(point) for point in low.path]).distance(Point(xy(way[2][0]))) > 7


def test_a_replan_keeps_the_heights(shared):
    rest = planners.replan(shared, Situation(without=["d1"]), time_limit=0.2)
    assert imaged_from(rest) == {120}
    assert {(s.drone, s.altitude_m) for s in rest.sorties} == {("d0", 113), ("d2", 99)}


@pytest.mark.slow
def test_a_station_is_offered_but_chosen_only_if_asked_for():
    far = zone("far", box(800, 0, 1000, 150))
    day = mapped(far, 1, 60, each={"battery_wh": 52})
    plan = planners.plan(day, iterations=20_000)
    assert not plan.stations
    assert plan.notes == tuple(plan.other_notes)
    away = plan.choose(0)
    assert away.finish_s < plan.finish_s
    assert re.match(r"LANDS AWAY FROM ITS TAKE-OFF: d0 round 1, \d+ m away at 47", away.notes[0])
    assert away.choose(0).notes == plan.notes
    asked = day.replace(job=day.job.replace(station_sites=[at(900, 75)]))
    assert planners.plan(asked, iterations=20_000).notes[0].startswith("LANDS AWAY")


@pytest.mark.slow
def test_fewer_drones_fly_where_the_packs_are_fewer():
    day = mapped(each={"battery": "s"}, batteries=[{"id": "s", "count": 2}])
    plan = planners.plan(day, **QUICK)
    assert sorted(sortie.pack for sortie in plan.sorties) == [1, 2]
    assert all(drone.available for drone in plan.scenario.drones)


def test_a_deadline_that_cannot_be_kept_names_one_that_can():
    day = mapped(count=1, deadline_s=200)
    with pytest.raises(PlanningError, match="deadline of 200 s cannot be kept") as error:
        planners.plan(day, **QUICK)
    enough_s = float(re.search(r"have a deadline of (\d+) s", str(error.value))[1])
    assert planners.plan(day.replace(deadline_s=enough_s), **QUICK).finish_s > enough_s - 1
