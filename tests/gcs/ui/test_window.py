import math

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel

import gcs
import planners
from gcs.flight import Order
from gcs.ui import theme
from gcs.ui.map_view import Tool
from gcs.ui.viewport import Viewport, to_world
from tests.gcs.ui.conftest import LEFT
from tests.helpers import box, drone, planned, scenario, xy

TARGETS = [(-150, 250), (0, 300), (200, 200)]


def test_from_an_empty_map_to_a_finished_flight_by_mouse(operator):
    window = operator.window
    operator.use(Tool.BASE, (0, 0))
    operator.use(Tool.TARGET, *TARGETS)
    operator.use(Tool.NO_FLY, *box(-90, 90, 90, 150))
    QTest.mouseDClick(operator.map, LEFT, pos=operator.pixel(-90, 150))
    operator.use(Tool.AREA, *box(-260, -60, -190, 10))
    QTest.keyClick(operator.map, Qt.Key.Key_Return)
    operator.press(window.setup.add_drone)
    drawn = operator.scenario
    assert [len(part) for part in (drawn.drones, drawn.targets, drawn.no_fly, drawn.areas)] == [
        2,
        3,
        1,
        1,
    ]
    assert math.dist(xy(drawn.targets[2]), TARGETS[2]) < 2
    assert not window.fly_button.isEnabled()

    plan = operator.plan()
    assert plan.metrics["served"] == 3 + 4
    assert window.planning.table.rowCount() == len(plan.sorties)
    assert operator.colour(*TARGETS[0]) == "#ffffff"

    operator.fly(ask=True)
    for name in {sortie.drone for sortie in plan.sorties}:
        card = window.flying.cards[name]
        operator.until(card.launch.isVisible)
        assert not card.launch.isEnabled()
        operator.press(card.pad_clear)
        operator.press(card.launch)
    operator.until(lambda: "Flight complete: 7 of 7" in window.notice.text.text())
    assert [operator.colour(*target) for target in TARGETS] == [theme.SERVED] * 3
    _, percent = window.flying.plot.curves[plan.sorties[0].drone].getData()
    assert percent.min() < 90 < percent.max()
    assert "SIMULATION" in window.where.text()


def test_dragging_pans_and_the_wheel_zooms_about_the_cursor(operator):
    before = operator.pixel(0, 0)
    operator.drag(QPoint(100, 100), QPoint(160, 130))
    assert operator.pixel(0, 0) - before == QPoint(60, 30)
    spot, zoom = QPointF(operator.pixel(100, 100)), operator.map.view.zoom
    none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        operator.map, QWheelEvent(spot, spot, QPoint(), QPoint(0, 240), *none, False)
    )
    assert operator.map.view.zoom == zoom + 1
    assert (operator.pixel(100, 100) - spot.toPoint()).manhattanLength() <= 2


def test_an_edit_makes_the_plan_stale_and_undo_brings_it_back(operator):
    window = operator.window
    window.files.show_document(planned(TARGETS), None)
    operator.drag(operator.pixel(0, 300), operator.pixel(30, 280))
    assert math.dist(xy(operator.scenario.targets[1]), (30, 280)) < 2
    assert not window.fly_button.isEnabled()
    QTest.keyClick(operator.map, Qt.Key.Key_Delete)
    assert len(operator.scenario.targets) == 2
    window.document.undo()
    window.document.undo()
    assert window.fly_button.isEnabled()


def test_a_corner_is_dragged_and_the_outline_stays_closed(operator):
    operator.use(Tool.NO_FLY, *box(0, 0, 200, 200), (0, 0))
    operator.use(Tool.SELECT)
    operator.drag(operator.pixel(0, 0), operator.pixel(-80, -60))
    (ring,) = operator.scenario.no_fly[0].geometry.coordinates
    assert (len(ring), ring[0]) == (5, ring[-1])
    assert ring[0][0] < 7.9991


