import re

import pytest
import shapely

from gcs.flight import Look, Order, Phase
from gcs.flight.history.journal import read_records
from gcs.ui.fleet.readings import state_words
from planners import Position, Target
from planners.checker.jobs.survey import imaged_legs
from planners.site.site import Site
from tests.gcs.field import WALL, field, two_drone_plan
from tests.gcs.flight.diverting.test_redirect import behind_the_wall, to_the_end
from tests.gcs.flight.test_director import ARM, track
from tests.helpers import at, box, drone, planned, xy, zone
from tests.planners.survey.cases import CAMERA, plan_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def plan():
    return two_drone_plan(battery_wh=60)


def look(x, y, **keys):
    return Look(Position(**at(x, y)), **{"seconds": 10, "label": "M1"} | keys)


def offered(day, asked):
    day.director.look(asked)
    day.director.step()
    day.until(lambda: day.director.status.offer or day.director.status.refused_look)
    return day.director.status.offer


def records(day, event):
    return [record for record in read_records(day.journal.folder) if record["event"] == event]


def test_the_nearest_goes_only_when_accepted_and_what_no_longer_fits_is_flown_later(tmp_path):
    with field(tmp_path, two_drone_plan(battery_wh=43), speedup=40) as day:
        behind_the_wall(day)
        offer = offered(day, look(-220, 60, seconds=90, height_m=12))
        assert offer.drone == "d1"
        assert "to a replan" in offer.lines[1]
        assert "comes down to 12 m" in offer.warnings[0]
        day.director.accept(offer.ticket + 100)
        day.until(lambda: day.said("no longer on offer"))
        assert not day.logged("MISSION_WRITE_PARTIAL_LIST")
        day.director.accept(offer.ticket)
        day.until(lambda: day.drone().looking)
        day.until(lambda: day.said("New plan"))
        report = to_the_end(day)
        assert report.completed, day.events
        assert sorted(report.served) == ["t1", "t2", "t3", "t4"]
        assert 80 < records(day, "looked")[0]["seconds"] < 100
        landing = next(r for r in records(day, "over") if r["drone"] == "d1")["battery_share"]
        assert landing == pytest.approx(offer.landing_share, abs=0.05)
        assert track(day).distance(shapely.Polygon(WALL)) > 7
        day.restart()  # the plan that holds the diverted sortie passes its check
        assert day.director.run().completed


def test_an_offer_gives_way_to_an_order_and_a_look_can_be_ended_early(tmp_path, plan):
    with field(tmp_path, plan, speedup=40) as day:
        behind_the_wall(day)
        assert not offered(day, look(0, 75))
        assert "inside the no-fly zone wall" in day.director.status.refused_look[1]
        first = offered(day, look(-100, 160, drone="d1"))
        day.director.order(Order.HOLD, "d1")
        day.director.accept(first.ticket)
        day.until(lambda: day.drone().phase is Phase.HOLDING)
        offer = offered(day, look(-100, 160, drone="d1", radius_m=20, seconds=200))
        assert not records(day, "way")
        assert offer.warnings[0] == "It is holding, and leaves its hold."
        day.simulator.speedup = 20
        day.director.accept(offer.ticket)
        day.until(lambda: day.drone().detail == "looking at M1")
        assert re.fullmatch(r"looking, [123]:\d\d left", state_words(day.drone()))
        day.simulator.speedup = 3
        day.director.carry_on("d1")
        day.until(lambda: not day.drone().looking)
        assert day.journal.history.launches["d1"].sortie.targets == ["t2", "t1"]
        assert records(day, "looked")[0]["seconds"] < 60


def test_a_way_that_has_become_worse_than_the_one_shown_is_not_sent(tmp_path, plan):
    with field(tmp_path, plan, speedup=40) as day:
        behind_the_wall(day)
        offer = offered(day, look(-100, 160, drone="d1"))
        day.copter().flight.body.used_wh += 8
        day.until(lambda: day.drone().battery_share < 0.78)
        day.director.accept(offer.ticket)
        day.until(lambda: day.said("not what you were shown") or day.said("no longer on offer"))
        day.until(lambda: (again := day.director.status.offer) and again.ticket != offer.ticket)
        assert day.director.status.offer.landing_share < offer.landing_share - 0.1
        assert not day.logged("MISSION_WRITE_PARTIAL_LIST")


def test_a_new_target_goes_to_the_drone_that_hovers_beside_it(tmp_path):
    plan = planned([(0, 900)], hover_s=60, drones=[drone(), drone("d2")])
    ((name, sysid),) = {(s.drone, plan.scenario.sysids[s.drone]) for s in plan.sorties}
    with field(tmp_path, plan, speedup=40) as day:
        day.until(lambda: day.north_m(sysid) > 860)
        day.simulator.speedup = 1
        day.director.replan([*plan.scenario.targets, Target(id="new", **at(80, 900))])
        day.until(lambda: day.director.status.offer)
        offer = day.director.status.offer
        assert offer.title == f"Send {name} on to new while it is in the air?"
        assert "need not fly" in offer.lines[1]
        day.director.accept(offer.ticket)
        day.until(lambda: day.said("New plan: 0 more sorties"))
        day.simulator.speedup = 100
        day.until(lambda: day.director.status.served == {"new", "t1"})
        assert len(day.commands(ARM, 1) + day.commands(ARM, 2)) == 1


def small_survey():
    job = {"swath_m": None, "camera": CAMERA, "height_m": 20, "sweep_deg": 0, "max_stations": 0}
    return plan_of(zone("a", box(20, 20, 50, 320)), job=job, drones=[drone(battery_wh=150)])


def leave_a_row(day):
    offer = offered(day, look(-60, 200))
    day.director.accept(offer.ticket)
    day.until(lambda: day.drone().looking)


def assert_all_is_imaged_and_no_more(day, plan):
    rows = shapely.MultiLineString(
        [leg for s in plan.sorties for leg in imaged_legs(Site(plan.scenario), s)]
    )
    seen = shapely.MultiLineString([list(map(xy, ends)) for ends in day.director.status.imaged])
    assert rows.difference(seen.buffer(0.5)).length < 1
    assert seen.difference(rows.buffer(0.5)).length < 1
    assert min(xy(picture)[0] for picture in day.director.status.pictures) > -5
    assert not day.said("camera has stopped")


def test_a_row_that_is_left_for_a_look_is_imaged_whole(tmp_path):
    plan = small_survey()
    with field(tmp_path, plan, speedup=30) as day:
        day.until(lambda: len(day.director.status.pictures) > 10)
        day.simulator.speedup = 2
        leave_a_row(day)
        day.simulator.speedup = 60
        assert day.director.run().completed, day.events
        assert_all_is_imaged_and_no_more(day, plan)


def test_the_replan_after_a_look_launches_no_drone_that_was_brought_down(tmp_path, plan):
    with field(tmp_path, plan, speedup=40) as day:
        behind_the_wall(day)
        day.director.order(Order.RECALL, "d2")
        day.director.accept(offered(day, look(-100, 160, drone="d1", then_home=True)).ticket)
        day.until(lambda: day.said("New plan"))
        new = day.director.status.plan
        assert not new.sorties_of("d2")
        assert {"t1", "t2"} <= {name for sortie in new.sorties for name in sortie.targets}
        assert new.scenario.drone("d2").available  # for a replan that the operator asks for
        assert day.journal.history.launches["d2"].brought_down
