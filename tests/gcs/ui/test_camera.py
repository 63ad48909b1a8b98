import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gcs.cameras import own_cameras
from gcs.flight.history.shots import Pose
from gcs.ui.map.drawing.motion import Moment
from gcs.ui.widgets.dialogs import Question
from tests.gcs.geotag.cards import flown, write_picture
from tests.helpers import at, box, drone, zone
from tests.planners.survey.cases import CAMERA, line, plan_of, survey

JOB = {"swath_m": None, "camera": CAMERA, "height_m": 60, "max_stations": 0}
FIELD = zone("a", box(-150, 40, 150, 300))


def pictures(summary):
    return int(re.search(r"About ([\d,]+) pictures", summary.text())[1].replace(",", ""))


@pytest.mark.slow
def test_the_figures_follow_the_typing_and_an_own_camera_is_kept(operator):
    operator.window.files.show_document(
        survey(FIELD, job=JOB, drones=[drone(battery_wh=150)]), None
    )
    setup = operator.window.setup
    editors, before = setup.job.editors, pictures(setup.summary)
    editors["Resolution"].selectAll()
    QTest.keyClicks(editors["Resolution"], "1.5")
    assert "from 40 m" in setup.summary.text()
    assert pictures(setup.summary) > 1.8 * before
    assert operator.scenario.job.gsd_cm is None  # not until it is entered
    operator.type(editors["Resolution"], "1.5")
    assert (operator.scenario.job.gsd_cm, editors["Height"].text()) == (1.5, "40")
    operator.type(editors["Least interval"], "3")
    assert "Speed 4.28 m/s, slowed" in setup.summary.text()
    operator.type(editors["Its name"], "<b>Mine")
    operator.press(setup.outcome.keep)
    assert own_cameras()["<b>Mine"].min_interval_s == 3
    editors["Camera"].textActivated.emit("Sony a6000, 16 mm")
    assert editors["Height"].text() == "61.2"
    editors["Camera"].textActivated.emit("<b>Mine")
    assert operator.scenario.job.camera == own_cameras()["<b>Mine"]


def test_coverage_is_painted_where_a_picture_was_taken_and_not_along_the_rows(operator):
    operator.window.files.show_document(survey(FIELD, job=JOB), None)
    before = operator.colours(75, 200), operator.colours(-75, 200)
    pose = Pose("d1", *at(60, 180).values(), 60, 0, *at(0, 0).values())
    operator.map.show_moment(Moment(pictures=(pose,)))
    assert operator.colours(75, 200) != before[0]
    assert operator.colours(-75, 200) == before[1]


@pytest.mark.slow
def test_the_window_asks_which_match_is_right_and_writes_that(operator, tmp_path):
    flight, taken = flown(tmp_path, plan_of(line("road", (0, 50), (0, 450)), job=JOB))
    for number, (time_s, *_) in enumerate(taken["d1"][3:-3]):
        write_picture(tmp_path / "card" / f"{number:02}.jpg", time_s)
    operator.menu("Geotag")
    operator.choose(flight / "journal.jsonl")
    operator.choose(tmp_path / "card")
    operator.until(lambda: operator.window.findChildren(Question))
    operator.answer("Match 2")
    operator.answer("Elsewhere…")
    operator.choose(tmp_path)
    operator.answer("Write")
    operator.until(lambda: "Tagged" in operator.window.welcome.problem.text())
    assert (tmp_path / "geotagged-1/images/00.jpg").is_file()


def test_tab_goes_down_the_page_and_into_a_field_that_has_just_come_up(operator):
    operator.window.files.show_document(survey(FIELD, job=JOB), None)
    setup = operator.window.setup
    setup.site.parentWidget().show()

    def after(editor, text):
        editor.setFocus()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Tab)
        return operator.window.focusWidget()

    assert after(setup.name.editors["Name"], "Farm") is setup.job.editors["Space rows by"]
    assert after(setup.site.editors["Wind"], "7") is setup.site.editors["Wind from"]


def test_the_summary_gives_the_height_that_will_be_flown(operator):
    scenario = survey(FIELD, job=JOB, drones=[drone(battery_wh=150, altitude_m=80)])
    operator.window.files.show_document(scenario, None)
    text = operator.window.setup.summary.text()
    assert "3.00 cm per pixel from 80 m" in text
    assert text.endswith("for 7.8 ha.")
