import itertools
import math

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit

from gcs.ui.map.controls import place_of
from gcs.ui.map.drawing.motion import Labels
from gcs.ui.map.editor import measured
from gcs.ui.map.tools import Tool
from gcs.ui.map.viewport import Viewport, to_world
from gcs.ui.setup import values
from gcs.ui.setup.measures import measures
from gcs.ui.state.edits import Item
from gcs.ui.state.shape_edits import add_shape
from gcs.ui.window.keys import KeysDialog
from planners import InputError
from tests.gcs.ui.conftest import CTRL, LEFT, PLAIN, SHIFT
from tests.helpers import at, box, planned, scenario, xy

TARGETS = [(-150, 250), (0, 300), (200, 200)]


def corners(operator):
    (ring,) = operator.scenario.no_fly[0].geometry.coordinates
    assert ring[0] == ring[-1]
    return ring[:-1]


@pytest.fixture
def table(operator):
    operator.open(scenario(TARGETS))
    operator.press(operator.window.table_drawer.tabs["Targets"])
    return operator.window.tables["targets"]


def click_cell(table, row, column, modifier=PLAIN):
    QApplication.processEvents()
    spot = table.visualRect(table.rows.index(row, column)).center()
    QTest.mouseClick(table.viewport(), LEFT, modifier, spot)


def type_in_cell(table, text):
    QTest.keyClick(table, Qt.Key.Key_F2)
    (editor,) = (line for line in table.findChildren(QLineEdit) if line.isVisible())
    editor.selectAll()
    QTest.keyClicks(editor, text)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()


def paste(table, text):
    QApplication.clipboard().setText(text)
    QTest.keyClick(table, Qt.Key.Key_V, CTRL)


def test_dragging_pans_and_the_wheel_zooms_about_the_cursor(operator):
    operator.start("inspect")
    before = operator.pixel(0, 0)
    operator.drag(QPoint(200, 200), QPoint(260, 230))
    assert operator.pixel(0, 0) - before == QPoint(60, 30)
    spot, zoom = QPointF(operator.pixel(100, 100)), operator.map.view.zoom
    none = Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase
    wheel = QWheelEvent(spot, spot, QPoint(), QPoint(0, 240), *none, False)
    QApplication.sendEvent(operator.map, wheel)
    assert operator.map.view.zoom == zoom + 1
    assert (operator.pixel(100, 100) - spot.toPoint()).manhattanLength() <= 2


def test_go_to_takes_hemispheres_and_explains_a_slip(operator):
    operator.start("inspect")
    operator.type(operator.window.controls.place, "33.9 S, 70.5 W")
    middle = operator.map.view.lat_lon(operator.map.width() / 2, operator.map.height() / 2)
    assert middle == pytest.approx((-33.9, -70.5))
    operator.type(operator.window.controls.place, "123, 8")
    assert "latitude, then the longitude" in operator.said


@pytest.mark.parametrize(
    "text", ["33°54'00.0\"S 70°30'00.0\"W", "-33.9 -70.5", "70.5 W, 33.9 S", "33.9s 70.5w"]
)
def test_a_place_may_be_written_as_other_maps_write_it(text):
    assert place_of(text) == pytest.approx((-33.9, -70.5))


@pytest.mark.parametrize("text", ["", "47", "91, 8", "47 N, 8 N", "Bern"])
def test_what_is_no_place_is_refused(text):
    with pytest.raises(ValueError, match="not a"):
        place_of(text)


def test_a_warning_goes_once_the_operator_acts_but_an_alert_stays(operator):
    operator.start("inspect")
    operator.document.said.emit("Disk full", "alert")
    operator.press(operator.window.header.plan)
    assert "place a base" in operator.said
    operator.use(Tool.BASE, (0, 0))
    assert not operator.said
    operator.type(operator.window.controls.place, "here")
    operator.type(operator.window.controls.place, "47, 8")
    assert not operator.said
    assert operator.window.notice.alert.isVisible()


def test_a_shape_is_measured():
    corners = [tuple(at(*place).values()) for place in ((0, 0), (400, 0), (400, 300))]
    drawn = add_shape(scenario(), "no_fly", corners)
    assert measures(drawn, [Item("no_fly")]) == "6.0 ha, 1.2 km around"


@pytest.mark.slow
def test_a_target_of_another_job_can_be_given_its_time_to_be_watched(operator, table):
    operator.pick(operator.window.setup.kind, "Watch")
    assert "Say when to watch t1" in operator.window.setup.hint.text()
    operator.press(operator.window.table_drawer.tabs["Targets"])
    click_cell(table, 0, 1)
    QTest.keyClick(table, Qt.Key.Key_A, CTRL)
    type_in_cell(table, "4:00")
    assert [(t.track[0].from_s, t.track[0].lat) for t in operator.scenario.targets] == [
        (240, t.lat) for t in operator.scenario.targets
    ]
    assert not operator.window.setup.hint.text()


