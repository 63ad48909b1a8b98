import numpy as np

from gcs.flight.preflight.return_path import return_hazards
from planners.flight.forecast import forecast
from planners.site.site import Site
from tests.helpers import at, box, planned, zone
from tests.planners.site.terrains import write_terrain


def hazards(return_m, targets=((0, 300),), **keys):
    plan = planned(targets, **keys)
    site = Site(plan.scenario)
    found = return_hazards(site, forecast(site, plan.sorties[0]).track.points, return_m)
    return found.stops, found.warnings


def test_a_return_that_climbs_into_a_shelf_is_a_stop_and_one_under_it_is_not():
    shelf = zone("shelf", box(-99, 200, 99, 400)) | {"floor_m": 45}
    assert hazards(30, no_fly=[shelf]) == ([], [])
    assert hazards(50, no_fly=[shelf])[0] == [
        "would climb into the no-fly zone shelf (closed from 45 m)"
    ]


def test_a_mast_on_the_straight_way_home_is_named_with_the_height_that_clears_it():
    masts = [{"id": "mast", "height_m": 60} | at(0, 150)]
    stops, (warning,) = hazards(15, obstacles=masts)
    assert not stops
    assert "into the obstacle mast (60 m tall); use Recall, or set a return height of 65" in warning
    assert hazards(65, obstacles=masts) == ([], [])


def test_a_ridge_between_the_work_and_home_is_said(tmp_path):
    ridge = write_terrain(
        tmp_path / "a.tif", lambda x, y: 500 + 40 * np.exp(-(((y - 150) / 60) ** 2))
    )
    assert "into rising ground" in hazards(15, terrain=ridge)[1][0]
    assert hazards(60, terrain=ridge) == ([], [])
