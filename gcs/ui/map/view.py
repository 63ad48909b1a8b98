"""The map: panning, zooming, and putting its layers together."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from gcs.background.operations import Draft
from gcs.ui.map.drawing import pads, painting, site_layers
from gcs.ui.map.drawing.canvas import Canvas
from gcs.ui.map.drawing.live import Live
from gcs.ui.map.drawing.marks import MarkLayer
from gcs.ui.map.drawing.motion import Moment, Trails, paint_movers, paint_progress
from gcs.ui.map.drawing.scene import Route, Scene, world_of
from gcs.ui.map.drawing.undone import UndoneLayer
from gcs.ui.map.drawing.ways import WayLayer
from gcs.ui.map.editor import LEAST_EDIT_ZOOM, Editor
from gcs.ui.map.tiles.loader import Tiles
from gcs.ui.map.tools import Tool
from gcs.ui.map.viewport import Viewport, to_world
from gcs.ui.state.document import Document
from gcs.ui.widgets import theme
from gcs.units.sentences import in_units
from planners import Plan

DRAG_PX, KEY_PAN_PX, FINE_PAN_PX = 4, 80, 8
RAIL_PX, BAR_PX = 56, 28  # a fit keeps clear of the controls that float over the map
# A picture that takes longer would not leave room in a frame for a fleet, so a pan slides it.
SLOW_S, SETTLE_MS = 0.012, 150
EMPTY_HINT = "Find your site: scroll to zoom, or type its coordinates at the top right."
LEFT, SHIFT = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
_ARROWS = {
    Qt.Key.Key_Left: (1, 0),
    Qt.Key.Key_Right: (-1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


class MapView(QWidget):
    """What stands still is kept as a picture. If that is slow to draw, a pan slides the old one."""

    cursor_moved = Signal(float, float)
    vehicle_clicked = Signal(str)
    mark_clicked = Signal(str)

    def __init__(self, document: Document, offline: bool) -> None:
        super().__init__()
        self._document, self.tiles = document, Tiles(self, offline)
        self.view, self.editor = Viewport(), Editor(self, self, document)
        self.moment, self.trails = Moment(), Trails()
        self.scene = Scene(document.scenario, None)
        self.live, self._by_keys = Live(self.update), False
        self.marks, self.undone = MarkLayer(self.update), UndoneLayer(self.redraw)
        self.ways = WayLayer(self.update)
        self._shown_plan: Plan | None = None
        self._flown: Plan | None = None
        self._recorded = False
        self._sought = np.empty((0, 2))  # the place that was typed, until the next click
        self._draft: list[Route] | None = None
        self._chosen: frozenset[str] = frozenset()
        self._still: QPixmap | None = None
        self._still_view, self._still_s = self.view, 0.0
        self._marked, self._marked_moment = QPixmap(), Moment()  # `_still` with the work done
        self._cursor = self._pressed_at = QPointF()
        self._dragging = self._follows_fit = False
        self._settle = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settle.timeout.connect(self.redraw)
        document.changed.connect(self._rebuild)
        document.selection_changed.connect(self.redraw)
        document.terrain.changed.connect(self.redraw)
        document.likelihood.changed.connect(self._on_likelihood)
        self.tiles.arrived.connect(self._redraw_soon)
        self.editor.tool_changed.connect(self._on_tool)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Map")
        self.setMinimumSize(400, 200)

    @property
    def pointer(self) -> tuple[float, float] | None:
        """The place under the mouse, or under the cross while the keys move the map."""
        if self.isVisible() and (self.underMouse() or (self._by_keys and self.hasFocus())):
            return self.view.lat_lon(self._cursor.x(), self._cursor.y())
        return None

    def fit(self) -> None:
        extent = np.vstack([self.scene.extent, world_of(self.moment.reported)])
        # A plan may reach only a small part of the ground.
        if (heat := self._document.likelihood.heat) and not self.scene.routes:
            extent = np.vstack([extent, to_world(heat.corners)])
        if len(extent := self.live.with_vehicles(extent)):
            clear = Viewport(width_px=self.width() - RAIL_PX, height_px=self.height() - BAR_PX)
            self.look(clear.fitted(extent).panned(RAIL_PX / 2, BAR_PX / 2))
        self._follows_fit = True
        self.redraw()

    def go_to(self, lat: float, lon: float) -> None:
        self._sought = to_world([lat, lon])
        self.look(self.view.fitted(self._sought))

    def centre_on(self, lat: float, lon: float) -> None:
        ((x, y),) = to_world([lat, lon]).tolist()
        self.look(replace(self.view, x=x, y=y))

    def zoom(self, levels: float) -> None:
        self.look(self.view.zoomed(levels, self.width() / 2, self.height() / 2))

    def look(self, view: Viewport) -> None:
        self.view = replace(view, width_px=self.width(), height_px=self.height())
        self._follows_fit = False
        if self._still_s > SLOW_S:
            self._redraw_soon()
            self.update()
        else:
            self.redraw()

    def choose_sorties(self, names: frozenset[str]) -> None:
        self._chosen = names
        self.redraw()

    def show_draft(self, draft: Draft | None) -> None:
        """The search's routes so far, in place of the plan's."""
        places = {drone.id: place for place, drone in enumerate(self._document.scenario.drones)}
        none = np.empty((0, 2))
        self._draft = (
            None
            if draft is None
            else [
                Route("", places.get(drone, 0), round_, to_world(points), none, none)
                for drone, round_, points in draft.routes
            ]
        )
        self.redraw()

    def show_flown(self, plan: Plan | None, recorded: bool = False) -> None:
        """The plan of a flight in place of the document's; if `recorded`, its scenario too."""
        self._flown, self._recorded = plan, recorded
        self._document.likelihood.show_flown(plan.scenario if plan else None)
        if plan is None:
            self.trails = Trails()
            self.show_moment(Moment())
        self._rebuild()
        self.redraw()

    def show_moment(self, moment: Moment) -> None:
        self.moment = moment
        if self._flown:
            self.trails.extend(moment.markers)
        self.update()

    def redraw(self) -> None:
        self._still = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        picture, then = self._picture(), self._still_view
        with QPainter(self) as painter:
            canvas = Canvas(painter, self.view)
            if then == self.view:
                painter.drawPixmap(0, 0, picture)
            else:
                painting.grid(canvas)
                ((x, y),) = self.view.to_screen(np.array([[then.x, then.y]])).tolist()
                size = picture.deviceIndependentSize() * 2 ** (self.view.zoom - then.zoom)
                corner = QPointF(round(x - size.width() / 2), round(y - size.height() / 2))
                painter.drawPixmap(QRectF(corner, size), picture, QRectF(picture.rect()))
            self.trails.paint(canvas, self.scene)
            if self.trails.points and len(self.scene.targets) < painting.CROWD:  # over the trails
                ticks = Moment(
                    served=self.moment.served, unconfirmed_targets=self.moment.unconfirmed_targets
                )
                paint_progress(canvas, self.scene, ticks, Moment())
            self.ways.paint(canvas, self.scene)
            self.marks.paint(canvas)
            self.live.paint(canvas, self.scene)
            paint_movers(canvas, self.scene, self.moment, self.live.selected * bool(self._flown))
            if self._by_keys and self.hasFocus():
                painting.crosshair(canvas, QPointF(self.width() / 2, self.height() / 2))
            for x, y in self.view.to_screen(self._sought[canvas.on_screen(self._sought)]).tolist():
                painting.crosshair(canvas, QPointF(x, y))
            self.editor.paint(canvas, self._pressed_at if self._dragging else None, self._cursor)
            relief, heat = self._document.terrain.relief, self._document.likelihood.heat
            keys = [in_units(relief.legend)] if relief else []
            if self.undone.legend:
                keys.append(self.undone.legend)
            elif heat:
                searched = "; green is searched" * bool(self._flown)
                keys.append(f"Violet is likelier where it is darker{searched}")
            painting.legend(canvas, "\n".join([*keys, self.tiles.caption]))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view = replace(self.view, width_px=self.width(), height_px=self.height())
        if self._follows_fit:
            self.fit()
        self.redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        at = event.position()
        self.look(self.view.zoomed(event.angleDelta().y() / 240, at.x(), at.y()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._cursor = event.position()
        self._dragging, self.editor.grip, self._by_keys = False, None, False
        if event.button() == LEFT and not self._recorded:
            self.editor.press(event.position(), bool(event.modifiers() & SHIFT))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if event.buttons() != Qt.MouseButton.NoButton:
            before = self._cursor if self._dragging else self._pressed_at
            self._dragging |= (at - self._pressed_at).manhattanLength() > DRAG_PX
            if self._dragging and not self.editor.grip:
                self.look(self.view.panned(at.x() - before.x(), at.y() - before.y()))
        self._cursor, self._by_keys = at, False
        self.cursor_moved.emit(*self.view.lat_lon(at.x(), at.y()))
        if self.editor.sketch or self.editor.grip:
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._dragging = self._dragging, False
        if dragged:
            self.editor.drop(self._pressed_at, event.position())
        elif event.button() == LEFT and (name := self._vehicle_at(event.position())):
            self.editor.grip = None
            self.vehicle_clicked.emit(name)
        elif event.button() == LEFT and (name := self._mark_at(event.position())):
            self.editor.grip = None
            self.mark_clicked.emit(name)
        elif event.button() == LEFT and (not self._recorded or self.editor.tool is Tool.RULER):
            self._sought = np.empty((0, 2))
            self.editor.click(event.position(), bool(event.modifiers() & SHIFT))
        elif event.button() == Qt.MouseButton.RightButton:
            self.editor.finish()
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._cursor = event.position()
        self._dragging, self.editor.grip = True, None  # so that the release is no second click
        self.editor.finish()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.editor.finish()
        elif key == Qt.Key.Key_Escape:
            self.editor.escape()
        elif key == Qt.Key.Key_Backspace and self.editor.sketch:
            self.editor.sketch.pop()
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._document.remove_selected()
        elif key in _ARROWS:
            step_px = FINE_PAN_PX if event.modifiers() & SHIFT else KEY_PAN_PX
            self.look(self.view.panned(*(step_px * step for step in _ARROWS[Qt.Key(key)])))
        elif key == Qt.Key.Key_Space and self._by_keys and not self._recorded:
            self.editor.click(self._cursor, shift=False)
        self._by_keys |= key in _ARROWS or key == Qt.Key.Key_Space
        if self._by_keys:
            self._cursor = QPointF(self.width() / 2, self.height() / 2)
        self.update()

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self._by_keys, self._cursor = True, QPointF(self.width() / 2, self.height() / 2)
        super().focusInEvent(event)

    def _vehicle_at(self, at: QPointF) -> str:
        """A click on the selected one goes through, to the base or the pad under it."""
        flying = self.moment.markers if self._flown else ()
        name = self.live.vehicle_at(self.view, at.x(), at.y(), flying)
        through = name == self.live.selected and not self._flown
        return name if self.editor.tool is Tool.SELECT and not through else ""

    def _mark_at(self, at: QPointF) -> str:
        return self.marks.at(self.view, at.x(), at.y()) if self.editor.tool is Tool.SELECT else ""

    def _on_likelihood(self) -> None:
        """A map that has just been loaded is brought into view."""
        self.fit() if self._document.likelihood.is_new_file else self.redraw()

    def _on_tool(self) -> None:
        selecting = self.editor.tool is Tool.SELECT
        self.setCursor(Qt.CursorShape.ArrowCursor if selecting else Qt.CursorShape.CrossCursor)
        self.setFocus()
        self.update()

    def _redraw_soon(self) -> None:
        if not self._settle.isActive():
            self._settle.start()

    def _rebuild(self) -> None:
        plan = self._flown or self._document.plan
        scenario = plan.scenario if plan and self._recorded else self._document.scenario
        same = plan is self._shown_plan and self.scene.flown == bool(self._flown)
        if scenario is not self.scene.scenario or not same:
            if scenario is not self.scene.scenario:
                self._follows_fit = False  # the map must hold still while it is drawn on
            self.scene, self._shown_plan = (
                Scene(scenario, plan, bool(self._flown), self.scene),
                plan,
            )
            self.redraw()

    def _picture(self) -> QPixmap:
        now, before = self.moment, self._marked_moment
        grown = now.follows(before)
        if self._still is None or self._still.devicePixelRatio() != self.devicePixelRatioF():
            began_s, grown = time.perf_counter(), False
            self._still, self._still_view = self._paint_still(), self.view
            self._still_s = time.perf_counter() - began_s
        if not grown:
            self._marked, before = QPixmap(self._still), Moment()
        if now.marks != before.marks:
            with QPainter(self._marked) as painter:
                paint_progress(Canvas(painter, self._still_view), self.scene, now, before)
        self._marked_moment = now
        return self._marked

    def _paint_still(self) -> QPixmap:
        scene, ratio = self.scene, self.devicePixelRatioF()
        selection = () if self._recorded else self._document.selection
        pixmap = QPixmap(self.size() * ratio)
        pixmap.setDevicePixelRatio(ratio)
        with QPainter(pixmap) as painter:
            canvas = Canvas(painter, self.view)
            painting.grid(canvas)
            if (tiled := self.tiles.paint(painter, self.view)) and theme.now.dark:
                painter.fillRect(self.rect(), theme.faint(theme.now.basemap, 130))
            if relief := self._document.terrain.relief:
                site_layers.relief(canvas, relief)
            if (heat := self._document.likelihood.heat) and not self.undone.legend:
                site_layers.relief(canvas, heat)
            painting.ranges(canvas, scene)
            site_layers.outlines(canvas, scene)
            site_layers.solids(canvas, scene)
            site_layers.unseen(canvas, scene)
            self.undone.paint(canvas)
            cased = tiled or bool(heat)
            if self._draft is None:
                faint = self._document.stale or bool(self._flown)
                painting.routes(canvas, scene.routes, self._chosen, faint, cased)
            else:
                painting.routes(canvas, self._draft, (), faint=False, cased=cased)
            site_layers.outline_names(canvas, scene)
            painting.selected_points(canvas, scene, selection)
            site_layers.last_known(canvas, scene)
            painting.targets(canvas, scene)
            pads.paint_pads(canvas, scene)
            painting.landmarks(canvas, scene)
            if len(selection) == 1 and (outline := scene.outline(selection[0])):
                painting.handles(canvas, scene, outline, selection[0].corner)
            if not len(scene.extent) and self.view.zoom < LEAST_EDIT_ZOOM:
                canvas.text(self.width() / 2, self.height() / 2, EMPTY_HINT, theme.now.ink, 0.5)
        return pixmap
