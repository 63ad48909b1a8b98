import threading
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import planners
from planners import InputError, PlanningError, Position, Situation
from planners.checker.probability import covered
from planners.site.likelihood import likelihood_map
from tests.helpers import at, box, drone, xy, zone
from tests.searches import area, search, share_of, swept, write_raster

pytestmark = pytest.mark.slow  # whichever comes first compiles the kernels

FIELD = -200, 60, 200, 300


def planned(*args, **keys):
    return planners.plan(search(*args, **keys), iterations=6000)


def stretches(sortie):
    ends = [Position(lat=point.lat, lon=point.lon) for point in sortie.path]
    return list(pairwise(ends))


@pytest.fixture(scope="module")
def plan():
    return planned(areas=[area("field", *FIELD)], drones=[drone("d1"), drone("d2")])


def test_an_area_is_swept_whole_in_long_lines_and_the_claim_is_the_ground(plan):
    assert plan.metrics["probability"] == pytest.approx(share_of(FIELD, swept(plan)), abs=0.005)
    assert plan.metrics["probability"] > 0.97
    legs = [(xy(a), xy(b)) for s in plan.sorties for a, b in stretches(s)]
    assert np.mean([shapely.LineString(leg).length for leg in legs]) > 120
    assert len(plan.sorties) == 2


def test_the_checker_recomputes_the_probability(plan):
    boast = plan.replace(metrics=plan.metrics | {"probability": 0.5})
    assert "metrics.probability says 0.5" in planners.check(boast)[0]
    first, *others = plan.sorties
    blind = first.replace(path=[point.replace(do=()) for point in first.path])
    assert "metrics.probability" in planners.check(plan.replace(sorties=[blind, *others]))[0]
    narrow = [d.replace(camera_fov_deg=20) for d in plan.scenario.drones]
    faults = planners.check(plan.replace(scenario=plan.scenario.replace(drones=narrow)))
    assert "sees a swath of" in faults[0]


def test_the_likelier_area_is_swept_first_although_it_is_farther():
    near, far = (50, 0, 250, 120), (-400, 0, -200, 120)
    plan = planned(areas=[area("near", *near), area("far", *far, value=8)])
    early = swept(plan, 0.55 * plan.finish_s)
    assert share_of(far, early) > 0.9 > 0.3 > share_of(near, early)
    assert share_of(near, swept(plan)) > 0.9


def test_a_raster_leads_the_drone_and_field_physics_counts_only_real_ground(tmp_path):
    cells = np.full((20, 20), 1.0)
    cells[10:16, :6] = 50
    likelihood = {"file": write_raster(tmp_path / "map.tif", cells)}
    keys = {"swath_m": 66, "drones": [drone(battery_wh=40)]}
    field, ideal = planned(likelihood, **keys), planned(likelihood, physics="ideal", **keys)
    assert share_of((-295, 125, -125, 295), swept(field)) > 0.95
    assert [any("centre" in note for note in p.notes) for p in (field, ideal)] == [False, True]


@settings(max_examples=5)
@given(st.randoms(use_true_random=False), st.booleans(), st.booleans())
def test_any_site_and_day_gives_a_valid_plan_that_uses_its_time(chance, crate, ideal):
    x, y = chance.uniform(-300, 200), chance.uniform(70, 300)
    fleet = [
        drone(
            f"d{n}",
            battery_wh=chance.uniform(35, 50),
            swap_s=30,
            max_mission_items=chance.choice([16, 650]),
        )
        | {"radio_range_m": chance.choice([None, 450]), "battery": "pack" if crate else None}
        for n in range(chance.randint(1, 3))
    ]
    plan = planners.plan(
        search(
            {"last_known": at(x, y + 100) | {"rings_m": [150, 300, 500, 800]}},
            rounds=2,
            physics="ideal" if ideal else "field",
            drones=fleet,
            no_fly=[zone("z", box(x, y, x + 120, y + 80))],
            obstacles=[{"id": "mast", "height_m": 60} | at(-x, y)],
            wind={"speed_mps": chance.uniform(0, 5), "from_deg": chance.uniform(0, 360)},
            deadline_s=chance.uniform(300, 700),
            batteries=[{"id": "pack", "count": 2}] * crate,
            max_aloft=chance.randint(1, 3),
        ),
        iterations=2000,
    )
    assert planners.check(plan) == []
    assert plan.metrics["probability"] > 0.03


def test_lines_follow_the_terrain(tmp_path):
    hill = 500 + 30 * np.sin(np.arange(60) / 5)[None] * np.cos(np.arange(60) / 7)[:, None]
    terrain = {"file": write_raster(tmp_path / "dem.tif", hill, corner=(-900, 900)), "unit": "m"}
    plan = planned({"last_known": at(0, 200)}, terrain=terrain)
    assert np.ptp(plan.sorties[0].altitudes_m) > 10
    assert plan.sorties[0].energy_wh > 0.9 * plan.scenario.drones[0].usable_wh


