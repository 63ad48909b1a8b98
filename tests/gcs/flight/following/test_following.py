import math
from concurrent.futures import Future

import numpy as np
import pytest
import shapely

import planners
from gcs.flight import Order, Phase
from gcs.flight.airborne.control import BUSY
from gcs.flight.history.journal import read_records
from mavlink_bridge.sim.modes import CopterMode
from tests.gcs.flight.following.pasture import FROM_S, WOOD, pasture, watch_plan
from tests.helpers import xy

pytestmark = pytest.mark.slow


def drifting(east_mps, north_mps):
    return lambda time_s: (0, 100) + np.array([east_mps, north_mps]) * max(time_s - FROM_S, 0)


def ways(watch):
    return [r for r in read_records(watch.day.journal.folder) if r["event"] == "way"]


def test_a_drifting_target_stays_in_sight_through_a_relief(tmp_path):
    plan = watch_plan()
    assert len(plan.sorties) == 2
    with pasture(tmp_path, plan, drifting(0.48, 0.14)) as watch:
        watch.to_the_end()
        report = watch.day.director.report()
    assert watch.in_sight() >= 0.98, watch.log
    assert report.completed, watch.log
    assert not watch.day.said("out of sight"), watch.log
    assert watch.log.count("may be needed as a relief") == 1, watch.log  # not once it is over
    assert min(row[4] for track in watch.tracks.values() for row in track) > 0.18


@pytest.mark.parametrize(("seed", "mid_upload"), [(1, True), (2, False)])
def test_a_target_turns_into_a_zone_while_the_link_drops(tmp_path, seed, mid_upload):
    """The link goes in the middle of a new way, or in the chase, and does not come back."""
    rng = np.random.default_rng(seed)
    turn_s, north_mps = rng.uniform(65, 75), rng.uniform(1.5, 2)

    def truth(time_s):
        return np.array([0.4 * max(time_s - FROM_S, 0), 100 + north_mps * max(time_s - turn_s, 0)])

    plan = watch_plan(60, 220)
    (sortie,) = plan.sorties
    sysid = plan.scenario.sysids[sortie.drone]
    with pasture(tmp_path, plan, truth, seed=seed) as watch:
        day = watch.day
        copter, pilot = day.copter(sysid), day.director._pilots[sortie.drone]
        if mid_upload:
            watch.until(lambda: watch.clock_s > turn_s and pilot.why_not_redirect() == BUSY)
            day.director.step()
        else:
            watch.until(lambda: truth(watch.clock_s)[1] > 150)
        day.set_loss(sysid, 1, 1)
        while copter.flight.armed and watch.clock_s < 600:
            day.director.step()
            watch.run(2)
    track = np.array(watch.tracks[sysid])
    assert shapely.Polygon(WOOD).contains(shapely.Point(truth(200)))
    assert mid_upload or track[:, 2].max() > 160, "it never went after the target"
    assert shapely.LineString(track[:, 1:3]).distance(shapely.Polygon(WOOD)) > 7
    assert not copter.flight.armed
    assert copter.flight.mode == CopterMode.AUTO
    assert math.hypot(*copter.flight.body.position) < 1
    assert track[-1, 4] > 0.19


def test_no_drone_is_moved_with_following_off_or_in_a_hold_or_under_a_pilot(tmp_path):
    plan = watch_plan(60, 220)
    name = plan.sorties[0].drone
    with pasture(tmp_path, plan, drifting(0.8, 0), follow=False) as watch:
        day = watch.day
        watch.until(lambda: day.said("Switching following on would"))
        assert day.said("cow will be out of sight"), watch.log
        day.director.order(Order.HOLD, name)
        day.director.follow(True)
        watch.until(lambda: day.said("cow is out of sight") and day.said(f"{name} is held: resume"))
        assert day.drone(name).phase is Phase.HOLDING
        assert not ways(watch)
        assert "is held" in day.director.status.following.alarms[0].text
        day.director.order(Order.RESUME, name)
        watch.until(lambda: day.said("follows cow"))
        watch.until(lambda: not day.director.status.following.alarms)
        flight = day.copter(plan.scenario.sysids[name]).flight
        flight.set_mode(CopterMode.LOITER)
        watch.until(lambda: day.drone(name).phase is Phase.TAKEN_OVER)
        count, until_s = len(ways(watch)), watch.clock_s + 20
        watch.until(lambda: watch.clock_s > until_s)
        assert (len(ways(watch)), flight.mode) == (count, CopterMode.LOITER)
        assert list(watch.tracks) == [plan.scenario.sysids[name]], "a relief went up unasked"


def test_a_target_that_falls_silent_is_not_chased(tmp_path):
    def truth(time_s):
        return np.array([1.5 * np.clip(time_s - FROM_S, 0, 50), 100])

    with pasture(tmp_path, watch_plan(60, 220), truth) as watch:
        watch.silent_from_s, director = FROM_S + 50, watch.day.director
        watch.until(lambda: watch.clock_s > 180)
        (alarm,) = director.status.following.alarms
        assert "taken to stay where it last was" in alarm.text
        watch.to_the_end()
        assert not director.status.following.alarms
        sight = director.report().sight["cow"]
    assert 70 < max(row[1] for track in watch.tracks.values() for row in track) < 115, watch.log
    assert watch.in_sight(150, 220) == 1
    assert sight.not_known_s == sight.feed_silent_s >= sight.guess_in_sight_s > 90


def test_reliefs_are_retimed_for_a_target_further_off_and_still_wait_for_a_confirmation(tmp_path):
    plan = watch_plan()
    with pasture(tmp_path, plan, lambda _: np.array([0, -290]), auto_confirm=False) as watch:
        day = watch.day
        watch.until(lambda: day.said("The reliefs are re-timed"))
        watch.until(lambda: any(drone.request for drone in day.director.status.drones))
        new = day.director.status.plan
    assert planners.check(new) == []
    assert all(xy(p)[1] < -260 for sortie in new.sorties for p in sortie.path if p.do)
    assert not watch.tracks


@pytest.mark.slow
def test_a_confirmation_that_a_retiming_undoes_is_said_to_have_lapsed(tmp_path):
    with pasture(tmp_path, watch_plan(), lambda _: np.array([0, 100]), auto_confirm=False) as watch:
        day, director = watch.day, watch.day.director
        watch.until(lambda: any(drone.request for drone in director.status.drones))
        (request,) = [drone.request for drone in director.status.drones if drone.request]
        director.confirm(request.ticket)
        director.step()
        (retimed := Future()).set_result(watch_plan().replace())
        director._replanning.adopt(retimed, [])
        director.step()
    assert day.said(f"{request.drone}: the plan has changed, so its launch has to be confirmed")
    assert not any(drone.countdown_s for drone in director.status.drones)
