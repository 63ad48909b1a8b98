"""What an ordered turn or a recall warns of, and what a recall leaves running."""

from types import SimpleNamespace

import numpy as np
import pytest

from gcs.flight import Order, Phase
from gcs.flight.alarms.airspace import route_alarms
from planners import inspect
from planners.search.problem import Problem, Route, Solution
from planners.site.site import Site
from planners.visiting import assemble
from tests.gcs.field import field
from tests.gcs.flight.airborne.test_pace import plan as escort  # noqa: F401
from tests.helpers import at, drone, scenario


@pytest.mark.parametrize(
    ("place", "jumps", "raised"),
    [
        ((10, 85), True, False),
        ((10, 85), False, True),
        ((10, 55), True, True),
        ((10, 115), True, True),
    ],
)
def test_a_drone_that_turns_within_its_braking_distance_is_on_its_route(place, jumps, raised):
    site = Site(scenario([(0, 300)], drones=[drone(speed_mps=8)]))
    points = np.array([(0, 0, 30), (0, 100, 30), (200, 100, 30)], dtype=float)
    launch = SimpleNamespace(sortie=SimpleNamespace(first_point=1), way={"jumps": jumps})
    follower = SimpleNamespace(
        place=np.array([place[0] + 5, place[1], 30]),
        next_point=2,
        mission=SimpleNamespace(speed_mps=8),
        forecast=SimpleNamespace(points=points, track=SimpleNamespace(points=points[[0, 0, 1, 2]])),
    )
    context = SimpleNamespace(site=site, history=SimpleNamespace(launches={"d1": launch}))
    state = SimpleNamespace(phase=Phase.FLYING, drone=site.scenario.drones[0])
    assert bool(list(route_alarms(context, state, follower))) == raised


@pytest.mark.slow
def test_drones_recalled_together_are_judged_by_their_ways_home(tmp_path):
    """The pads lie in a row with them, so one straight way home would cross the other pad."""
    fleet = [drone(f"d{n + 1}", battery_wh=80, pad=at(10 * n, 0)) for n in range(2)]
    work = inspect.work(Problem(scenario([(300, 40), (300, -40)], drones=fleet, hover_s=200)))
    routes = [Route(f"d{n + 1}", 1, work.stops([n])) for n in range(2)]
    with field(tmp_path, assemble(work, Solution("by hand", routes)), speedup=40) as day:
        day.until(lambda: all((d.home_m or 0) > 250 for d in day.director.status.drones))
        day.until(lambda: all(d.fix.speed_mps < 0.1 for d in day.director.status.drones))
        day.director.order(Order.RECALL)
        day.director.run()
        assert not day.said("yet to fly")


@pytest.mark.slow
@pytest.mark.parametrize("order", [Order.RECALL, Order.LAND])
def test_a_watch_that_is_brought_down_stops_its_video(tmp_path, escort, order):  # noqa: F811
    with field(tmp_path, escort, speedup=40) as day:
        camera = day.copter().flight.camera
        day.until(lambda: camera.recording and day.north_m() > 50)
        day.director.order(order)
        day.director.run()
        day.wait(0.2)
        assert day.said(f"after the order to {order}")
        assert not camera.recording