def test_rows_can_be_added_to_a_table_without_selecting_one(operator, table):
    click_cell(table, 0, 1)
    QTest.keyClick(table, Qt.Key.Key_Escape)
    assert not operator.document.selection
    QApplication.clipboard().setText("mast\t47.001\t8.001")
    operator.map.setFocus()
    operator.key(Qt.Key.Key_V, CTRL)
    assert [target.id for target in operator.scenario.targets] == ["t1", "t2", "t3", "mast"]


def test_the_ruler_measures_and_changes_nothing(operator):
    operator.start("inspect")
    operator.use(Tool.RULER, (0, 0), (0, 300), (400, 300))
    length, bearing = measured(operator.map.editor.sketch).split(" m, ")
    assert (float(length), bearing) == (pytest.approx(700, abs=4), "90°")
    assert not operator.document.modified


@pytest.mark.slow
def test_an_edit_makes_the_plan_stale_and_undo_brings_it_back(operator):
    fly = operator.window.header.fly
    operator.open(planned(TARGETS))
    assert fly.isEnabled()
    operator.drag(operator.pixel(0, 300), operator.pixel(30, 280))
    assert math.dist(xy(operator.scenario.targets[1]), (30, 280)) < 3
    assert not fly.isEnabled()
    operator.key(Qt.Key.Key_F6)
    assert not operator.window.connect_dialog.isVisible()
    operator.key(Qt.Key.Key_Delete)
    assert len(operator.scenario.targets) == 2
    operator.key(Qt.Key.Key_Z, CTRL)
    operator.key(Qt.Key.Key_Z, CTRL)
    assert fly.isEnabled()
    operator.key(Qt.Key.Key_Y, CTRL)
    assert not fly.isEnabled()


def test_corners_are_dragged_added_and_deleted(operator):
    operator.start("inspect")
    operator.use(Tool.NO_FLY, *box(0, 0, 200, 200), (0, 0))
    operator.use(Tool.SELECT)
    operator.drag(operator.pixel(0, 0), operator.pixel(-80, -60))
    assert corners(operator)[0] == pytest.approx(list(at(-80, -60).values())[::-1], abs=3e-5)
    operator.drag(operator.pixel(200, 100), operator.pixel(260, 100))
    assert corners(operator)[2] == pytest.approx(list(at(260, 100).values())[::-1], abs=3e-5)
    for corner in (260, 100), (-80, -60), (200, 0):
        operator.click(corner)
        operator.key(Qt.Key.Key_Delete)
    assert len(corners(operator)) == 3
    assert "needs three corners" in operator.said


def test_a_selected_shape_moves_whole_and_a_boundary_is_drawn(operator):
    operator.start("inspect")
    operator.draw(Tool.BOUNDARY, *box(-300, -300, 400, 400))
    operator.draw(Tool.NO_FLY, *box(0, 0, 200, 200))
    before = corners(operator)
    operator.use(Tool.SELECT, (60, 60))
    operator.drag(operator.pixel(60, 60), operator.pixel(60, 160))
    rises_deg = [new[1] - old[1] for new, old in zip(corners(operator), before, strict=True)]
    assert rises_deg == pytest.approx([100 / 111_200] * 4, rel=0.03)
    assert len(operator.scenario.boundary.coordinates[0]) == 5


def test_a_place_added_to_a_track_shares_its_neighbours_time(operator):
    operator.start("watch")
    operator.draw(Tool.TRACK, (0, 0), (200, 0))
    operator.use(Tool.SELECT, (100, 0))
    times_s = [(leg.from_s, leg.to_s) for leg in operator.scenario.targets[0].track]
    assert times_s == [(180, 240), (240, 300), (300, 420)]
    operator.key(Qt.Key.Key_Delete)
    assert [leg.to_s for leg in operator.scenario.targets[0].track] == [300, 420]


def test_a_wrong_value_is_explained_at_its_field_and_changes_nothing(operator):
    operator.start("inspect")
    operator.use(Tool.BASE, (0, 0))
    operator.use(Tool.SELECT, (0, 0))
    form, before = operator.window.setup.selection, operator.scenario
    operator.type(form.editors["Latitude"], "123")
    assert "at most 90" in form.problems["Latitude"].text()
    assert operator.scenario is before
    operator.type(form.editors["Name"], "camp")
    assert operator.scenario.drones[0].base == "camp"


def test_a_refusal_is_not_lost_when_plan_hides_its_field(operator, monkeypatch):
    monkeypatch.setattr(operator.window.planning, "start", lambda: None)
    operator.open(scenario(TARGETS))
    operator.key(Qt.Key.Key_Escape)
    field = operator.window.setup.job.editors["Batteries per drone"]
    field.setFocus()
    QTest.keyClicks(field, "x")
    operator.press(operator.window.header.plan)
    operator.until(lambda: operator.said.startswith("Batteries per drone is not changed"))


