"""The camera's commands on real ArduCopter. See docs/flying.md before running."""

import math

import numpy as np
import pytest
import shapely

import planners
from gcs.flight import Order, Phase
from mavlink_bridge.dialect import mav
from mavlink_bridge.protocol.streams import request
from mavlink_bridge.recorded import recorded_flights
from planners.flight.pictures import picture_count
from planners.model.imaging import trigger_m
from tests import test_sitl
from tests.helpers import at, box, drone, scenario, xy, zone
from tests.planners.survey.cases import CAMERA, plan_of
from tests.searches import search

pytestmark = test_sitl.pytestmark
GIMBAL = "MNT1_TYPE 1\nSERVO11_FUNCTION 7"


def await_pitch(pitch_deg):
    def is_there(message):
        if message.get_type() != "GIMBAL_DEVICE_ATTITUDE_STATUS":
            return False
        w, x, y, z = message.q
        return abs(math.degrees(math.asin(np.clip(2 * (w * y - z * x), -1, 1))) - pitch_deg) < 3

    test_sitl.by_cable(is_there, request((1, 1), mav.MAVLINK_MSG_ID_GIMBAL_DEVICE_ATTITUDE_STATUS))


def test_a_slow_camera_takes_the_planned_pictures_and_is_pointed_again_after_a_hold(tmp_path):
    job = {"swath_m": None, "camera": CAMERA | {"min_interval_s": 1.5}, "height_m": 20}
    job |= {"side_overlap": 0.3, "sweep_deg": 0, "pitch_deg": -80, "max_stations": 0}
    plan = plan_of(zone("a", box(20, 20, 80, 220)), job=job, drones=[drone(battery_wh=150)])
    with test_sitl.real_field(tmp_path, plan, f"{GIMBAL}\nCAM1_INTRVAL_MIN 1.5") as day:
        day.until(lambda: len(day.director.status.pictures) > 2)
        day.director.order(Order.HOLD)
        day.until(lambda: day.drone().phase is Phase.HOLDING)
        await_pitch(-35)  # the middle of its travel, as with a centred knob
        day.director.order(Order.RESUME)
        day.until(lambda: day.commands(mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW))
        await_pitch(-80)
        assert not day.journal.history.launches["d1"].done  # so no later row has pointed it
        report = day.director.run()
    assert report.completed, day.events
    assert report.pictures == pytest.approx(picture_count(plan.scenario, plan.sorties), rel=0.02)


def test_an_inspections_picture_is_taken_over_its_target_and_costs_no_time(tmp_path):
    case = scenario([(0, 60), (50, 90), (90, 20)])
    targets = [t.replace(hover_s=s) for t, s in zip(case.targets, (1, 2, 7), strict=True)]
    plan = planners.plan(case.replace(targets=targets), "tctpa")
    with test_sitl.real_field(tmp_path, plan, GIMBAL) as day:
        assert day.director.run().completed, day.events
        places = [xy(shot.picture) for shot in day.journal.history.shots]
    (flight,) = recorded_flights(day.journal.tlog)[1]
    stops = [point for point in plan.sorties[0].path if point.do]
    for place, stop in zip(places, stops, strict=True):
        assert math.dist(place, xy(stop)) < 0.7
    assert flight.disarmed_s - flight.armed_s == pytest.approx(plan.sorties[0].duration_s, rel=0.03)


def test_a_search_has_its_pictures_all_along_its_lines_and_at_each_corner(tmp_path):
    case = search(
        {"last_known": at(0, 110) | {"rings_m": [40, 70, 100, 130]}},
        swath_m=50,
        no_fly=[zone("farm", box(40, 60, 80, 100))],
        drones=[drone(battery_wh=45)],
    )
    plan = planners.plan(case, iterations=20_000)
    with test_sitl.real_field(tmp_path, plan, GIMBAL) as day:
        report = day.director.run()
        places = shapely.MultiPoint([xy(shot.picture) for shot in day.journal.history.shots])
    assert report.completed, day.events
    assert report.pictures == pytest.approx(picture_count(plan.scenario, plan.sorties), rel=0.05)
    path = shapely.LineString([xy(point) for point in plan.sorties[0].path])
    along = shapely.points(shapely.get_coordinates(path.segmentize(1)))
    assert shapely.distance(along, places).max() < 0.6 * trigger_m(case, case.drones[0])
