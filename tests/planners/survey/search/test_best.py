import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planners
from gcs.folders import asset
from planners.survey import front_of
from planners.survey.search.annealing import Annealer
from tests.planners.cases import ranged
from tests.planners.survey.cases import FAR, TRIO, brute_front, network, quickest_s, survey, tiny


@given(st.integers(0, 10**6), st.sets(st.integers(0, 11), max_size=4), st.integers(0, 1))
@pytest.mark.slow
def test_stops_and_directions_are_placed_exactly(seed, sites, which):
    case, ends = tiny(seed, rows=6)
    net, order = network(case), np.random.default_rng(seed).permutation(6).tolist()
    walk = Annealer(net).walk(which, order, net.sites[sorted(sites)].tolist())
    stations = [ends[site // 2][site % 2] for site in sites]
    true_s = quickest_s(case.drones[which], [ends[r] for r in order], stations, in_order=True).get(
        63
    )
    if true_s is None:
        assert walk is None
    else:
        assert net.rows_of(walk) == order
        assert net.route_s(which, walk) == pytest.approx(true_s, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 3])
def test_best_finds_the_true_front_of_a_tiny_case(seed):
    case, ends = tiny(seed)
    assert np.allclose(
        front_of(planners.plan(case, iterations=40_000)), brute_front(case, ends), rtol=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["Trying", "Searching"])
def test_a_survey_that_is_stopped_at_a_draft_keeps_it_though_the_check_must_build_airspace(stage):
    cancel, drafts = threading.Event(), []

    def on_progress(progress):
        if progress.draft and progress.stage.startswith(stage):
            drafts.append(progress.draft())
            cancel.set()

    day = planners.load_scenario(asset("examples/survey.json"))
    plan = planners.plan(day, on_progress=on_progress, cancel=cancel, iterations=2000)
    assert plan.sorties == drafts[0].sorties
    assert planners.check(plan) == []


@pytest.mark.slow
def test_a_cancelled_search_gives_what_it_has_and_its_drafts_are_plans():
    cancel, drafts = threading.Event(), []

    def watch(progress):
        if progress.draft and progress.stage == "Searching":
            drafts.append(progress.draft())
            cancel.set()

    plan = planners.plan(survey(FAR, drones=TRIO), time_limit=600, on_progress=watch, cancel=cancel)
    assert drafts == [plan]


def test_a_warm_start_is_not_lost():
    case, _ = tiny(5, rows=12)
    case = case.replace(
        job=case.job.replace(max_stations=0), drones=[ranged(n, 9000) for n in "abc"]
    )
    good = planners.plan(case, iterations=100_000)
    again = planners.plan(case, iterations=1, seed=9, warm_start=good)
    assert again.metrics["longest_route_s"] <= good.metrics["longest_route_s"] + 0.01