def test_a_wrong_value_is_explained_at_its_field_and_changes_nothing(operator):
    operator.use(Tool.BASE, (0, 0))
    operator.use(Tool.SELECT, (0, 0))
    form, before = operator.window.setup.selection, operator.scenario
    operator.type(form.editors["Latitude"], "123")
    assert "at most 90" in form.problems["Latitude"].text()
    assert operator.scenario is before
    operator.type(form.editors["Name"], "camp")
    assert operator.scenario.drones[0].base == "camp"


def test_a_failed_plan_says_why(operator):
    assert operator.plan() is None
    assert "nothing to inspect" in operator.window.notice.text.text()


def test_a_guarded_order_needs_a_second_click_and_replan_takes_up_a_new_target(operator, qtbot):
    window = operator.window
    window.files.show_document(planned([(0, 600)], drones=[drone("<b>x</b>", battery_wh=99)]), None)
    operator.map.zoom(-1)
    operator.fly(speedup=20)
    card = window.flying.cards["<b>x</b>"]
    operator.until(lambda: "flying" in card.state.text())
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in card.findChildren(QLabel))
    recall = window.all_orders.buttons[Order.RECALL]
    operator.press(recall)
    operator.press(recall)
    qtbot.wait(500)
    assert "recall ordered" not in window.flying.messages.toPlainText()
    operator.press(recall)
    operator.until(lambda: "did not complete" in window.notice.text.text())
    operator.use(Tool.BASE, (100, 100))
    assert len(operator.scenario.bases) == 1
    operator.use(Tool.TARGET, (40, 300))
    operator.press(window.flying.replan)
    operator.until(lambda: "Flight complete: 2 of 2" in window.notice.text.text())


def test_real_links_always_ask_and_closing_with_a_drone_aloft_warns(operator, monkeypatch):
    window, plan, asked = operator.window, planned([(0, 600)]), []
    window.files.show_document(plan, None)
    with gcs.simulator_for(plan, speedup=20) as simulator:
        dialog = window.connect_dialog
        operator.press(window.fly_button)
        operator.press(dialog.real)
        dialog.links.setPlainText(simulator.urls[1])
        operator.press(dialog.start)
        operator.until(lambda: window.flying.cards and window.flying.cards["d1"].launch.isVisible())
        card = window.flying.cards["d1"]
        operator.press(card.pad_clear)
        operator.press(card.launch)
        operator.until(lambda: "flying" in card.state.text())
        assert window.where.text() == "REAL VEHICLES"
        monkeypatch.setattr("gcs.ui.main_window.ask", lambda _, text, *choices: asked.append(text))
        assert not window.close()
        assert "Still in the air: d1" in asked[0]
        monkeypatch.setattr("gcs.ui.main_window.ask", lambda *_: "Disconnect")
        operator.press(window.fly_button)
        operator.until(lambda: window.flight is None)
    window.files.new()
    window.files.offer_unfinished_flight()
    assert window.document.plan == plan


def test_unsaved_work_is_not_dropped_unasked(operator, monkeypatch, tmp_path):
    operator.window.files.show_document(scenario(), None)
    operator.use(Tool.TARGET, (20, 40))
    monkeypatch.setattr("gcs.ui.files.ask", lambda *_: None)
    operator.window.files.new()
    assert len(operator.scenario.targets) == 2
    monkeypatch.setattr("gcs.ui.files.ask", lambda *_: "Save")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "s.json"), ""))
    operator.window.files.new()
    assert not operator.scenario.targets
    assert len(planners.load_scenario(tmp_path / "s.json").targets) == 2


def test_the_date_line_is_no_edge_of_the_map():
    world = to_world([(-17, 179.999), (-17.001, -179.999)])
    view = Viewport(width_px=800, height_px=600).fitted(world)
    west, east = view.to_screen(world)
    assert 0 < west[0] < 400 < east[0] < 800
    assert view.lat_lon(*east) == pytest.approx((-17.001, -179.999))
