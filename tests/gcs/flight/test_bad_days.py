"""A few bad days, and a planted fault for each check. `benchmarks/bad_days.py` runs many."""

from functools import cache

import pytest

import planners
from gcs.flight import Order
from gcs.flight.progress.tally import Verdict
from tests.gcs.field import two_drone_plan
from tests.gcs.flight.bad_days.day import live
from tests.gcs.flight.bad_days.scripted import scripted
from tests.helpers import at, box, planned, scenario, zone

pytestmark = pytest.mark.slow
behind_a_wall = cache(two_drone_plan)


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_nothing_that_must_never_happen_does(tmp_path, seed):
    outcome = live(seed, tmp_path)
    assert not outcome.faults, outcome.story
    assert outcome.counts["sorties"]


@pytest.fixture
def unchecked_ways(monkeypatch):
    monkeypatch.setattr("gcs.flight.diverting.clearance.Limits.faults", lambda *_: [])
    monkeypatch.setattr("planners.scheduling.rerouting.legs.Legs.between", lambda *_: [])


def test_a_station_that_launches_unasked_is_caught(tmp_path):
    with scripted(tmp_path, planned(), auto_confirm=True) as day:
        day.until(lambda: day.judge.faults, 60)
    assert list(day.judge.faults) == ["launch"]


def test_a_way_through_a_zone_is_caught(tmp_path, unchecked_ways):
    with scripted(tmp_path, behind_a_wall()) as day:
        day.launch("d1")
        day.until(lambda: day.place("d1").y > 5)
        day.send("d1", 0, 130)
        day.until(lambda: day.judge.faults, 60)
    assert list(day.judge.faults) == ["airspace"]


def test_a_way_into_another_drone_is_caught(tmp_path, unchecked_ways):
    with scripted(tmp_path, behind_a_wall()) as day:
        day.launch("d1", "d2")
        day.until(lambda: day.place("d2").y > 10)
        day.director.order(Order.HOLD)
        day.wait(6)
        _, x, y, up, _ = day.place("d2")
        day.send("d1", x, y, height_m=up)
        day.until(lambda: day.judge.faults, 60)
    assert list(day.judge.faults) == ["separation"]


@pytest.mark.parametrize("silenced", [False, True])
def test_a_pack_that_runs_out_in_silence_is_caught(tmp_path, monkeypatch, silenced):
    if silenced:
        monkeypatch.setattr("gcs.flight.airborne.monitor.energy_alarms", lambda *_: ())
    with scripted(tmp_path, planned([(0, 300)])) as day:
        day.launch("d1")
        body = day.aircraft["d1"].body
        while body.charge > 0.05:
            body.used_wh += 1
            day.tick()
    assert list(day.judge.faults) == ["battery"] * silenced


def test_a_target_that_is_served_with_no_picture_is_caught(tmp_path, monkeypatch):
    monkeypatch.setattr("gcs.flight.progress.tally.Tally.at_stop", lambda *_: Verdict.CONFIRMED)
    with scripted(tmp_path, planned([(0, 40)])) as day:
        day.aircraft["d1"].flight.faults.camera_dead = True
        day.launch("d1")
        day.until(lambda: day.director.status.served)
        assert day.false_claims() == ["t1 is served, and no picture was taken of it"]


def test_ground_that_is_imaged_from_afar_is_caught(tmp_path):
    job, field = {"kind": "survey", "swath_m": 30}, zone("a", box(20, 20, 80, 120))
    plan = planners.plan(scenario([], job=job, areas=[field]), iterations=60)
    with scripted(tmp_path, plan) as day:
        day.journal.write("imaged", ends=[list(at(50, y).values()) for y in (20, 120)])
        row, ground = day.false_claims()
    assert "is imaged with no camera on it" in row
    assert "m² of a is imaged and was never seen" in ground


def test_a_watch_that_sees_from_anywhere_is_caught(tmp_path, monkeypatch):
    monkeypatch.setattr("gcs.flight.history.sight.sight_spread", lambda *_: 100)
    cow = {"track": [at(0, 100) | {"from_s": 60, "to_s": 70}]}
    job = {"kind": "watch", "fov_deg": 80, "altitudes_m": [20]}
    with scripted(
        tmp_path, planners.plan(scenario([(0, 100, cow)], job=job), iterations=60)
    ) as day:
        day.launch("d1")
        day.until(lambda: day.place("d1").y > 5)
        day.director.order(Order.HOLD)
        day.until(lambda: day.director.status.clock_s > 90)
        assert "was not in sight" in day.false_claims()[0]
