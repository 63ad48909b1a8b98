import re
from pathlib import Path

import numpy as np
import pytest

import planners
from gcs.wording import plan_headline, unserved_lines, work_of
from planners import Unserved
from tests.helpers import box, drone, zone
from tests.planners.site.terrains import write_terrain
from tests.planners.survey.cases import CAMERA, plan_of

STORED = Path(__file__).parents[1] / "data/version-1"


@pytest.mark.parametrize("kind", ["inspect", "survey", "collect", "detect", "watch"])
def test_a_plan_is_worded_as_a_promise(kind):
    headline = plan_headline(planners.load_plan(STORED / kind / "plan-1.json"))
    assert headline.startswith("Planned to ")
    assert not re.search("imaged|scanned|looked|served|kept|done", headline)


def test_a_site_that_was_looked_at_before_a_replan_is_not_left_out():
    plan = planners.load_plan(STORED / "detect/plan-1.json")
    done, undone, *others = plan.scenario.targets
    plan = plan.replace(
        scenario=plan.scenario.replace(targets=[done.replace(needs_look=False), undone, *others]),
        unserved=[Unserved(target=target.id, reason="why") for target in (done, undone)],
    )
    assert unserved_lines(plan) == [f"Left out: {undone.id}: why"]
    assert f" of {len(others) + 1}," in plan_headline(plan)


@pytest.mark.slow
def test_a_survey_on_a_slope_is_told_in_rows_with_no_word_of_stations_or_layers(tmp_path):
    hill = write_terrain(tmp_path / "hill.tif", lambda x, y: 15 * np.sin(y / 40))
    job = {"swath_m": None, "camera": CAMERA, "height_m": 60}
    fleet = [drone(battery_wh=300)]
    plan = plan_of(zone("a", box(0, 50, 70, 500)), job=job, terrain=hill, drones=fleet)
    assert plan.sorties[0].tasks > 2
    assert work_of(plan.sorties[0]) == "2 rows"
    assert plan_headline(plan).startswith("Planned to image everything in 1 sortie")
    assert not [note for note in plan.notes if "layers" in note]
