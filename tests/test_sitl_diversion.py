"""New ways in the air, on real ArduCopter. See docs/flying.md before running."""

from itertools import combinations

import numpy as np
import pytest
import shapely

from gcs.flight import Phase
from mavlink_bridge.dialect import mav
from mavlink_bridge.links.tlog import read_tlog
from planners import inspect
from planners.search.problem import Problem, Route, Solution
from planners.visiting import assemble
from tests.gcs.flight.diverting.test_redirect import by_way_of
from tests.gcs.flight.offers.test_look import (
    assert_all_is_imaged_and_no_more,
    leave_a_row,
    look,
    offered,
    records,
    small_survey,
)
from tests.gcs.flight.test_director import SET_MODE, track
from tests.helpers import box, drone, planned, projection, scenario, zone
from tests.test_sitl import BINARY, by_cable, real_field

pytestmark = pytest.mark.skipif(
    not BINARY, reason="SORTIE_ARDUCOPTER does not name an ArduCopter SITL binary"
)
WOOD = box(-40, 260, 120, 300)


def three_drones():
    """Their routes cross, each in its layer. The place to look at lies behind the wood."""
    targets = [(-120, 180), (120, 200), (140, 120), (-100, 90), (20, 210), (-160, 140)]
    fleet = [drone(name, battery_wh=90) for name in ("d1", "d2", "d3")]
    work = inspect.work(
        Problem(scenario(targets, drones=fleet, no_fly=[zone("wood", WOOD)], hover_s=70))
    )
    routes = [Route(f"d{k + 1}", 1, work.stops([2 * k, 2 * k + 1])) for k in range(3)]
    return assemble(work, Solution("by hand", routes))


def least_gap_m(day):
    """Each drone's track, by the time at which the station heard it."""
    rows = {}
    for heard_s, m in read_tlog(day.journal.tlog):
        if m.get_type() == "GLOBAL_POSITION_INT" and m.relative_alt > 1000:
            place = *projection()(m.lon / 1e7, m.lat / 1e7), m.alt / 1e3
            rows.setdefault(m.get_srcSystem(), []).append((heard_s, *place))
    gaps_m = []
    for one, other in combinations(map(np.array, rows.values()), 2):
        one = one[(one[:, 0] > other[0, 0]) & (one[:, 0] < other[-1, 0])]
        theirs = np.column_stack([np.interp(one[:, 0], other[:, 0], c) for c in other.T[1:]])
        gaps_m.append(np.linalg.norm(one[:, 1:] - theirs, axis=1).min())
    return min(gaps_m)


def test_one_of_three_circles_a_place_behind_a_zone_and_goes_back_to_its_work(tmp_path):
    plan = three_drones()
    with real_field(tmp_path, plan, "FENCE_ENABLE 1\nFENCE_TYPE 4", speedup=8) as day:
        day.until(
            lambda: all(d.fix and d.phase is Phase.FLYING for d in day.director.status.drones)
        )
        day.until(lambda: day.drone("d3").home_m > 60)
        modes = len(day.commands(SET_MODE, 3))
        offer = offered(day, look(50, 360, drone="d3", seconds=40, radius_m=25, height_m=45))
        assert offer, day.events
        day.director.accept(offer.ticket)
        report = day.director.run()
        assert report.completed, day.events
        assert len(report.served) == 6
        assert not report.served_out_of_contact
        assert len(day.commands(SET_MODE, 3)) == modes
        assert 30 < records(day, "looked")[0]["seconds"] < 70
        assert track(day, 3).distance(shapely.Polygon(WOOD)) > plan.scenario.margin_m - 2.5
        assert least_gap_m(day) > plan.scenario.separation_m
        assert not day.said("off its route")
        assert not day.said("converging")
        off_deg = [
            (np.degrees(np.arctan2(50 - x, 360 - y)) - m.hdg / 100 + 180) % 360 - 180
            for m in day.logged("GLOBAL_POSITION_INT")
            for x, y in [projection()(m.lon / 1e7, m.lat / 1e7)]
            if m.get_srcSystem() == 3 and y > 360
        ]
        assert np.median(np.abs(off_deg)) < 20  # it faces the place


def test_a_station_that_dies_in_the_middle_of_a_third_way_leaves_it_on_the_second(tmp_path):
    with real_field(
        tmp_path,
        planned([(0, 200), (80, 200)], hover_s=30, drones=[drone(battery_wh=90)]),
        speedup=8,
    ) as day:
        day.until(lambda: (day.drone().home_m or 0) > 60 and day.drone().outlook)
        for place in (-60, 250), (-60, 300):
            day.director.redirect("d1", job := by_way_of(*place))
            day.until(lambda job=job: job.done)
            assert job.problem is None
        vehicle, written = day.fleet.vehicles[1], []
        send = vehicle._send

        def failing(message):
            written.append(message.get_type())
            if written.count("MISSION_ITEM_INT") < 5:
                send(message)

        vehicle._send = failing
        day.director.redirect("d1", by_way_of(150, 100))
        day.until(lambda: written.count("MISSION_ITEM_INT") >= 5)
        day.close()
        by_cable(
            lambda m: (
                m.get_type() == "HEARTBEAT" and not m.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED
            )
        )
        day.restart()
        day.until(lambda: records(day, "over"))
        assert records(day, "over")[0]["at_pad"], day.events
        assert day.director.run().completed, day.events


def test_the_camera_stops_for_a_look_and_the_row_is_imaged_whole(tmp_path):
    plan = small_survey()
    with real_field(tmp_path, plan, speedup=8) as day:
        day.until(lambda: len(day.director.status.pictures) > 10)
        leave_a_row(day)
        assert day.director.run().completed, day.events
        assert_all_is_imaged_and_no_more(day, plan)
        assert not day.said("mission changed")
