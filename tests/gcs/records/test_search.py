import json
import re
from dataclasses import asdict

import pytest

import planners
from gcs.flight import Journal, Mark, MarkState
from gcs.formats.write.record.files import render_record
from gcs.records.record import read_record
from planners import Position
from planners.site.likelihood.blanks import blank_warnings
from tests.helpers import at, box, zone
from tests.searches import area, search, write_raster

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """Its map reaches 1 ha of the wood's 4, and neither the field nor the last known place."""
    file = write_raster(tmp_path_factory.mktemp("map") / "m.tif", [[1]], cell=100, corner=(20, 170))
    case = search(
        {"file": file, "last_known": at(180, 220)},
        areas=[area("wood", 0, 50, 200, 250), area("field", 300, 50, 400, 250)],
        no_fly=[zone("mast", box(320, 100, 380, 160))],
    )
    return planners.plan(case, iterations=100)


def forms(folder, plan, *marks):
    with Journal.begin(folder, plan, simulated=True) as journal:
        for y in 90, 130, 170:
            ends = [[at(x, y)["lat"], at(x, y)["lon"]] for x in (-50, 120)]
            journal.write("imaged", drone="d1", ends=ends, confirmed=True)
        for mark in marks:
            journal.write("mark", mark=asdict(mark))
    files = render_record(read_record(journal.folder)).files
    return {name.partition(".")[2]: text for name, text in files.items()}


def test_planning_warns_of_what_gets_no_probability(plan):
    assert re.match(r"Warning: .* all of field, 7\d% of wood: m.tif", plan.notes[0])
    assert plan.notes[1].startswith("Warning: The last known place is given no probability")
    lake = area("lake", 0, 0, 50, 50, value=0)
    assert not blank_warnings(
        search({"last_known": at(90, 90)}, areas=[area("a", 0, 0, 99, 99), lake])
    )


def test_areas_count_as_drawn_in_every_form(tmp_path, plan):
    files = forms(tmp_path, plan)
    ground = json.loads(files.pop("json"))["ground"]
    assert ground["probability"] > 0.95
    assert ground["whole_m2"] == pytest.approx(60_000, rel=0.001)
    assert ground["done_share"] == pytest.approx({"wood": 0.41, "field": 0}, abs=0.02)
    assert "0% searched, 2.0 ha not searched" in files.pop("html")
    for text in files.values():
        assert all(n in text for n in ("Not searched: field", "No-fly: mast", "Last known place"))


def test_the_record_goes_by_the_rings_and_says_that_their_centre_was_not_seen(tmp_path, plan):
    facts = json.loads(forms(tmp_path, plan)["json"])
    assert "No line passed over the last known place itself." in facts["summary"]
    first = facts["ground"]["rings"][0]
    swept_m2 = 170 * 120 + 2 * 1130  # three lines of 40 m, with their round ends
    assert first["done_share"] == pytest.approx(swept_m2 / (3.1416 * 300**2), rel=0.2)
    assert any(note.startswith("No line passes over the last known") for note in plan.notes)


def test_a_find_leads_and_a_stray_mark_leaves_the_map_alone(tmp_path, plan):
    find = Mark.new(1, Position(**at(50, 90))).changed(state=MarkState.FOUND)
    stray = Mark.new(2, Position(lat=8, lon=47))
    before, after = (forms(tmp_path, plan, *marks) for marks in ([find], [find, stray]))
    assert json.loads(after["json"])["summary"].startswith("Found: M1 at 47.000")
    assert len({re.search("(?s)<svg.*</svg>", f["html"])[0] for f in (before, after)}) == 1
    assert "Too far off to be drawn: M2." in after["html"]
