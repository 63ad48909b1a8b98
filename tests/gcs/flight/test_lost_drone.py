"""A drone that falls silent: giving it up, replanning, and what the record says."""

import json
from functools import partial

import pytest

import planners
from gcs.flight import Order
from gcs.flight.replanning import replanning_job
from gcs.formats.write.record.files import render_record
from gcs.records.record import read_record
from gcs.records.summary import outcome
from tests.gcs.field import field
from tests.gcs.flight.bad_days.scripted import scripted
from tests.helpers import drone, scenario
from tests.searches import area, search

pytestmark = pytest.mark.slow


def test_a_drone_is_given_up_only_when_silent_and_its_pictures_go_with_it(tmp_path, monkeypatch):
    case = search(areas=[area("field", -400, 40, 400, 900)], drones=[drone("d1"), drone("d2")])
    monkeypatch.setattr("gcs.flight.alarms.link.OVERDUE_S", 1e6)
    monkeypatch.setattr("gcs.flight.replanning.replan", partial(planners.replan, time_limit=0.05))
    with field(tmp_path, planners.plan(case, iterations=500), speedup=40) as day:
        history, folder = day.journal.history, day.journal.folder
        day.until(lambda: "d1" in history.launches and history.launches["d1"].pictured_rows)
        day.simulator.speedup, rows = 1, history.launches["d1"].pictured_rows
        day.director.order(Order.GIVE_UP, "d1")
        day.until(lambda: day.said("d1: not given up: it is still heard"))
        assert not read_record(folder).missing

        day.set_loss(1, up=1, down=1)
        day.until(lambda: not day.drone().connected)
        day.director.order(Order.GIVE_UP)
        day.until(lambda: day.said("d1: not given up: name the one"))
        fix = day.drone().fix
        last = f"last heard at {fix.lat:.6f}, {fix.lon:.6f}"
        assert outcome(read_record(folder)).startswith(f"d1 is not heard: {last}")
        day.director.replan()
        day.until(lambda: day.said("New plan"))
        assert day.said("d1: not heard, but the replan counts on it")

        day.director.order(Order.GIVE_UP, "d1")
        day.until(lambda: "d1" in history.lost)
        record = read_record(folder)
        assert outcome(record).startswith(f"d1 is lost: {last}")
        assert "with d1 lost" in outcome(record)
        assert record.ground.unconfirmed_m2 > 0
        files = render_record(record).files
        (missing,) = json.loads(files.pop("sortie-record.json"))["missing"]
        assert (missing["lat"], missing["lon"]) == (fix.lat, fix.lon)
        assert all("d1 last heard" in text for text in files.values())

        for again in False, True:  # although the replan above took its lines as searched
            plan = replanning_job(history, unconfirmed=again)[0]()
            lines = [line for own in plan.scenario.likelihood.searched for line in own.lines]
            end = rows[0][1].lon, rows[0][1].lat
            assert any(end in line.coordinates for line in lines) != again
            assert not plan.sorties_of("d1")

        day.set_loss(1, up=0, down=0)
        day.until(lambda: "d1" in history.launches)
        assert not set(rows) & set(history.unconfirmed_rows)
        assert not read_record(folder).missing


def test_data_is_lost_and_found_with_the_drone_that_read_it(tmp_path):
    sensor, job = (0, 150, {"data_mb": 5, "rate_mb_per_s": 1}), {"kind": "collect", "range_m": 40}
    plan = planners.plan(scenario([sensor], job=job, drones=[drone("d1"), drone("d2")]), "mre")
    (name,) = {sortie.drone for sortie in plan.sorties}
    with scripted(tmp_path, plan) as day:
        history = day.journal.history
        day.launch(name)
        day.until(lambda: history.served)
        day.aircraft[name].set_loss(1, 1)
        day.wait(8)
        day.director.order(Order.GIVE_UP, name)
        day.until(lambda: history.lost, 5)
        assert read_record(day.folder).report.not_served == ["t1"]
        (again,) = replanning_job(history)[0]().sorties
        assert again.drone != name

        day.aircraft[name].set_loss(0, 0)
        day.until(lambda: not history.lost, 20)
        assert read_record(day.folder).report.served == ["t1"]
