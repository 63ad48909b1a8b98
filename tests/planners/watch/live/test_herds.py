import numpy as np
import pytest

from planners import Position, Target
from planners.model.tracks import place_at
from planners.site.frame import LocalFrame
from planners.watch.live.herds import join_herds
from planners.watch.live.tracker import Tracker
from tests.helpers import at, xy

NOW_S = 60


def walking(place, velocity_mps):
    """A tracker of a target that has walked straight to this place."""
    target = Target.from_dict(
        {"id": "t", "track": [at(0, 0) | {"from_s": 0, "to_s": 900}]} | at(0, 0)
    )
    tracker = Tracker(LocalFrame(Position(**at(0, 0))), target)
    for time_s in range(0, NOW_S + 1, 10):
        tracker.add(time_s, Position(**at(*(place + np.multiply(velocity_mps, time_s - NOW_S)))))
    return tracker


def places(trackers, ahead_s):
    join_herds(trackers, NOW_S)
    return np.array([xy(place_at(t.forecast(NOW_S), NOW_S + ahead_s)) for t in trackers])


def test_animals_that_amble_within_a_herd_are_expected_to_move_on_together():
    herd = [walking((0, 10), (0.4, 0.2)), walking((0, -10), (0.4, -0.2))]
    assert places(herd, 300) == pytest.approx(np.array([[120, 14], [120, -14]]), abs=3)


@pytest.mark.parametrize(("place", "velocity_mps"), [((0, -80), (0.4, -0.2)), ((0, -10), (-2, 0))])
def test_one_that_is_far_off_or_runs_past_goes_its_own_way(place, velocity_mps):
    found = places([walking((0, 10), (0.4, 0.2)), walking(place, velocity_mps)], 300)
    own = place + np.multiply(velocity_mps, 300)
    assert found == pytest.approx(np.array([[120, 70], own]), abs=3)


def test_a_silent_one_is_not_carried_along():
    herd = [walking((0, y), (0.4, 0)) for y in (0, 10, 20)]
    join_herds(herd, NOW_S)
    herd[0].lapse()
    assert places(herd, 300)[:, 0] == pytest.approx([0, 120, 120], abs=3)