def test_a_box_selects_targets_for_the_table_and_the_form(operator, table):
    operator.drag(operator.pixel(-170, 310), operator.pixel(20, 230), SHIFT)
    assert table.chosen_rows() == [0, 1]
    operator.type(operator.window.setup.selection.editors["Value"], "7")
    assert [target.value for target in operator.scenario.targets] == [7, 7, 1]
    operator.click(TARGETS[0], TARGETS[2], modifier=SHIFT)
    assert table.chosen_rows() == [1, 2]


def test_a_cell_changes_every_selected_row_in_one_step(operator, table):
    click_cell(table, 0, 3)
    click_cell(table, 2, 3, CTRL)
    assert operator.document.selection == (Item("targets", 0), Item("targets", 2))
    type_in_cell(table, "9,5")
    assert [target.hover_s for target in operator.scenario.targets] == [9.5, 2, 9.5]
    type_in_cell(table, "-1")
    assert "Hover of t3 is not changed: must be at least 0" in table.problem.text()
    operator.press(operator.window.header.undo)
    assert [target.hover_s for target in operator.scenario.targets] == [2, 2, 2]


def test_typing_in_a_table_is_not_taken_for_a_shortcut(operator, table):
    operator.key(Qt.Key.Key_B)
    assert operator.map.editor.tool is Tool.BASE
    click_cell(table, 0, 0)
    QTest.keyClick(table, Qt.Key.Key_T)
    assert operator.map.editor.tool is Tool.BASE
    assert [line.text() for line in table.findChildren(QLineEdit)] == ["t"]


def test_rows_are_pasted_from_a_spreadsheet(operator, table):
    paste(table, "Longitude\tlat\tName\r\n8,0010\t47.002\t<b>x</b>\r\n")
    new = operator.scenario.targets[3]
    assert (new.id, new.lat, new.lon, new.hover_s) == ("<b>x</b>", 47.002, 8.001, 2)
    assert len(operator.map.scene.targets) == 4
    assert "&lt;b&gt;" in table.rows.data(table.rows.index(3, 0), Qt.ItemDataRole.ToolTipRole)
    click_cell(table, 1, 3)
    paste(table, "4\t5\n6\t7\n")
    assert [(t.hover_s, t.value) for t in operator.scenario.targets[1:3]] == [(4, 5), (6, 7)]
    QTest.keyClick(table, Qt.Key.Key_C, CTRL)
    assert QApplication.clipboard().text().splitlines()[1].split("\t")[:4:3] == ["t2", "4"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a\t47\t8\nb\t147\t8", "row 5, Latitude: must be at most 90"),
        ("a\t47", "needs its latitude and longitude"),
        ("t1\t47\t8", "'t1' is repeated"),
        ("a\t47\t8\t1\t1\t0\t0\t1", "only 7 fit"),
    ],
)
def test_a_paste_with_a_mistake_changes_nothing(operator, table, text, cause):
    paste(table, text)
    assert cause in table.problem.text()
    assert not operator.document.modified


def test_another_job_keeps_the_site_and_shows_only_its_own_settings(operator):
    setup = operator.window.setup
    operator.open(scenario(TARGETS))
    operator.pick(setup.kind, "Collect")
    assert list(setup.job.editors) == [
        "Radio range",
        "Batteries per drone",
        "Aim",
        "Takes pictures",
    ]
    assert [target.transfer_s for target in operator.scenario.targets] == [10] * 3
    assert not operator.window.controls.tools[Tool.AREA].isVisible()


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (values.NUMBER, "nan"),
        (values.NUMBER, "1,500"),
        (values.WHOLE, "2.5"),
        (values.TIME, "soon"),
        (values.SPAN, "4:00 to 2:00"),
        (values.percent(95), "96"),
    ],
)
def test_text_that_is_no_value_is_refused(kind, text):
    with pytest.raises(InputError):
        kind.parse(text)


def test_the_date_line_is_no_edge_of_the_map():
    world = to_world([(-17, 179.999), (-17.001, -179.999)])
    view = Viewport(width_px=800, height_px=600).fitted(world)
    west, east = view.to_screen(world)
    assert 0 < west[0] < 400 < east[0] < 800
    assert view.lat_lon(*east) == pytest.approx((-17.001, -179.999))


def test_help_lists_the_keys_of_the_menus_and_the_tools(operator):
    for _ in range(2):  # the second time finds the first
        operator.menu("Keys")
    texts = [label.text() for label in operator.shown(KeysDialog).findChildren(QLabel)]
    keys = dict(itertools.pairwise(texts))
    assert (keys["Hold all drones"], keys["Undo"], keys["Ruler"]) == ("F9", "Ctrl+Z", "R")


def test_the_names_of_drones_over_one_base_do_not_cover_each_other():
    labels = Labels()
    places = [labels.place(x, y) for x, y in [(100, 50), (103, 52), (98, 47), (400, 50)]]
    assert places == [(100, 50), (103, 66), (98, 82), (400, 50)]
