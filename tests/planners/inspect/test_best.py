import pytest
from hypothesis import given, settings

import planners
from planners import InputError, PlanningError
from tests.helpers import drone, scenario
from tests.planners import brute
from tests.planners.cases import busy_day, closest_m, days

QUICK = {"iterations": 3000}


@pytest.mark.slow
@settings(max_examples=25)
@given(days())
def test_best_is_flyable_and_never_worse_than_gap_on_any_day(day):
    try:
        greedy = planners.plan(day, "gap")
    except (InputError, PlanningError):
        return
    plan = planners.plan(day.replace(job=day.job.replace(objective="paper")), **QUICK)
    assert plan.metrics["weighted_coverage"] >= greedy.metrics["weighted_coverage"]
    assert closest_m(plan) >= 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "physics"), [(seed, p) for seed in range(4) for p in ("ideal", "field")]
)
def test_best_finds_the_optimum_of_small_days(seed, physics):
    day = brute.small_inspect(seed, physics)
    plan = planners.plan(day, iterations=10_000)
    assert plan.metrics["weighted_coverage"] == brute.best_inspect(day)


def test_ties_go_to_earlier_visits_so_every_drone_helps():
    day = scenario(
        [(300, 50), (330, 80), (-300, 50), (-330, 80)],
        drones=[drone(n, battery_wh=200) for n in "ab"],
    )
    plan = planners.plan(day, **QUICK)
    assert sorted(sortie.targets for sortie in plan.sorties) == [["t1", "t2"], ["t3", "t4"]]


def test_with_equal_weights_the_early_rounds_are_still_filled_first():
    day = busy_day(30, job={"kind": "inspect", "rounds": 6, "weights": "total"})
    counts = planners.coverage(planners.plan(day, **QUICK)).in_round
    assert (sum(counts), counts[-1]) == (30, 0)
    assert counts == sorted(counts, reverse=True)


def test_a_later_round_that_weighs_more_is_used():
    plan = planners.plan(scenario(job={"kind": "inspect", "rounds": 2, "weights": [1, 5]}), **QUICK)
    assert plan.metrics["weighted_coverage"] == 5
