"""The map: panning, zooming, and the tools that edit the scenario."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import replace
from enum import Enum

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import (
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from gcs.flight import Status
from gcs.ui import edits, theme
from gcs.ui.document import Document
from gcs.ui.edits import Item, LatLon
from gcs.ui.painting import Canvas
from gcs.ui.scene import PICK_PX, Scene
from gcs.ui.tiles import Tiles
from gcs.ui.viewport import Viewport, to_world

DRAG_PX, KEY_PAN_PX = 4, 80
TRAIL_POINTS, TRAIL_STEP_DEG = 600, 2e-5
LEAST_EDIT_ZOOM = 10
EMPTY_HINT = (
    "Find your site: scroll to zoom, "
    "or type its coordinates above.\nThen place a base and some targets."
)
_ARROWS = {
    Qt.Key.Key_Left: (1, 0),
    Qt.Key.Key_Right: (-1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_DRAWING = (
    "Click the corners; double-click or press Enter to finish, Backspace to go back, "
    "Esc to give up."
)


class Tool(Enum):
    SELECT = "Select", "V", "Click to select, drag to move, Delete to remove. Drag the map to pan."
    BASE = "Base", "B", "Click where drones take off and land."
    TARGET = "Target", "T", "Click each place to inspect."
    AREA = "Area", "A", _DRAWING
    NO_FLY = "No-fly zone", "N", _DRAWING

    def __init__(self, title: str, key: str, help_: str) -> None:
        self.title, self.key, self.help = title, key, help_


class MapView(QWidget):
    cursor_moved = Signal(float, float)

    def __init__(self, document: Document, offline: bool) -> None:
        super().__init__()
        self._document, self._tiles = document, Tiles(self, offline)
        self.view, self.tool = Viewport(), Tool.SELECT
        self._status: Status | None = None
        self._trails: defaultdict[str, deque[LatLon]] = defaultdict(
            lambda: deque(maxlen=TRAIL_POINTS)
        )
        self._chosen: frozenset[str] = frozenset()
        self._still: QPixmap | None = None  # the layers that telemetry does not change
        self._sketch: list[LatLon] = []
        self._cursor = self._pressed_at = QPointF()
        self._grabbed: Item | None = None
        self._dragging = self._follows_fit = False
        self._rebuild()
        document.changed.connect(self._rebuild)
        document.selection_changed.connect(self._redraw)
        self._tiles.arrived.connect(self._redraw)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(400, 300)

    def set_tool(self, tool: Tool) -> None:
        self.tool, self._sketch = tool, []
        self.setCursor(
            Qt.CursorShape.ArrowCursor if tool is Tool.SELECT else Qt.CursorShape.CrossCursor
        )
        self.setFocus()
        self.update()

    def fit(self) -> None:
        self._look(self.view.fitted(self._scene.extent))
        self._follows_fit = True

    def go_to(self, lat: float, lon: float) -> None:
        self._look(self.view.fitted(to_world([lat, lon])))

    def zoom(self, levels: float) -> None:
        self._look(self.view.zoomed(levels, self.width() / 2, self.height() / 2))

    def choose_sorties(self, names: frozenset[str]) -> None:
        self._chosen = names
        self._redraw()

    def show_flight(self, status: Status | None) -> None:
        before, self._status = self._status, status
        if (before and before.plan) is not (status and status.plan):
            self._rebuild()
        if status is None:
            self._trails.clear()
        for drone in status.drones if status else ():
            trail = self._trails[drone.id]
            if (fix := drone.fix) and drone.aloft:
                moved_deg = (
                    abs(fix.lat - trail[-1][0]) + abs(fix.lon - trail[-1][1]) if trail else 1
                )
                if moved_deg > TRAIL_STEP_DEG:
                    trail.append((fix.lat, fix.lon))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._still is None or self._still.devicePixelRatio() != self.devicePixelRatioF():
            self._still = self._paint_still()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._still)
            canvas = Canvas(painter, self.view)
            if self._status:
                for place, drone in enumerate(self._status.drones):
                    canvas.trail(place, to_world(list(self._trails[drone.id])))
                canvas.served(self._scene, self._status.served)
                for place, drone in enumerate(self._status.drones):
                    canvas.drone(drone, place)
            if self._sketch or (self._dragging and self._grabbed):
                colour = theme.ZONE if self.tool is Tool.NO_FLY else theme.AREA
                canvas.sketch(to_world([*self._sketch, self._lat_lon(self._cursor)]), colour)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view = replace(self.view, width_px=self.width(), height_px=self.height())
        if self._follows_fit:
            self.fit()
        self._redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        at = event.position()
        self._look(self.view.zoomed(event.angleDelta().y() / 240, at.x(), at.y()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = self._pressed_at = self._cursor = event.position()
        self._dragging, self._grabbed = False, None
        if event.button() == Qt.MouseButton.LeftButton and self.tool is Tool.SELECT:
            item = self._scene.pick(self.view, at.x(), at.y())
            movable = item and (item.section in ("targets", "bases") or item.corner is not None)
            self._grabbed = item if movable else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if event.buttons() != Qt.MouseButton.NoButton:
            before = self._cursor if self._dragging else self._pressed_at
            self._dragging |= (at - self._pressed_at).manhattanLength() > DRAG_PX
            if self._dragging and not self._grabbed:
                self._look(self.view.panned(at.x() - before.x(), at.y() - before.y()))
        self._cursor = at
        self.cursor_moved.emit(*self._lat_lon(at))
        if self._sketch or self._grabbed:
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        at, item, dragged = event.position(), self._grabbed, self._dragging
        self._dragging, self._grabbed = False, None
        if dragged and item:
            self._document.edit(lambda scenario: edits.move(scenario, item, self._lat_lon(at)))
            self._document.select(item)
        elif not dragged and event.button() == Qt.MouseButton.LeftButton:
            self._click(at)
        elif not dragged and event.button() == Qt.MouseButton.RightButton:
            self._finish_shape()
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        self._dragging = True  # so that the release which follows is no second click
        self._grabbed = None
        self._finish_shape()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish_shape()
        elif key == Qt.Key.Key_Escape:
            self._sketch = []
            self._document.select(None)
        elif key == Qt.Key.Key_Backspace and self._sketch:
            self._sketch.pop()
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._document.remove_selected()
        elif key in _ARROWS:
            self._look(self.view.panned(*(KEY_PAN_PX * step for step in _ARROWS[Qt.Key(key)])))
        self.update()

    def _click(self, at: QPointF) -> None:
        document, place = self._document, self._lat_lon(at)
        if self.tool is Tool.SELECT:
            document.select(self._scene.pick(self.view, at.x(), at.y()))
        elif self.view.zoom < LEAST_EDIT_ZOOM:
            document.refused.emit(
                "Zoom in on your site first: at this scale a click is kilometres wide."
            )
        elif self.tool is Tool.BASE:
            document.edit(lambda scenario: edits.add_base(scenario, place))
        elif self.tool is Tool.TARGET:
            # A new target must not inherit the fate of a deleted one.
            taken = (
                [*self._status.served, *(t.id for t in self._status.plan.scenario.targets)]
                if self._status
                else []
            )
            document.edit(lambda scenario: edits.add_target(scenario, place, taken))
        elif len(self._sketch) >= 3 and self._near(self._sketch[0], at):
            self._finish_shape()
        elif not (self._sketch and self._near(self._sketch[-1], at)):
            self._sketch.append(place)

    def _finish_shape(self) -> None:
        if 0 < len(self._sketch) < 3:
            self._document.refused.emit("A shape needs at least three corners.")
        elif corners := self._sketch:
            section, self._sketch = "no_fly" if self.tool is Tool.NO_FLY else "areas", []
            self._document.edit(lambda scenario: edits.add_shape(scenario, section, corners))

    def _near(self, place: LatLon, at: QPointF) -> bool:
        ((x, y),) = self.view.to_screen(to_world(place))
        return (QPointF(x, y) - at).manhattanLength() < PICK_PX

    def _lat_lon(self, at: QPointF) -> LatLon:
        return self.view.lat_lon(at.x(), at.y())

    def _look(self, view: Viewport) -> None:
        self.view, self._follows_fit = view, False
        self._redraw()

    def _rebuild(self) -> None:
        self._scene = Scene(
            self._document.scenario, self._status.plan if self._status else self._document.plan
        )
        self._redraw()

    def _redraw(self) -> None:
        self._still = None
        self.update()

    def _paint_still(self) -> QPixmap:
        scene, selected, ratio = self._scene, self._document.selected, self.devicePixelRatioF()
        pixmap = QPixmap(self.size() * ratio)
        pixmap.setDevicePixelRatio(ratio)
        with QPainter(pixmap) as painter:
            canvas = Canvas(painter, self.view)
            canvas.grid()
            tiled = self._tiles.paint(painter, self.view)
            canvas.outlines(scene, selected)
            canvas.routes(
                scene.routes, self._chosen, faint=self._document.stale or bool(self._status)
            )
            canvas.places(scene, selected)
            canvas.legend(self._tiles.credit if tiled else "No map tiles")
            if not len(scene.extent) and self.view.zoom < LEAST_EDIT_ZOOM:
                canvas.hint(EMPTY_HINT)
        return pixmap
