import pytest

import planners
from planners import Position, Situation
from planners.watch import corrected
from planners.watch.field.keeping import or_as_before
from planners.watch.planner import _fleets
from planners.watch.replanning import rest_of
from tests.helpers import at
from tests.planners.watch.cases import NARROW, travelling, unseen_s, watch
from tests.planners.watch.escort.test_relays import escorted


@pytest.fixture(scope="module")
def plan():
    return escorted(watch(travelling("a", [(0, 150), (1100, 150)], 1.4), job=NARROW))


def moved(plan, north_m, **keys):
    walker = corrected(plan.scenario.targets[0], Position(**at(140, 150 + north_m)), 300)
    return Situation(targets=[walker], flying=plan.sorties[:1], now_s=300, **keys)


def test_the_relief_is_kept_only_while_it_can_fly_and_still_sees(plan):
    worse = plan.replace(unserved=[{"target": "a", "reason": "a gap"}])

    def chosen(now):
        (fleet,) = _fleets(rest_of(plan, now), now.flying)
        return or_as_before(worse, fleet, plan.sorties[1:])

    kept = chosen(moved(plan, 15))
    assert [s.start_s for s in kept.sorties] == [s.start_s for s in plan.sorties]
    assert not kept.unserved
    assert not unseen_s(kept)
    assert chosen(moved(plan, 60)) is worse
    assert chosen(moved(plan, 15, without=[plan.sorties[1].drone])) is worse


@pytest.mark.slow
def test_an_escort_corrected_by_15_m_needs_no_more_sorties(plan):
    new = planners.replan(plan, moved(plan, 15), time_limit=0.1)
    assert (len(new.sorties), unseen_s(new)) == (2, {})


def test_from_another_pad_the_way_in_keeps_its_time_to_spare(plan):
    first = plan.sorties[0]
    adapted = planners.adapt(plan, {first.drone: Position(**at(5, 25))}).sorties[0]
    assert adapted.path[0].speed_mps == first.path[0].speed_mps < 6
    assert adapted.path[1].arrive_s == pytest.approx(first.path[1].arrive_s, abs=0.01)
