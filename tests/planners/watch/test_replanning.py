"""A corrected track changes what has not yet launched."""

import pytest

import planners
from planners import InputError, PlanningError, Position, Situation, Target
from planners.watch import corrected
from tests.helpers import at, xy
from tests.planners.watch.cases import planned, target, unseen_s, watch

HERD = target("herd", (0, 200, 200, 700), (20, 200, 700, 1200), (40, 200, 1200, 1700))


@pytest.fixture(scope="module", params=["field", "ideal"])
def plan(request):
    return planned(watch(HERD, drones=4, physics=request.param))


def replanned(plan, now_s, place=None, algorithm="best", **keys):
    begun = [sortie for sortie in plan.sorties if sortie.start_s <= now_s]
    flying = [sortie for sortie in begun if now_s < sortie.start_s + sortie.duration_s]
    landed = {sortie.drone: sortie for sortie in begun if sortie not in flying}
    if place:
        keys["targets"] = [corrected(plan.scenario.targets[0], Position(**at(*place)), now_s)]
    now = Situation(flying=flying, landed=landed, now_s=now_s, **keys)
    return planners.replan(plan, now, algorithm, time_limit=0.2), flying


def test_a_correction_moves_the_rest_of_the_track_and_keeps_the_past():
    moved = corrected(Target.from_dict(HERD), Position(**at(25, 230)), 800)
    legs = [(*xy(leg), leg.from_s, leg.to_s) for leg in moved.track]
    wanted = [(0, 200, 200, 700), (20, 200, 700, 800), (25, 230, 800, 1200), (45, 230, 1200, 1700)]
    assert legs == [pytest.approx(leg, abs=0.01) for leg in wanted]
    assert corrected(moved, Position(**at(0, 0)), 2000).track == moved.track
    with pytest.raises(InputError, match="now_s"):
        corrected(moved, Position(**at(0, 0)), float("nan"))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["best", "opt", "mh5"])
def test_sorties_in_the_air_stand_and_nothing_starts_in_the_past(plan, algorithm):
    new, flying = replanned(plan, 300, algorithm=algorithm)
    assert flying
    assert list(new.sorties[: len(flying)]) == [sortie.replace(round=1) for sortie in flying]
    assert all(sortie.start_s >= 310 for sortie in new.sorties[len(flying) :])
    assert new.scenario.targets[0].track[0].from_s == 300
    assert not new.unserved
    assert not unseen_s(new)


def test_with_no_change_no_more_sorties_are_needed(plan):
    assert len(replanned(plan, 250)[0].sorties) <= len(plan.sorties)


@pytest.mark.slow
def test_a_gap_that_nobody_can_reach_is_stated_and_the_rest_is_planned(plan):
    new, _ = replanned(plan, 300, (300, -100))
    (entry,) = new.unserved
    assert "out of sight from 300 s to" in entry.reason
    assert any(entry.reason in note for note in new.notes)
    assert max(unseen_s(new)["herd"]) < 420


@pytest.mark.slow
def test_a_replan_can_be_planned_again_and_keeps_pads_and_layers(plan):
    once, _ = replanned(plan, 300, (300, -100))
    twice, _ = replanned(once, 1000)
    assert not unseen_s(twice)
    for name in plan.scenario.sysids:
        own = [sortie for each in (plan, once, twice) for sortie in each.sorties_of(name)]
        assert all(xy(s.path[0]) == pytest.approx(xy(own[0].path[0]), abs=0.01) for s in own)
        assert plan.scenario.ideal or len({sortie.altitude_m for sortie in own}) <= 1


def test_with_one_drone_left_its_turnarounds_are_gaps(plan):
    first = plan.sorties[0]
    others = [name for name in plan.scenario.sysids if name != first.drone]
    down_s = first.start_s + first.duration_s
    now = Situation(landed={first.drone: first}, without=others, now_s=down_s + 1)
    new = planners.replan(plan, now, time_limit=0.2)
    assert {sortie.drone for sortie in new.sorties} == {first.drone}
    assert new.sorties[0].start_s >= down_s + 60
    assert [entry.target for entry in new.unserved] == ["herd"]


def test_near_the_end_the_sortie_in_the_air_is_all_there_is(plan):
    new, flying = replanned(plan, 1690)
    assert len(new.sorties) == len(flying)
    with pytest.raises(PlanningError, match="every track is over"):
        replanned(plan, 1700)
