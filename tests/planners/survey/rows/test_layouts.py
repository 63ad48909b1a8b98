import numpy as np
import pytest
import shapely

import planners
from planners.search.problem import Problem, Search
from planners.site.airspace import Band
from planners.site.site import Site
from planners.survey.network.costing import build_network
from planners.survey.network.fleet import SurveyFleet
from planners.survey.network.joins import with_joins
from planners.survey.rows.areas import row_layouts
from planners.survey.rows.pattern import speeding_up_m
from planners.survey.search import trials
from tests.helpers import box, drone, xy, zone
from tests.planners.cases import ranged
from tests.planners.survey.cases import imaged, line, plan_of, survey
from tests.planners.survey.rows.test_rows import bearing_deg, rows_of

SQUARE = zone("square", box(40, 40, 440, 440))


def bearings(rows):
    return {round(bearing_deg(row)) % 180 for row in rows}


@pytest.mark.parametrize("from_deg", [0, 90])
def test_rows_lie_across_a_strong_wind(from_deg):
    rows, _ = rows_of(SQUARE, wind={"speed_mps": 7, "from_deg": from_deg})
    assert bearings(rows) == {90 - from_deg}


@pytest.mark.parametrize("axis", [0, 1])
def test_rows_follow_the_contours(axis, monkeypatch):
    site = Site(survey(SQUARE))
    site.closed(Band(20, 20))
    monkeypatch.setattr(site, "terrain", True)
    monkeypatch.setattr(site, "known_ground_m", lambda places: 0.4 * places[:, axis])
    assert bearings(next(row_layouts(site, Band(20, 20))).rows) == {90 * axis}


def test_the_arms_of_a_fork_get_their_own_directions():
    fork = shapely.box(0, 100, 1500, 260).union(shapely.box(670, 100, 830, 1600))
    rows, (note,) = rows_of(zone("fork", fork.exterior.coords[:-1]))
    assert (len(rows), bearings(rows), "in 2 parts" in note) == (8, {0, 90}, True)


def test_a_bent_strip_is_flown_along_its_bends_however_it_was_drawn():
    bends = (0, 100), (600, 200), (900, 700), (1500, 800)
    strip = shapely.LineString(bends).buffer(50, cap_style="flat", join_style="mitre")
    for area in zone("a", strip.exterior.coords[:-1]), line("a", *bends) | {"width_m": 100}:
        rows, _ = rows_of(area)
        assert len(rows) == 3
        assert (strip - shapely.MultiLineString([r.points for r in rows]).buffer(20.1)).area < 200


def test_the_run_in_brings_the_drone_up_to_speed_unless_it_is_given():
    fast = drone(speed_mps=10)
    assert speeding_up_m(survey(drones=[fast]).drones[0]) == pytest.approx(18.8, abs=0.5)
    for job, run_in_m in ({}, 18.8), ({"run_in_m": 40}, 40):
        rows, _ = rows_of(SQUARE, job=job | {"sweep_deg": 0}, drones=[fast])
        assert min(row.points[:, 1].min() for row in rows) == pytest.approx(40 - run_in_m, abs=0.5)


def test_a_row_is_cut_to_balance_the_fleet_and_both_drones_image_up_to_the_cut():
    ring = [(200 * np.sin(turn), 200 - 200 * np.cos(turn)) for turn in np.linspace(0.1, 6.2, 20)]
    plan = plan_of(line("ring", *ring), physics="ideal", drones=[ranged(n, 9000) for n in "ab"])
    assert len(plan.sorties) == 2
    one, other = (
        shapely.MultiLineString([(xy(a), xy(b)) for a, b in imaged([s])]) for s in plan.sorties
    )
    assert one.distance(other) < 0.01
    assert one.length == pytest.approx(other.length, rel=0.2)


@pytest.mark.slow
def test_a_sortie_ends_in_mid_row_to_save_a_battery(monkeypatch):
    rows = [line(f"r{x}", (x, -750), (x, 750)) for x in (20, 50, 80)]
    case = survey(*rows, job={"max_stations": 0}, drones=[drone(battery_wh=80, swap_s=300)])
    cut = planners.plan(case, iterations=5000)
    monkeypatch.setattr(trials, "PIECES", 1)
    assert len(cut.sorties) < len(planners.plan(case, iterations=5000).sorties)


def test_the_pieces_of_a_row_cost_what_the_row_does():
    fleet = SurveyFleet(Problem(survey(line("a", (0, 50), (0, 950)))))
    (row,) = next(row_layouts(fleet.site, fleet.problem.layers)).rows
    times_s = []
    for rows in [row], row.cut(3):
        net = with_joins(build_network(fleet, rows, np.zeros((0, 2)), Search()), fleet, rows)
        times_s.append(net.route_s(0, (2 * len(rows), *range(0, 2 * len(rows), 2), 2 * len(rows))))
    assert times_s[1] == pytest.approx(times_s[0], abs=0.5)
