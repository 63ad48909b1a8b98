import numpy as np
import pytest

from planners.flight.navigator import Stop
from planners.search.problem import Problem
from planners.watch.problem import transits
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.layers import stacks
from planners.watch.problem.relay import PICTURE
from tests.planners.watch.cases import fleet, target, watch


@pytest.mark.slow
@pytest.mark.parametrize("speed_mps", [5, 10])
def test_a_move_among_many_pads_takes_no_longer_than_the_search_allows(speed_mps):
    drones = fleet(16, speed_mps=speed_mps)
    problem = Problem(watch(target("t", (0, 100, 300, 400)), drones=drones))
    crowd = WatchFleet(problem, stacks(problem)[0])
    lowest = min(crowd.crafts, key=lambda craft: craft.navigator.allocation.altitude_m)
    posts = np.random.default_rng(0).uniform(-60, 60, (30, 2)) + lowest.navigator.allocation.pad
    pace_s, _, stop_s = transits.pace(crowd, lowest)
    allowed_s = transits.distances_m(crowd, posts, 1.0) * pace_s + stop_s - crowd.overlap_s
    most_corners = 0
    for one, two in np.argwhere(np.triu(np.isfinite(allowed_s), 1)):
        course = lowest.navigator.course([Stop(posts[k], 1.0, PICTURE) for k in (one, two)], True)
        start, end = np.flatnonzero(course.holds_s)
        taken_s = course.timeline.arrive_s[end] - course.timeline.arrive_s[start]
        assert taken_s <= allowed_s[one, two] + 0.01
        most_corners = max(most_corners, end - start - 1)
    assert most_corners >= 4
