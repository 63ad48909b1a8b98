"""A landing that stops with the motors running. tests/test_sitl.py has a real one."""

import pytest

from gcs.flight.alarms.touchdown import Touchdown
from mavlink_bridge import Fix


@pytest.mark.parametrize(
    ("climbs_mps", "landing", "first_s"),
    [
        ([-0.5] * 30 + [0.02] * 30, True, 45),
        ([-0.5] * 30 + [0] * 5, True, None),
        ([0] * 10 + [-0.5] * 5 + [0] * 10, True, None),
        ([0] * 60, False, None),
    ],
)
def test_only_a_landing_that_stands_still_for_long_sounds(climbs_mps, landing, first_s):
    touchdown = Touchdown()
    sounded_s = [
        second
        for second, climb_mps in enumerate(climbs_mps)
        if list(touchdown.alarms(Fix(second, 47, 8, 0, 0, climb_mps, 0), landing))
    ]
    assert min(sounded_s, default=None) == first_s