def test_targets_are_stopped_at_or_left_out_with_a_reason():
    targets = [(100, 150), (-100, 400), (0, 9000)]
    no_fly = [zone("farm", box(-150, 350, -50, 450))]
    plan = planned(targets=targets, areas=[area("field", *FIELD)], no_fly=no_fly)
    assert plan.sorties[0].targets == ["t1"]
    assert ["farm" in entry.reason for entry in plan.unserved] == [True, False]


def test_what_cannot_be_searched_says_why():
    with pytest.raises(PlanningError, match=r"No sortie reaches .* lies 90\d\d m"):
        planned(areas=[area("far", 0, 9010, 99, 9100)])
    with pytest.raises(PlanningError, match="under closed airspace"):
        planned(areas=[area("a", *FIELD)], no_fly=[zone("z", box(-250, 30, 250, 350))])
    with pytest.raises(InputError, match="search has no 'gap'"):
        planners.plan(search(areas=[area("a", *FIELD)]), "gap")


def test_a_seed_repeats_and_a_cancelled_search_gives_its_draft(plan):
    assert planners.plan(plan.scenario, iterations=6000) == plan
    cancel, drafts = threading.Event(), []

    def heard(progress):
        if progress.draft:
            drafts.append(progress.draft())
            cancel.set()

    stopped = planners.plan(plan.scenario, on_progress=heard, cancel=cancel, iterations=6000)
    assert stopped.sorties == drafts[0].sorties


@pytest.mark.parametrize("detection", [0.4, 1.0])
def test_a_replan_discounts_what_was_imaged_once_for_each_pass(plan, detection):
    flown = stretches(plan.sorties[0])
    done = covered(plan.scenario, plan.sorties[:1]).total
    again = planners.replan(plan, Situation(imaged=flown, detection=detection), time_limit=0.1)
    assert likelihood_map(again.scenario).left.sum() == pytest.approx(
        1 - detection * done, abs=1e-3
    )
    assert again.metrics["probability"] <= 1 - detection * done + 1e-3
    for passes in 1, 2:  # a flight's list of stretches only ever grows
        third = planners.replan(again, Situation(imaged=flown * passes), time_limit=0.05)
        left = 1 - done + done * (1 - detection) ** passes
        assert likelihood_map(third.scenario).left.sum() == pytest.approx(left, abs=1e-3)


def test_a_sortie_in_the_air_is_kept_and_claims_only_what_is_ahead(plan):
    aloft = plan.sorties[0]
    now = Situation(imaged=stretches(aloft)[:2], flying=[aloft], now_s=60)
    again = planners.replan(plan, now, time_limit=0.1)
    assert again.sorties_of(aloft.drone)[0].legs_searched == 2
    done = share_of(FIELD, swept(plan.replace(sorties=[aloft]), aloft.path[2].arrive_s))
    assert covered(again.scenario, []).detected == pytest.approx(0.8 * done, abs=0.005)
    alone = covered(again.scenario, again.sorties_of(aloft.drone)[:1]).total
    assert alone == pytest.approx(covered(plan.scenario, [aloft]).total - done, abs=0.02)
    assert again.sorties_of(aloft.drone)[0].path[2].lat == aloft.path[2].lat


def test_the_lines_are_kept_when_the_drones_stand_elsewhere(plan):
    moved = planners.adapt(plan, {"d1": Position(**at(-30, -10)), "d2": Position(**at(25, -15))})
    assert "only the legs" in moved.notes[0]
    assert all(point.do for sortie in moved.sorties for point in sortie.path[:-1])
    assert moved.metrics["probability"] > 0.93


@pytest.mark.parametrize("place", [(250, 200), (-300, 120), (40, -330)])
def test_one_battery_over_a_wide_first_ring_passes_over_the_last_known_place(place):
    case = search({"last_known": at(*place) | {"rings_m": [500, 600, 700, 800]}})
    (sortie,) = planners.plan(case, iterations=2000).sorties
    route = shapely.LineString([xy(point) for point in sortie.path])
    assert route.distance(shapely.Point(place)) < 20


def test_a_replan_with_an_empty_crate_says_so():
    crate = {"batteries": [{"id": "main", "count": 1}], "drones": [drone(battery="main")]}
    plan = planners.plan(search({"last_known": at(90, 90)}, rounds=2, **crate), iterations=50)
    with pytest.raises(PlanningError, match="no drone has both a full pack and a round left"):
        planners.replan(plan, Situation(landed={"d1": plan.sorties[0]}), time_limit=0.1)
