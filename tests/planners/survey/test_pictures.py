import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from shapely import affinity

import planners
from planners import InputError, Plan, PlanningError
from planners.checker.coverage import wanted
from planners.flight.footprints import footprints
from planners.flight.pictures import picture_count
from planners.site.site import Site
from planners.survey.sizing import size_up
from tests.helpers import box, drone, zone
from tests.planners.survey.cases import CAMERA, line, plan_of, survey
from tests.planners.survey.replay import pictures, views

CASES = Path(__file__).parents[2] / "data/camera"
JOB = {"swath_m": None, "camera": CAMERA, "height_m": 40, "max_stations": 0}
FIELD = zone("field", box(30, 30, 230, 330))
STRONG = [drone(battery_wh=400)]


def least_views(job):
    return math.prod(
        int(1 / (1 - overlap) + 1e-6) for overlap in (job.side_overlap, job.front_overlap)
    )


def counted_views(plan):
    site = Site(plan.scenario)
    return views(plan, shapely.union_all([wanted(site, area) for area in plan.scenario.areas]))


def faults_with(plan, change):
    data = plan.to_dict()
    change(data["scenario"])
    return " ".join(planners.check(Plan.from_dict(data)))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["corridor", "house", "low-overlap", "slow-camera"])
def test_all_ground_is_in_a_picture_and_most_of_it_has_its_overlap(name):
    plan = planners.plan(planners.load_scenario(CASES / f"{name}.json"), iterations=2000)
    counts = counted_views(plan)
    assert (counts.min() > 0, plan.unseen) == (True, ())
    assert np.median(counts) >= least_views(plan.scenario.job)
    assert any("flies at 2.85 m/s" in note for note in plan.notes) == (name == "slow-camera")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_whatever_the_shape_and_overlap_the_plan_owns_to_all_that_its_missions_miss(seed):
    chance = np.random.default_rng(seed)
    bends = np.cumsum(chance.uniform((60, -120), (200, 120), (4, 2)), axis=0)
    shape = shapely.LineString(bends).buffer(
        chance.uniform(8, 70), cap_style="flat", join_style="mitre"
    )
    house = affinity.rotate(shapely.box(*bends[1], *(bends[1] + 30)), chance.uniform(0, 90))
    overlaps = dict(
        zip(
            ("side_overlap", "front_overlap"),
            chance.choice([0.1, 0.5, 0.75], 2).tolist(),
            strict=True,
        )
    )
    zones = [zone("house", house.exterior.coords[:-1])] * (seed % 2)
    case = survey(
        zone("a", shape.exterior.coords[:-1]), job=JOB | overlaps, drones=STRONG, no_fly=zones
    )
    plan = planners.plan(case, iterations=1000)
    counts = counted_views(plan)
    assert (counts == 0).mean() <= 0.001 + sum(entry.share for entry in plan.unseen) < 0.003
    assert np.median(counts) >= least_views(case.job)
    assert len(pictures(plan)) == pytest.approx(picture_count(case, plan.sorties), rel=0.06)


@pytest.mark.slow
def test_a_resolution_sets_each_drones_height_by_its_own_camera():
    own = {"preset": "sony-a6000-16mm"}
    fleet = [drone("a", altitude_m=110, battery_wh=100), drone("b", camera=own, battery_wh=100)]
    plan = plan_of(FIELD, job=JOB | {"height_m": None, "gsd_cm": 1.5}, drones=fleet)
    assert {s.drone: s.altitude_m for s in plan.sorties} == {"a": 40, "b": 61.2}
    assert counted_views(plan).min() > 0
    assert "gets 1.50 cm a pixel, not 1.4" in faults_with(
        plan, lambda s: s["job"].update(gsd_cm=1.4)
    )


def test_the_drone_slows_down_for_blur_and_the_checker_knows():
    camera = CAMERA | {"exposure_s": 1 / 200}
    plan = plan_of(FIELD, job=JOB, drones=STRONG)
    slow = plan_of(FIELD, job=JOB | {"camera": camera}, drones=STRONG)
    assert any("flies at 3 m/s, not 8" in note and "blur" in note for note in slow.notes)
    assert slow.sorties[0].duration_s > 2 * plan.sorties[0].duration_s
    assert "says duration_s" in faults_with(plan, lambda s: s["job"].update(camera=camera))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: s["job"].update(side_overlap=0.75), "of field is not imaged"),
        (lambda s: s["job"].update(crosshatch=True), "of field is not imaged"),
        (lambda s: s["areas"][0].update(front_overlap=0.9), "100.0% of field is not imaged"),
    ],
)
def test_the_checker_holds_the_overlaps_and_the_crosshatch(change, words):
    plan = plan_of(
        FIELD, job=JOB | {"run_in_m": 0, "sweep_deg": 0, "side_overlap": 0.1}, drones=STRONG
    )
    assert words in faults_with(plan, change)


