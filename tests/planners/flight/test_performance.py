from pathlib import Path

import numpy as np
import pytest

from gcs.analysis.log_model import LoggedSortie
from mavlink_bridge.recorded import recorded_flights
from planners import Drone
from planners.flight.performance import FieldModel, FlightModel
from planners.model.scenario import Wind
from tests.helpers import drone

LOG = Path(__file__).parents[2] / "data/copter-4.6.2-three-sorties.tlog"
QUAD = Drone.from_dict(drone())


def fly(model, points, holds):
    return model.timeline(
        np.array([(x, y, model.altitude_m) for x, y in points], dtype=float), holds
    )


def test_ideal_physics_is_distance_over_speed():
    flight = fly(FlightModel(QUAD, 20), [(0, 0), (80, 0), (0, 0)], [0, 2.5, 0])
    assert flight.duration_s == pytest.approx(22.5)
    assert flight.energy_wh == pytest.approx((20 * 360 + 2.5 * 350) / 3600)
    assert flight.arrive_s.tolist() == pytest.approx([0, 10, 22.5])


@pytest.mark.slow
@pytest.mark.parametrize("number", range(3))
def test_the_defaults_predict_what_arducopter_flew(number):
    sortie = LoggedSortie(recorded_flights(LOG)[1][number], wind=None)
    assert sortie.predict(QUAD).duration_s == pytest.approx(sortie.duration_s, rel=0.02)
    assert np.abs(sortie.leg_errors_s(QUAD)).max() < 2


def test_a_longer_leg_never_takes_less_time_nor_beats_top_speed():
    lengths = np.geomspace(0.02, 2000, 400)
    times = FieldModel(QUAD.replace(speed_mps=14), 20).moves(np.outer(lengths, [1, 0, 0])).time_s
    assert (np.diff(times) > 0).all()
    assert (times > lengths / QUAD.top_speed_mps).all()
    assert np.diff(times).max() < 6  # no jump where the formula changes


def test_a_corner_costs_more_the_sharper_it_is_and_a_stop_most():
    model = FieldModel(QUAD, 20)
    ends = [(200, 0), (100 + 70.71, 70.71), (100, 100), (0, 0)]
    times = [fly(model, [(0, 0), (100, 0), end], [0, 0, 0]).duration_s for end in ends]
    assert times == sorted(times)
    assert times[0] == pytest.approx(fly(model, [(0, 0), (200, 0)], [0, 0]).duration_s, abs=0.01)
    assert fly(model, [(0, 0), (100, 0), (0, 0)], [0, 1, 0]).duration_s > times[-1] + 1


def test_the_last_ten_metres_of_a_descent_are_the_slow_ones():
    landing = [float(FieldModel(QUAD, h).landing().time_s) for h in (4, 7, 30, 33)]
    assert landing[1] - landing[0] == pytest.approx(3 / 0.5)
    assert landing[3] - landing[2] == pytest.approx(3 / 1.5)


def test_wind_makes_a_leg_dearer_one_way_than_the_other():
    east_and_west = np.array([[500.0, 0, 0], [-500, 0, 0]])
    calm = FieldModel(QUAD, 20).moves(east_and_west)
    windy = FieldModel(QUAD, 20, Wind(speed_mps=5, from_deg=270)).moves(east_and_west)
    assert windy.time_s[0] == pytest.approx(calm.time_s[0])
    assert windy.time_s[1] == pytest.approx(500 / 5 + 4.8, abs=0.5)
    assert windy.energy_wh[1] / windy.time_s[1] > calm.energy_wh[1] / calm.time_s[1]
    assert windy.energy_wh[0] >= calm.energy_wh[0]


def test_climbing_is_slower_and_dearer_than_flying_level():
    cost = FieldModel(QUAD.replace(climb_w=500), 20).moves(np.array([[100.0, 0, 0], [100, 0, 100]]))
    assert cost.time_s[1] > 100 / QUAD.climb_mps
    assert cost.energy_wh[1] > 100 / QUAD.climb_mps * 500 / 3600


@pytest.mark.parametrize(("ratio", "expected"), [(None, 1.24), (1.09, 1.09), (1.6, 1.6)])
def test_a_measured_power_at_top_speed_sets_what_wind_costs(ratio, expected):
    quad = QUAD.replace(top_speed_power_ratio=ratio)
    gale = FieldModel(quad, 20, Wind(speed_mps=quad.top_speed_mps, from_deg=0))
    assert gale.hover_w / quad.hover_w == pytest.approx(expected, abs=0.005)
    assert FieldModel(quad, 20).hover_w == quad.hover_w
