"""A watch's seconds in sight, from journals that are written out here."""

from pathlib import Path

import pytest

import planners
from gcs.flight import Journal
from gcs.flight.history.report import flight_headline, report_of
from gcs.records.summary import sight_words
from planners import Unserved
from planners.checker.jobs.watch import metrics
from planners.model.scenario import TrackLeg
from planners.site.site import Site
from planners.watch.problem.tracks import from_now

STORED = planners.load_plan(Path(__file__).parents[3] / "data/version-1/watch/plan-1.json")
SITE, DRONE = Site(STORED.scenario), STORED.sorties[0].drone


def at(east_m):
    return SITE.frame.position([east_m, 0]).to_dict()


def watch(from_s=None, until_s=700):
    """One target that is to stand 200 m east from 100 s on; with `from_s`, as replanned then."""
    leg = TrackLeg(**at(200), from_s=100, to_s=until_s)
    target = from_now(STORED.scenario.targets[0].replace(track=[leg]), from_s or 0)
    job = STORED.scenario.job.replace(replanned_s=from_s, fov_deg=60)
    path = [point.replace(do=[]) for point in STORED.sorties[0].path]
    scenario = STORED.scenario.replace(job=job, targets=[target.replace(id="cow")])
    sortie = STORED.sorties[0].replace(path=path)
    left = {"unserved": [Unserved(target="cow", reason="no post")], "metrics": metrics([sortie])}
    return STORED.replace(scenario=scenario, sorties=[sortie], alternatives=[], **left)


def fly(journal, from_s, to_s, east_m=lambda at_s: 200, silent=(), lands=True):
    """At 60 m, from where it sees 34.6 m around."""
    journal.write("launching", drone=DRONE, round=1, boot_s=5, battery_share=1, clock_s=from_s)
    steps = [
        (at_s - from_s, *at(east_m(at_s)).values(), 60)
        for at_s in range(from_s, to_s + 1)
        if at_s not in silent
    ]
    steps += [(to_s - from_s + 0.01, *at(0).values(), 0)] * lands
    journal.write("track", drone=DRONE, steps=steps)
    if lands:
        journal.write("over", drone=DRONE, problem=None, at_pad=True, battery_share=0.4)


def report(journal):
    return report_of(SITE_60, journal.history, journal.folder, [], {})


SITE_60 = Site(watch().scenario)


@pytest.fixture
def journal(tmp_path):
    with Journal.begin(tmp_path, watch(), simulated=True) as opened:
        yield opened


def gaps(sight):
    return [(gap.from_s, gap.to_s, gap.kind) for gap in sight.gaps]


def test_a_second_replan_and_a_restart_erase_no_time_out_of_sight(tmp_path):
    with Journal.begin(tmp_path, watch(), simulated=True) as journal:
        fly(journal, 90, 200)
        journal.adopt(watch(210), [])
        fly(journal, 320, 400)
        journal.adopt(watch(400), [])
    with Journal(journal.folder) as journal:
        fly(journal, 400, 710)
        outcome = report(journal)
    assert journal.history.all_flown
    assert (outcome.completed, outcome.served, outcome.not_served) == (False, [], ["cow"])
    sight = outcome.sight["cow"]
    assert (sight.wanted_s, sight.in_sight_s, sight.out_of_sight_s) == (600, 480, 120)
    assert gaps(sight) == [(200, 320, "out of sight")]
    assert outcome.out_of_sight_s == {"cow": 200}
    assert flight_headline(outcome).startswith("The flight did not complete: 0 of 1 target")


def test_without_a_report_the_planned_track_is_assumed(journal):
    fly(journal, 90, 710)
    outcome = report(journal)
    assert (outcome.completed, outcome.served) == (True, ["cow"])
    assert outcome.sight["cow"].track_assumed_s == outcome.sight["cow"].in_sight_s == 600


@pytest.mark.parametrize(("follows", "in_sight_s"), [(False, 87), (True, 600)])
def test_a_target_is_judged_where_it_was_reported(journal, follows, in_sight_s):
    def drifted(at_s):
        return 200 + 0.4 * (at_s - 100)

    for at_s in range(100, 701, 2):
        journal.write("place", target="cow", clock_s=at_s, **at(drifted(at_s)))
    fly(journal, 90, 710, drifted if follows else lambda at_s: 200)
    outcome = report(journal)
    assert (outcome.sight["cow"].in_sight_s, outcome.completed) == (in_sight_s, follows)
    assert outcome.sight["cow"].track_assumed_s == 0


def test_a_stray_whose_tracker_falls_silent_is_not_put_back_on_its_track(journal):
    for at_s, east_m in (295, 200), (300, 300):
        journal.write("place", target="cow", clock_s=at_s, **at(east_m))
    fly(journal, 90, 710)
    sight = report(journal).sight["cow"]
    assert gaps(sight) == [(297, 301, "out of sight"), (301, 700, "not known")]
    assert "Out of sight: 4:57 to 5:01. Not known: 5:01 to 11:40." in sight_words(sight)
    assert (sight.feed_silent_s, sight.guess_in_sight_s) == (399, 0)
    assert sight.gaps[-1].way[-1] == pytest.approx(list(at(300).values()))


def test_a_silent_target_is_not_moved_along_an_old_forecast_nor_counted_as_seen(journal):
    old = watch(150)
    legs = [
        TrackLeg(**at(200 + 50 * n), from_s=150 + 110 * n, to_s=260 + 110 * n) for n in range(5)
    ]
    targets = [old.scenario.targets[0].replace(track=legs)]
    for at_s in range(100, 301, 2):
        journal.write("place", target="cow", clock_s=at_s, **at(200))
    fly(journal, 90, 710)
    journal.adopt(old.replace(scenario=old.scenario.replace(targets=targets)), [])
    outcome = report(journal)
    sight = outcome.sight["cow"]
    assert gaps(sight) == [(301, 700, "not known")]
    assert (sight.in_sight_s, sight.guess_in_sight_s, outcome.served) == (201, 399, [])


@pytest.mark.parametrize(("stands_s", "silent_s"), [(10, 299), (None, 0)])
def test_a_target_that_kept_to_its_course_is_taken_along_it(journal, stands_s, silent_s):
    points = [[400, *at(0).values()], [700, *at(300).values()]]
    journal.write("course", target="cow", clock_s=400, points=points)
    journal.write("place", target="cow", clock_s=400, stands_s=stands_s, **at(200))
    fly(journal, 90, 710, lambda at_s: 200 + max(at_s - 400, 0))
    sight = report(journal).sight["cow"]
    assert (sight.feed_silent_s, sight.in_sight_s + sight.guess_in_sight_s) == (silent_s, 600)


def test_a_silence_is_never_counted_as_sight(journal):
    fly(journal, 90, 300, silent=range(201, 230), lands=False)
    sight = report(journal).sight["cow"]
    assert (sight.in_sight_s, sight.presumed_s, sight.out_of_sight_s) == (170, 30, 0)
    down_s = round(90 + STORED.sorties[0].duration_s)
    assert gaps(sight) == [(300, down_s, "not known"), (down_s, 700, "not flown")]


def test_a_target_that_is_wanted_for_longer_is_no_longer_served(journal):
    fly(journal, 90, 710)
    journal.write("served", target="cow", watched=True)
    journal.adopt(watch(705, until_s=900), [])
    assert not journal.history.served
    assert report(journal).sight["cow"].wanted_s == 795
