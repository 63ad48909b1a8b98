import json
from pathlib import Path

import pytest

import gcs
import planners
from gcs.missions.camera import Form
from gcs.missions.items import sortie_mission
from mavlink_bridge.dialect import mav
from planners.flight.mission_size import MissionSize
from tests.gcs.field import two_drone_plan
from tests.helpers import box, drone, scenario, zone
from tests.planners.survey.cases import CAMERA, plan_of

SHOOT = mav.MAV_CMD_DO_DIGICAM_CONTROL
TRIGGER, POINT = mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST, mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW
DATA = Path(__file__).parents[2] / "data"


def commands(plan):
    return [item.command for item in gcs.mission_items(plan, plan.sorties[0])]


def test_each_row_is_pointed_and_has_a_picture_at_both_ends_at_a_pace_the_camera_keeps():
    job = {"swath_m": None, "camera": CAMERA | {"min_interval_s": 2}, "height_m": 30}
    plan = plan_of(zone("a", box(20, 20, 90, 120)), job=job | {"pitch_deg": -80})
    items = gcs.mission_items(plan, plan.sorties[0])
    triggers = [item.params for item in items if item.command == TRIGGER]
    starts, stops = triggers[::2], triggers[1::2]
    assert {params[2] for params in triggers} == {1}
    assert {params[0] for params in stops} == {0}
    assert [item.params[0] for item in items if item.command == POINT] == [-80] * len(starts)
    assert items[1].params[1] < 8
    assert 2 <= min(params[0] for params in starts) / items[1].params[1] < 2.2


def test_an_inspection_takes_its_picture_halfway_through_its_hover():
    plan = two_drone_plan()
    items = gcs.mission_items(plan, plan.sorties[0])
    shots = [index for index, item in enumerate(items) if item.command == SHOOT]
    assert len(shots) == 2
    for index in shots:
        before, after = items[index - 1], items[index + 1]
        assert (before.x, before.y, before.z) == (after.x, after.y, after.z)
        assert (before.params[0], after.params[0]) == (7, 8)


@pytest.mark.parametrize("asked", [False, True])
def test_collect_takes_pictures_only_if_asked(asked):
    case = scenario(job={"kind": "collect", "range_m": 50, "pictures": asked})
    sensors = [target.replace(data_mb=5, rate_mb_per_s=1) for target in case.targets]
    found = commands(planners.plan(case.replace(targets=sensors), "mre"))
    assert (SHOOT in found, POINT in found) == (asked, asked)


def test_a_full_store_costs_the_repeats_first_and_planners_count_the_rest():
    plan = two_drone_plan()
    sortie, case = plan.sorties[0], plan.scenario
    path = [(point.hover_s, point.do) for point in sortie.path]
    size = MissionSize.of(case, case.drones[0])
    for most, form in (
        (650, Form.POINTED_AT_EACH_TASK),
        (size.count(path), Form.POINTED_ONCE),
        (size.least(path), Form.FIRST_RELEASE),
    ):
        small = case.replace(drones=[drone(d.id, max_mission_items=most) for d in case.drones])
        mission = sortie_mission(small, sortie)
        assert mission.form is form
        assert most in (650, 1 + len(mission.items))


@pytest.mark.parametrize("kind", ["inspect", "survey", "collect", "detect", "watch"])
def test_the_missions_of_the_first_release_can_still_be_built(kind):
    then = json.loads((DATA / "missions-3c2158d.json").read_bytes())[kind]
    plan = planners.load_plan(DATA / "version-1" / kind / "plan-1.json")
    items = sortie_mission(plan.scenario, plan.sorties[0], first_release=True).items
    assert [[item.command, item.x, item.y, item.params[0]] for item in items] == then
