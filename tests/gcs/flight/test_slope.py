"""What a survey on a slope shows while it flies."""

import math

import pytest

from tests.gcs.flight.bad_days.world import World
from tests.helpers import box, drone, xy, zone
from tests.planners.site.terrains import write_terrain
from tests.planners.survey.cases import plan_of


@pytest.mark.slow
def test_progress_goes_by_metres_of_row_and_height_is_above_the_ground(tmp_path):
    def ground_m(x, y):
        return 0.2 * y + (y < 200) * 6 * abs(y % 100 - 50) / 25  # rough at the near end only

    terrain = write_terrain(tmp_path / "slope.tif", ground_m)
    fleet = [drone(battery_wh=300, altitude_m=40)]
    plan = plan_of(zone("a", box(-15, 20, 15, 520)), terrain=terrain, drones=fleet)
    with World(tmp_path / "flights", plan, auto_confirm=True) as world:
        world.until(lambda: world.director.status.done_share >= 0.3)
        status, flying = world.director.status, world.drone("d1")
    done_m = sum(math.dist(xy(a), xy(b)) for a, b in status.imaged)
    assert status.done_share == pytest.approx(done_m / 500, abs=0.08)
    assert flying.fix.altitude_m > 55
    assert flying.above_ground_m == pytest.approx(40, abs=3)
