import time
from itertools import pairwise

import pytest
import shapely

from gcs.flight import Order, Phase
from gcs.flight.diverting.redirect import Redirect
from gcs.flight.history.journal import read_records
from mavlink_bridge.dialect import mav
from mavlink_bridge.sim.modes import CopterMode
from planners import PathPoint
from tests.gcs.field import WALL, field, two_drone_plan
from tests.gcs.flight.test_director import SET_MODE, track
from tests.helpers import at

pytestmark = pytest.mark.slow
JUMP = mav.MAV_CMD_DO_SET_MISSION_CURRENT
SPOT = -30, 20  # back on the near side of the wall


@pytest.fixture(scope="module")
def plan():
    return two_drone_plan(battery_wh=60)


def by_way_of(*place, **keys):
    stop = PathPoint(arrive_s=0, hover_s=5, **at(*place))
    return Redirect(lambda aloft: [stop, *aloft.rest], "follow", **keys)


def behind_the_wall(day):
    """The simulator then all but stands still, so nothing below races it."""
    day.until(lambda: day.north_m() > 120)
    day.simulator.speedup = 3
    day.until(lambda: day.drone().fix and day.drone().outlook and day.drone().progress > 0.1)


def redirected(day, job):
    day.director.redirect("d1", job)
    day.until(lambda: job.done)
    return job.problem


def to_the_end(day):
    day.simulator.speedup = 100
    return day.director.run()


def visited(day):
    return track(day).distance(shapely.Point(SPOT)) < 2


def when_written(day, count, then):
    """`then` runs in the vehicle, as it is about to store that many more items."""
    store, left = day.copter().stores[0], [count]
    take = store._take

    def counting(*arguments):
        left[0] -= 1
        if left[0] == 0:
            then()
        take(*arguments)

    store._take = counting


def test_a_flying_drone_is_turned_without_stopping_and_followed_after_a_restart(tmp_path, plan):
    with field(tmp_path, plan, speedup=40) as day:
        behind_the_wall(day)
        modes = len(day.commands(SET_MODE))
        assert "inside" in redirected(day, by_way_of(0, 75))
        assert "above its reserve" in redirected(day, by_way_of(0, 3000))
        assert not day.logged("MISSION_WRITE_PARTIAL_LIST")
        assert redirected(day, by_way_of(0, 300)) is None
        assert redirected(day, by_way_of(20, 300)) is None
        day.director.redirect("d1", by_way_of(*SPOT))
        day.until(lambda: day.journal.history.launches["d1"].next_way)
        sortie = day.journal.history.launches["d1"].sortie
        day.restart()  # with the jump sent, and not yet seen
        assert day.journal.history.launches["d1"].sortie == sortie
        day.until(lambda: day.drone().outlook)
        report = to_the_end(day)
        assert report.completed, day.events
        assert not day.said("another mission")
        assert len(day.commands(SET_MODE)) == modes
        assert visited(day)
        assert track(day).distance(shapely.Polygon(WALL)) > 7
        assert [r["event"] for r in read_records(day.journal.folder)].count("diverted") == 3


@pytest.mark.parametrize("moment", ["writing", "jumping"])
def test_a_link_that_drops_leaves_it_on_a_whole_mission_to_its_pad(tmp_path, plan, moment):
    with field(tmp_path, plan, speedup=40) as day:
        behind_the_wall(day)
        copter, cut = day.copter(), []

        def drop():
            copter.receive = lambda *_: None
            cut.append(True)

        if moment == "writing":
            when_written(day, 4, drop)
        else:
            jump = copter.flight.go_to_item
            copter.flight.go_to_item = lambda seq: (drop(), jump(seq))[1]
            copter._report = lambda kind: True  # its answer is lost
        day.director.redirect("d1", by_way_of(*SPOT))
        day.until(lambda: cut)
        day.close()  # and the station dies
        day.simulator.speedup = 100
        seen = []
        while copter.flight.armed:
            seen.append(day.copter().flight.body.position)
            assert copter.flight.mode is CopterMode.AUTO
            time.sleep(0.005)
            assert copter.flight.body.charge > 0.2
        assert max(map(abs, copter.flight.body.position[:2])) < 1
        went_back = any(b.north - a.north > 0 and 0 < a.north < 50 for a, b in pairwise(seen))
        assert went_back == (moment == "jumping")


@pytest.mark.parametrize("who", ["hold", "pilot"])
def test_a_hold_or_a_takeover_during_the_upload_wins(tmp_path, plan, who):
    with field(tmp_path, plan, speedup=40) as day:
        behind_the_wall(day)
        jumps, flight = len(day.commands(JUMP)), day.copter().flight
        acts = {
            "hold": lambda: day.director.order(Order.HOLD, "d1"),
            "pilot": lambda: flight.set_mode(CopterMode.LOITER),
        }
        when_written(day, 2, acts[who])
        assert redirected(day, by_way_of(*SPOT))
        day.until(lambda: day.drone().phase in (Phase.HOLDING, Phase.TAKEN_OVER))
        assert redirected(day, by_way_of(*SPOT))
        assert len(day.commands(JUMP)) == jumps
        if who == "hold":
            day.director.order(Order.RESUME, "d1")
            day.simulator.speedup = 60
            day.until(lambda: "t2" in day.director.status.served)
            assert not visited(day)


def test_px4_holds_for_the_upload(tmp_path, plan):
    with field(tmp_path, plan, speedup=40, d1={"firmware": "px4"}) as day:
        behind_the_wall(day)
        day.simulator.speedup = 10
        assert redirected(day, by_way_of(*SPOT)) is None
        assert day.logged("MISSION_COUNT")[-1].count == len(day.copter().flight.mission) - 1
        day.simulator.speedup = 60
        day.until(lambda: day.north_m() < 30)
        assert day.drone().phase is Phase.FLYING
