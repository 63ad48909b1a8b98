"""Work counts by the pictures that the autopilot reports."""

import json
from functools import cache

import pytest
import shapely

from gcs.flight import Order, Phase
from gcs.flight.history.journal import JOURNAL_NAME
from gcs.flight.history.report import flight_headline
from gcs.flight.history.shots import ground_shown
from gcs.missions.items import sortie_mission
from planners.flight.pictures import picture_count
from planners.site.site import Site
from tests.gcs.field import field, two_drone_plan
from tests.helpers import box, drone, zone
from tests.planners.survey.cases import CAMERA, plan_of

pytestmark = pytest.mark.slow
FIELD = box(20, 20, 100, 320)


@cache
def survey():
    job = {"swath_m": None, "camera": CAMERA, "height_m": 20, "side_overlap": 0.3, "sweep_deg": 0}
    return plan_of(zone("a", FIELD), job=job | {"max_stations": 0}, drones=[drone(battery_wh=90)])


def unseen_m2(day):
    shown = ground_shown(Site(survey().scenario), day.director.status.pictures)
    return shapely.Polygon(FIELD).difference(shapely.union_all(shown)).area


def taken(day):
    return day.copter().flight.camera.count


def test_every_planned_picture_is_taken_and_the_camera_is_pointed_again_after_a_hold(tmp_path):
    plan = survey()
    with field(tmp_path, plan, speedup=40) as day:
        day.until(lambda: taken(day) > 5)
        day.director.order(Order.HOLD)
        day.until(lambda: day.drone().phase is Phase.HOLDING)
        assert day.copter().flight.camera.pitch_deg == 0
        count = taken(day)
        day.director.order(Order.RESUME)
        day.until(lambda: day.copter().flight.camera.pitch_deg == -90)
        assert taken(day) < count + 15  # and not only at the next row
        day.simulator.speedup = 100
        report = day.director.run()
        assert report.completed, day.events
        assert report.pictures == taken(day)
        assert report.pictures == pytest.approx(picture_count(plan.scenario, plan.sorties), abs=1)
        assert "ot confirmed" not in flight_headline(report)
        assert unseen_m2(day) < 1


def test_a_camera_that_stops_raises_an_alarm_and_a_replan_flies_the_gap(tmp_path):
    with field(tmp_path, survey(), speedup=40) as day:
        day.until(lambda: taken(day) > 10)
        day.copter().flight.faults.camera_dead = True
        day.until(lambda: day.said("its camera has stopped"))
        day.copter().flight.faults.camera_dead = False
        day.simulator.speedup = 100
        first = day.director.run()
        assert not first.completed
        assert "for want of pictures" in first.problems["d1"]
        assert unseen_m2(day) > 50
        day.director.replan()
        second = day.director.run()
        assert second.completed, day.events
        assert unseen_m2(day) < 1
        assert second.pictures < 1.4 * picture_count(survey().scenario, survey().sorties)


def test_pictures_taken_out_of_contact_are_not_confirmed_until_flown_again(tmp_path):
    with field(tmp_path, survey(), speedup=40) as day:
        day.until(lambda: taken(day) > 5)
        day.set_loss(1, 1, 1)
        day.until(lambda: taken(day) > 20)
        day.set_loss(1, 0, 0)
        day.simulator.speedup = 100
        report = day.director.run()
        assert report.completed, day.events
        assert report.pictures + report.pictures_not_confirmed == taken(day)
        assert report.rows_not_confirmed_m > 60
        assert "Not confirmed" in flight_headline(report)
        day.director.replan(unconfirmed=True)
        assert day.director.run().rows_not_confirmed_m < 3


def test_a_target_without_its_picture_is_not_served(tmp_path):
    with field(tmp_path, two_drone_plan()) as day:
        day.copter().flight.faults.camera_dead = True
        report = day.director.run()
    assert (report.completed, report.not_served) == (False, ["t1", "t2"])
    assert (sorted(report.served), report.pictures) == (["t3", "t4"], 2)


def test_a_sortie_that_the_first_release_launched_is_taken_up(tmp_path, monkeypatch):
    def as_then(scenario, sortie):
        return sortie_mission(scenario, sortie, first_release=True)

    monkeypatch.setattr("gcs.flight.preflight.audit.subject.sortie_mission", as_then)
    with field(tmp_path, two_drone_plan(), speedup=30) as day:
        day.until(lambda: day.said("d1: round 1 took off") and day.said("d2: round 1 took off"))
        day.close()
        path = day.journal.folder / JOURNAL_NAME
        records = [json.loads(line) for line in path.read_text().splitlines()]
        then = [{k: v for k, v in record.items() if k != "mission"} for record in records]
        path.write_text("".join(json.dumps(record) + "\n" for record in then))
        day.restart()
        day.simulator.speedup = 100
        report = day.director.run()
    assert report.completed, day.events
    assert not day.said("another mission")
    assert report.targets_not_confirmed == sorted(report.served)
