import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gcs.flight import Journal
from gcs.ui.map.tools import Tool
from gcs.units.places import place_text
from tests.gcs.ui.conftest import CTRL, SHIFT
from tests.helpers import at, drone, planned


@pytest.mark.slow
def test_a_sighting_is_marked_noted_copied_and_settled_after_the_flight(operator):
    window, page = operator.window, operator.window.display.marks
    operator.open(planned([(0, 1500)], drones=[drone("d1", battery_wh=200)]))
    operator.key(Qt.Key.Key_M, SHIFT)
    assert "press Fly first" in operator.said
    operator.fly(speedup=10)
    operator.until(lambda: operator.drone().aloft)
    operator.use(Tool.MARK, (200, 700))
    operator.until(lambda: page.selected)
    assert page.selected.lat == pytest.approx(at(200, 700)["lat"], abs=1e-4)
    operator.type(page.note, "<b>hat</b>")
    operator.key(Qt.Key.Key_M, SHIFT)
    operator.until(lambda: page.selected.drone == "d1")
    QTest.keyClick(operator.map, Qt.Key.Key_Left)  # the cross is now the pointer
    operator.key(Qt.Key.Key_M)
    operator.until(lambda: len(page.marks) == 3)
    operator.use(Tool.SELECT, (200, 740))
    window.use_units("mgrs")
    operator.key(Qt.Key.Key_C, CTRL | SHIFT)
    first = page.marks[0]
    assert QApplication.clipboard().text() == place_text(first.lat, first.lon, "mgrs")
    window.use_units("degrees")

    record = window.display.record
    operator.press(window.display.drawer.tabs["Record"])
    operator.press(record.so_far)
    operator.until(lambda: record.record)
    assert record.lead.text().startswith("Still under way")
    operator.end_flight()
    operator.until(lambda: "did not complete: 0 of 1" in record.lead.text())
    operator.press(window.display.drawer.tabs["Marks"])
    operator.pick(page.state, "found")
    operator.until(lambda: "M1 (found)" in record.text.toPlainText())
    with Journal(window.display.folder) as journal:
        kept = journal.history.marks["M1"]
    assert (kept.note, kept.state) == ("<b>hat</b>", "found")


@pytest.mark.slow
def test_a_mark_made_before_the_first_launch_outlives_an_edit(operator):
    page, flying = operator.window.display.marks, operator.window.flying
    operator.open(planned())
    operator.fly(ask=True)
    operator.use(Tool.MARK, (20, 60))
    operator.until(lambda: page.marks)
    marks, first = page.marks, operator.window.display.folder
    flying.withdraw()
    operator.until(lambda: not (flying.flight or page.marks))
    operator.window.ask_where()
    operator.until(lambda: page.marks)
    assert page.marks == marks
    assert operator.window.display.folder != first


@pytest.mark.slow
def test_why_a_replan_failed_is_not_hidden_by_the_flights_outcome(operator):
    operator.open(planned([(0, 60)]))
    operator.fly()
    operator.landed()
    operator.until(lambda: operator.window.display.record.record)
    operator.press(operator.panel.replan)
    operator.until(lambda: "stays as it was" in operator.window.display.messages.toPlainText())
    operator.until(lambda: operator.window.display.record.record)
    assert "The plan stays as it was" in operator.said
