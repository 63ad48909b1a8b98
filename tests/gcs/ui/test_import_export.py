import threading

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QPushButton

from gcs.ui import edits, import_dialog
from gcs.ui.import_flow import Importer
from gcs.ui.main_window import MainWindow
from tests.gcs.formats.files import SQUARE, geojson
from tests.helpers import planned

pytestmark = pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")


@pytest.fixture
def station(qtbot):
    window = MainWindow(offline=True)
    qtbot.addWidget(window, before_close_func=lambda w: w.document.reset(edits.blank()))
    window.show()
    return window


@pytest.fixture
def drop(station, qtbot, tmp_path):
    def drop(name, text, wait=True):
        (tmp_path / name).write_text(text)
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(tmp_path / name)])
        actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
        rest = actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
        for event in QDragEnterEvent(QPoint(9, 9), *rest), QDropEvent(QPointF(9, 9), *rest):
            QApplication.sendEvent(station.map, event)
            assert event.dropAction() == Qt.DropAction.CopyAction
        importer = station.findChild(Importer)
        qtbot.waitUntil(lambda: bool(importer.dialog) and not (wait and importer.dialog.busy))
        return importer.dialog

    return drop


def trigger(station, text):
    next(a for a in station.findChildren(QAction) if a.text().startswith(text)).trigger()


def test_a_dropped_file_is_asked_about_and_is_one_edit(station, drop, qtbot):
    before = station.document.scenario
    dialog = drop("t.csv", "name,X,Y\n<b>a</b>,8.1,47.1\nb,8.2,47.2")
    assert not dialog.import_button.isEnabled()
    assert dialog.rows.item(0, 0).text() == "<b>a</b>"
    buttons = dialog.question.page.findChildren(QPushButton)
    next(b for b in buttons if "'Y' runs north" in b.text()).click()
    qtbot.waitUntil(dialog.import_button.isEnabled)
    assert station.document.scenario is before
    dialog.import_button.click()
    assert [target.lat for target in station.document.scenario.targets] == [47.1, 47.2]
    station.document.undo()
    assert station.document.scenario is before


def test_a_projection_is_typed_and_enter_does_not_close_the_dialog(drop, qtbot):
    dialog = drop("t.csv", "x,y\n500000,0")
    field = dialog.question.page.findChild(QLineEdit)
    qtbot.keyClicks(field, "32632\r")
    qtbot.waitUntil(dialog.import_button.isEnabled)
    assert dialog.isVisible()
    assert [dialog.rows.item(0, column).text() for column in (1, 2)] == ["0.0", "9.0"]


def test_the_window_goes_on_while_a_file_is_read(station, drop, qtbot, monkeypatch):
    release, real = threading.Event(), import_dialog.import_file
    monkeypatch.setattr(import_dialog, "import_file", lambda *a: release.wait(20) and real(*a))
    dialog = drop("a.json", geojson("Polygon", [SQUARE]), wait=False)
    station.document.edit(lambda scenario: edits.add_base(scenario, (47, 8)))
    assert dialog.busy
    assert not dialog.isModal()
    release.set()
    qtbot.waitUntil(dialog.import_button.isEnabled)
    assert dialog.section.currentText() == "areas"
    dialog.import_button.click()
    scenario = station.document.scenario
    assert (len(scenario.bases), len(scenario.areas)) == (1, 1)
    assert scenario.job.swath_m == edits.NEW_SWATH_M


def test_an_unreadable_or_cancelled_import_changes_nothing(station, drop):
    dialog = drop("a.kml", "<kml><oops></kml>")
    assert "line 1" in dialog.status.text()
    assert not dialog.import_button.isEnabled()
    dialog.reject()
    drop("t.csv", "lat,lon\n47,8").reject()
    assert not station.document.modified


def test_the_menu_imports_bases_with_a_first_drone(station, qtbot, tmp_path, monkeypatch):
    (tmp_path / "b.csv").write_text("name,lat,lon\ncamp,47,8")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([tmp_path / "b.csv"], ""))
    trigger(station, "&Import")
    dialog = station.findChild(Importer).dialog
    qtbot.waitUntil(dialog.import_button.isEnabled)
    qtbot.keyClick(dialog.section, "b")
    qtbot.waitUntil(dialog.import_button.isEnabled)
    dialog.import_button.click()
    assert [drone.base for drone in station.document.scenario.drones] == ["camp"]


def test_the_menu_exports_a_plan_but_not_a_stale_one(station, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "out"))
    station.files.show_document(planned(), None)
    trigger(station, "QGroundControl")
    qtbot.waitUntil(lambda: "Wrote d1-round-1.plan" in station.notice.text.text())
    station.document.edit(lambda scenario: edits.add_target(scenario, (47.001, 8)))
    trigger(station, "KML")
    assert "Press Plan first" in station.notice.text.text()
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["d1-round-1.plan"]