def test_the_checker_finds_ground_that_is_flown_over_and_in_no_picture():
    plan = plan_of(line("road", (0, 50), (0, 250)), job=JOB)
    assert "of road is not imaged" in faults_with(plan, lambda s: s["job"].update(pitch_deg=-45))


class Slope:
    """Rising one in two to the east."""

    def sample_m(self, xy):
        return xy[:, 0] / 2


def test_a_footprint_is_cast_onto_the_slope_and_ahead_of_a_tilted_camera():
    site = Site(survey(FIELD, job=JOB))
    camera, northward = site.scenario.job.camera, np.array([[0, 0, 40, 0.0]])
    assert footprints(site, camera, northward)[0].bounds == pytest.approx((-30, -22.5, 30, 22.5))
    site.terrain = Slope()
    west, _, east, _ = footprints(site, camera, northward)[0].bounds
    assert (west, east) == pytest.approx((-30 / (1 - 0.375), 30 / (1 + 0.375)))
    tilted = Site(survey(FIELD, job=JOB | {"pitch_deg": -60}))
    _, near, _, far = footprints(tilted, camera, northward)[0].bounds
    angles = np.radians(30) + np.array([-1, 1]) * math.atan(22.5 / 40)
    assert (near, far) == pytest.approx(40 * np.tan(angles))


def test_what_is_out_of_reach_is_measured_and_the_rest_is_planned():
    near, far = zone("near", box(20, 20, 120, 120)), zone("far", box(0, 9000, 80, 9200))
    plan = plan_of(near, far, job=JOB)
    (unseen,) = plan.unseen
    assert (unseen.area, unseen.share, "batteries or radios" in unseen.reason) == ("far", 1, True)
    assert "100.0% of far is not imaged" in " ".join(planners.check(plan.replace(unseen=())))


def test_the_middle_of_a_wide_margin_is_named_as_unseen():
    mast = zone("mast", box(125, 175, 135, 185))
    plan = plan_of(FIELD, job=JOB, drones=STRONG, no_fly=[mast], margin_m=45)
    (unseen,) = plan.unseen
    assert "margin of the no-fly zone mast" in unseen.reason
    assert unseen.share == pytest.approx((counted_views(plan) == 0).mean(), abs=0.006)


@pytest.mark.slow
def test_an_area_keeps_its_own_settings_also_through_a_replan():
    dense = zone("dense", box(-130, 30, -30, 130)) | {"front_overlap": 0.9, "crosshatch": True}
    plan = plan_of(FIELD, dense, job=JOB, drones=STRONG)
    plain, more = (
        np.median(views(plan, wanted(Site(plan.scenario), a))) for a in plan.scenario.areas
    )
    assert 6 <= plain < 12
    assert more >= 2 * 2 * 10
    again = planners.replan(plan, planners.Situation(), time_limit=0.1)
    assert np.median(views(again, shapely.box(-130, 30, -30, 130))) >= 2 * 2 * 10


@pytest.mark.slow
def test_the_estimate_is_near_the_plan():
    case = survey(
        zone("a", box(30, 30, 430, 530)), job=JOB, drones=[drone(battery_wh=90, swap_s=60)]
    )
    size, plan = size_up(case), planners.plan(case, iterations=2000)
    assert size.pictures == pytest.approx(picture_count(case, plan.sorties), rel=0.1)
    assert abs(size.batteries - len(plan.sorties)) <= 1
    assert size.minutes * 60 == pytest.approx(plan.metrics["finish_s"], rel=0.2)


@pytest.mark.parametrize(
    ("area", "job", "error", "words"),
    [
        (
            FIELD,
            {"camera": {"preset": "sony-a600"}},
            InputError,
            "nearest known one is 'sony-a6000",
        ),
        (FIELD, {"gsd_cm": 2}, InputError, "gsd_cm or height_m, not both"),
        (FIELD, {"gsd_cm": 9, "height_m": None}, InputError, "at 240 m.*ask for 4.5 cm"),
        (FIELD, {"pitch_deg": -10}, InputError, "pitch_deg must lie between"),
        (FIELD, {"camera": CAMERA | {"min_interval_s": 60}}, PlanningError, "would have to fly at"),
        (FIELD | {"width_m": 9}, {}, InputError, "width_m is for a line"),
        (line("l", (0, 9), (0, 99)) | {"swath_m": 99}, {}, InputError, r"\(l\).*sees only 60.0 m"),
    ],
)
def test_settings_that_cannot_work_are_refused_with_their_cause(area, job, error, words):
    with pytest.raises(error, match=words):
        plan_of(area, job=JOB | job)
