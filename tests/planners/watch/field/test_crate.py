import pytest

import planners
from planners import PlanningError, Situation
from tests.planners.watch.cases import LONG, fleet, planned, target, watch

RELAY = target("herd", (0, 200, 200, 2300))


def stocked(**stock):
    return watch(RELAY, drones=fleet(2, battery="s"), batteries=[{"id": "s"} | stock])


@pytest.mark.slow
def test_a_relay_gets_packs_and_a_replan_knows_which_are_used():
    plan = planned(stocked(count=3, chargers=1, charge_s=600))
    assert len(plan.charges) == len(plan.sorties) - 3 > 0
    first, second, *_ = sorted(plan.sorties, key=lambda sortie: sortie.start_s)
    now = Situation(flying=[second], landed={first.drone: first}, now_s=first.landed_s + 1)
    rest = planners.replan(plan, now, time_limit=0.3)
    assert not rest.unserved
    assert min(charge.from_s for charge in rest.charges) >= first.landed_s


@pytest.mark.slow
def test_too_few_packs_are_answered_with_how_many_more():
    with pytest.raises(PlanningError, match=r"None is full for the launch at .* 1 more pack of s"):
        planned(stocked(count=3))
    assert len(planned(stocked(count=4)).sorties) == 4


@pytest.mark.slow
def test_a_handover_takes_two_in_the_air():
    assert planned(watch(LONG, max_aloft=2)).sorties
    with pytest.raises(PlanningError, match=r"max_aloft of 1 is too few.* 2 in the air"):
        planned(watch(LONG, max_aloft=1))


def test_a_watch_that_outlasts_the_deadline_says_by_when_it_is_down():
    with pytest.raises(PlanningError, match=r"deadline of 1700 s .* needs one of 17\d\d s"):
        planned(watch(LONG, deadline_s=1700))
