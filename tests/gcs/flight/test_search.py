"""A search on the simulator: what its replans take as searched is what the cameras saw."""

import numpy as np
import pytest

import planners
from gcs.cli.output import print_plan
from gcs.flight import Order
from gcs.flight.progress.slots import PictureSlots
from gcs.flight.progress.tally import Tally, Verdict
from gcs.flight.replanning import replanning_job
from gcs.formats.write.briefing import briefing
from gcs.wording import clock
from planners.flight.pictures import picture_count, poses_along, runs
from planners.flight.swept import swept_ground
from planners.site.likelihood import likelihood_map
from planners.site.site import Site
from tests.gcs.field import field
from tests.helpers import at
from tests.searches import area, search

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def plan():
    case = search(targets=[(60, 100)], areas=[area("field", -150, 40, 150, 200)])
    return planners.plan(case, iterations=4000)


def really_covered(day):
    scenario = day.journal.history.plan.scenario
    lines = [Site(scenario).frame.xys(stretch) for stretch in day.journal.history.imaged]
    return likelihood_map(scenario).within(swept_ground(scenario, lines))


def test_a_whole_flight_covers_what_was_planned(tmp_path, plan):
    with field(tmp_path, plan, speedup=150) as day:
        report = day.director.run()
        assert (report.completed, report.served) == (True, ["t1"]), day.events
        assert report.pictures == pytest.approx(picture_count(plan.scenario, plan.sorties), abs=2)
        assert really_covered(day) == pytest.approx(plan.metrics["probability"], abs=0.002)


def test_after_a_recall_only_the_lines_that_were_flown_are_discounted(tmp_path, plan):
    with field(tmp_path, plan, speedup=100) as day:
        day.until(lambda: len(day.journal.history.imaged) > 2)
        day.director.order(Order.RECALL, "d1")
        day.until(lambda: not day.journal.history.launches)
        done = really_covered(day)
        again = replanning_job(day.journal.history, detection=0.6)[0](time_limit=0.1)
    assert 0 < done < plan.metrics["probability"] - 0.02
    assert likelihood_map(again.scenario).left.sum() == pytest.approx(1 - 0.6 * done, abs=0.002)


def test_the_briefing_and_the_terminal_tell_the_probability_over_time(plan, capsys):
    print_plan(plan)
    last = f"{plan.metrics['probability']:.1%} by {clock(plan.finish_s)}."
    assert last in capsys.readouterr().out
    page = briefing(plan)
    assert last in page
    assert "data:image/png" in page


@pytest.mark.parametrize("first_m", [3, 7, 12, 26])
def test_a_leg_shorter_than_the_trigger_distance_is_not_taken_for_a_gap(plan, first_m):
    places = [(0, 0), (0, first_m), (2, first_m + 6), (9, first_m + 90)]
    path = [at(*p) | {"arrive_s": 0, "do": [{"action": "survey", "line": 1}]} for p in places]
    sortie = plan.sorties[0].replace(path=[*path[:-1], path[-1] | {"do": []}])
    points, (run,) = np.array(places, dtype=float), runs(plan.scenario, sortie)
    tally, verdicts = Tally(PictureSlots(plan.scenario, sortie, points)), []
    for x, y, _ in poses_along(points, run.along_m):
        tally.see_picture(np.array([x, y]), 0)
        while len(verdicts) < 3 and tally.is_settled(len(verdicts)):
            verdicts.append({span.verdict for span in tally.along_row(len(verdicts))})
    assert verdicts == [{Verdict.CONFIRMED}] * 3
