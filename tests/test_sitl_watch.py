"""An escort on real ArduCopter. See docs/flying.md before running."""

import math

import numpy as np
import pytest

from gcs.flight import Order, Phase
from gcs.flight.airborne.pace import Pace
from mavlink_bridge.recorded import recorded_flights
from planners.model.tracks import place_at
from tests import test_sitl
from tests.helpers import box, xy, zone
from tests.planners.watch.cases import NARROW, fleet, travelling, watch
from tests.planners.watch.escort.test_relays import escorted
from tests.test_sitl_camera import GIMBAL, await_pitch

pytestmark = test_sitl.pytestmark


def boat_plan():
    boat = travelling("boat", [(0, 150), (700, 150), (1000, 450), (1000, 800)], 4, from_s=150)
    buoy = zone("buoy", box(340, 146, 360, 156))
    return escorted(watch(boat, drones=fleet(1, battery_wh=200), job=NARROW, no_fly=[buoy]))


def off_centre_m(day, plan):
    """Rows of the plan's clock, and how far the boat then was from the point below the drone."""
    (flight,), began_s = recorded_flights(day.journal.tlog)[1], day.journal.history.clock.boots_s
    rows = [
        (now_s, math.dist(xy(fix), xy(boat)))
        for fix in flight.fixes
        if (boat := place_at(plan.scenario.targets[0], now_s := fix.boot_s - began_s["1"]))
    ]
    return np.array(rows).T


def test_the_mission_alone_keeps_a_boats_pace_with_its_camera_down(tmp_path, monkeypatch):
    monkeypatch.setattr(Pace, "keep", lambda *_: None)
    plan = boat_plan()
    with test_sitl.real_field(tmp_path, plan, GIMBAL) as day:
        day.until(lambda: (day.director.status.clock_s or 0) > 150)
        await_pitch(-90)
        report = day.director.run()
        said = [message.text for message in day.logged("STATUSTEXT") if "Video" in message.text]
    assert report.completed, day.events
    assert [text.split()[-1] for text in said] == ["VideoStartCapture", "VideoStopCapture"]
    assert off_centre_m(day, plan)[1].max() < 30
    (flight,) = recorded_flights(day.journal.tlog)[1]
    assert flight.disarmed_s - flight.armed_s == pytest.approx(plan.sorties[0].duration_s, rel=0.01)


def test_after_a_hold_it_catches_up(tmp_path):
    plan = boat_plan()
    with test_sitl.real_field(tmp_path, plan, GIMBAL) as day:
        day.until(lambda: (day.director.status.clock_s or 0) > 270)
        day.director.order(Order.HOLD)
        day.until(lambda: day.drone().phase is Phase.HOLDING and day.director.status.clock_s > 295)
        day.director.order(Order.RESUME)
        day.director.run()
    times_s, off_m = off_centre_m(day, plan)
    assert off_m.max() > 60
    assert off_m[times_s > 370].max() < 20
