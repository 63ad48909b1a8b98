import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import planners
from gcs.folders import asset
from planners import PlanningError, Position, Situation
from planners.scheduling.rerouting import way_home
from tests.helpers import at, box, drone, xy, zone
from tests.planners.site.terrains import write_terrain
from tests.planners.survey.cases import choices, imaged, plan_of, tracks

FIELD = box(500, 300, 900, 700)


def with_stations(physics="field", **keys):
    fleet = [drone(name, battery_wh=45, swap_s=30, **keys) for name in "abc"]
    plan = plan_of(zone("far", FIELD), drones=fleet, physics=physics)
    return max(choices(plan), key=lambda choice: choice.metrics["stations"])


@pytest.fixture(scope="module")
def plans():
    return [with_stations(), with_stations("ideal"), with_stations(radio_range_m=1200)]


def situation_at(plan, now_s, without=()):
    over = [s for s in plan.sorties if s.start_s + s.duration_s <= now_s]
    flying = [s for s in plan.sorties if s.start_s <= now_s and s not in over]
    landed = {sortie.drone: sortie for sortie in over}
    return Situation(
        imaged=imaged(over), flying=flying, landed=landed, without=without, now_s=now_s
    )


def replanned(plan, situation):
    return planners.replan(plan, situation, time_limit=0.1)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 2), st.floats(0, 0.5), st.sampled_from([(), ("a",), ("b", "c")]))
def test_a_replan_at_any_time_finishes_the_area_from_where_the_drones_stand(
    plans, which, share, without
):
    plan = plans[which]
    last_launch_s = max(s.start_s for s in plan.sorties if imaged([s]))
    now = situation_at(plan, share * 1.9 * last_launch_s, without)
    new = replanned(plan, now)
    assert planners.check(new) == []
    assert not new.stations
    done = shapely.union_all(
        [tracks(new.sorties), *(shapely.LineString([xy(a), xy(b)]) for a, b in now.imaged)]
    )
    assert (shapely.Polygon(FIELD) - done.buffer(20.05)).area < 1
    for one in plan.scenario.drones:
        own = new.sorties_of(one.id)
        flying = [s for s in now.flying if s.drone == one.id]
        if flying:
            assert [(xy(p), p.do) for p in own[0].path] == [(xy(p), p.do) for p in flying[0].path]
        elif own and one.id in now.landed:
            assert math.dist(xy(own[0].path[0]), xy(now.landed[one.id].path[-1])) < 0.01
        if one.id in without:
            assert len(own) == len(flying)
        elif own or one.id in now.landed:
            assert math.hypot(*xy((own or [now.landed[one.id]])[-1].path[-1])) <= 50


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["best", "wem", "opt"])
def test_a_plan_that_starts_at_stations_can_be_planned_again(plans, algorithm):
    at_stations = [s for s in plans[2].sorties if math.hypot(*xy(s.path[-1])) > 50]
    away = min(at_stations, key=lambda sortie: sortie.landed_s)
    now = situation_at(plans[2], away.start_s + away.duration_s + 1)
    new = replanned(plans[2], now)
    for later in (
        situation_at(new, 100),
        Situation(
            imaged=imaged(new.sorties), landed={s.drone: s for s in new.sorties if s.round == 1}
        ),
    ):
        again = planners.replan(new, later, algorithm, 0.3)
        assert again.scenario.bases == new.scenario.bases
        assert all(
            math.hypot(*xy(again.sorties_of(s.drone)[-1].path[-1])) <= 50 for s in again.sorties
        )


def test_a_half_flown_row_is_taken_up_with_overlap_also_by_a_second_replan(plans):
    plan = plans[0]
    (start, end), *others = imaged(plan.sorties)
    a, b = np.array(xy(start)), np.array(xy(end))
    beside = (b - a)[::-1] * (1, -1) / math.dist(a, b)  # telemetry is never quite on the line
    half = Position(**at(*a + beside)), Position(**at(*(a + b) / 2 - beside))
    new = replanned(plan, Situation(imaged=[half, *others]))
    left = tracks(new.sorties)
    assert left.length == pytest.approx(math.dist(a, b) / 2 + 18, abs=0.1)
    assert left.distance(shapely.Point(b)) < 0.01
    assert tracks(replanned(new, Situation()).sorties).length == pytest.approx(left.length)


def test_drones_at_stations_fly_home_when_all_is_imaged(plans):
    plan = plans[0]
    away = next(s for s in plan.sorties if math.hypot(*xy(s.path[-1])) > 50)
    new = replanned(plan, Situation(imaged=imaged(plan.sorties), landed={away.drone: away}))
    assert {sortie.drone for sortie in new.sorties} == {away.drone}
    assert not imaged(new.sorties)
    with pytest.raises(PlanningError, match="Nothing is left"):
        replanned(plan, Situation(imaged=imaged(plan.sorties)))


def test_what_the_remaining_drones_cannot_reach_is_left_out_and_said():
    fleet = [drone("big", battery_wh=150), drone("small", battery_wh=35)]
    areas = zone("near", box(50, 50, 130, 200)), zone("far", box(0, 1500, 80, 1700))
    plan = plan_of(*areas, drones=fleet, job={"max_stations": 0})
    new = replanned(plan, Situation(without=["big"]))
    assert tracks(new.sorties).bounds[3] < 300
    assert any("m of rows are left out" in note for note in new.notes)


def test_the_way_home_of_a_hop_ends_at_its_station(plans):
    away = next(s for s in plans[0].sorties if math.hypot(*xy(s.path[-1])) > 50)
    way = way_home(plans[0], away, Position(**at(300, 300)))
    assert math.dist(xy(way[-1][0]), xy(away.path[-1])) < 0.01


@pytest.mark.slow
def test_a_row_that_two_drones_share_at_one_height_passes_the_check():
    """Each stops short of the other, which the lines of the new scenario have to allow for."""
    plan = planners.plan(planners.load_scenario(asset("examples/survey.json")), iterations=5000)
    for sortie in (s for s in plan.sorties if s.round == 1):
        now = Situation(flying=[sortie], landed={sortie.drone: sortie})
        assert not planners.check(replanned(plan, now))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["terrain", "no_fly"])
def test_rows_far_from_the_base_are_replanned_on_a_site_that_is_read_only_in_part(tmp_path, kind):
    site = {
        "terrain": write_terrain(tmp_path / "slope.tif", lambda x, y: 0.1 * y),
        "no_fly": [zone("distant", box(5000, 5000, 5100, 5100))],
    }
    plan = plan_of(zone("a", field := box(0, 300, 120, 500)), **{kind: site[kind]})
    new = replanned(plan, Situation())
    assert planners.check(new) == []
    assert (shapely.Polygon(field) - tracks(new.sorties).buffer(20.05)).area < 1
