"""Files written at version 1 must open whole in every later release. Never change the fixtures."""

import json
import shutil
from pathlib import Path

import pytest

import planners
from gcs.flight import Journal

STORED = Path(__file__).parent / "data/version-1"
KINDS = "inspect", "survey", "collect", "detect", "watch"


@pytest.mark.parametrize("kind", KINDS)
def test_a_scenario_and_a_plan_open_with_nothing_lost(kind):
    for load, name in (
        (planners.load_scenario, "scenario.json"),
        (planners.load_plan, "plan-1.json"),
    ):
        assert load(STORED / kind / name).to_dict() == json.loads(
            (STORED / kind / name).read_bytes()
        )
    assert planners.check(planners.load_plan(STORED / kind / "plan-1.json")) == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_journal_tells_its_whole_flight(tmp_path, kind):
    with Journal(shutil.copytree(STORED / kind, tmp_path / kind)) as journal:
        assert journal.history.completed
        assert journal.history.done_share == 1
