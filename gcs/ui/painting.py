"""Draws the map's layers."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen, QPolygonF

from gcs.flight import DroneStatus
from gcs.ui import theme
from gcs.ui.edits import Item
from gcs.ui.scene import Route, Scene
from gcs.ui.viewport import Viewport, to_world
from planners.frame import Floats

MOST_LABELS = 80
FAR_PX = 1e6  # Qt's rasteriser overflows beyond this
ROUND_STYLES = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotLine,
)
_ARROW = QPolygonF([QPointF(0, -13), QPointF(9, 10), QPointF(0, 5), QPointF(-9, 10)])


def round_style(round_: int) -> Qt.PenStyle:
    return ROUND_STYLES[(round_ - 1) % len(ROUND_STYLES)]


def _pen(colour: QColor | str, width_px: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width_px, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def _faint(colour: QColor | str, alpha: int) -> QColor:
    faint = QColor(colour)
    faint.setAlpha(alpha)
    return faint


def _nice_metres(about_m: float) -> float:
    power = 10.0 ** math.floor(math.log10(about_m))
    return max(step * power for step in (1, 2, 5) if step * power <= about_m * 1.001)


class Canvas:
    def __init__(self, painter: QPainter, view: Viewport) -> None:
        self._painter, self._view = painter, view
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )

    def grid(self) -> None:
        """What shows where there are no tiles. One square is the length of the scale bar."""
        painter, view = self._painter, self._view
        painter.fillRect(QRectF(0, 0, view.width_px, view.height_px), QColor(theme.GROUND))
        painter.setPen(_pen(theme.GRID, 1))
        # Taken at a latitude that moves in steps, so that the lines hold still during a pan.
        metres_per_px = Viewport(y=round(view.y, 3), zoom=view.zoom).metres_per_px
        step_px = _nice_metres(140 * view.metres_per_px) / metres_per_px
        left_px = (view.width_px / 2 - view.x * view.world_px) % step_px
        top_px = (view.height_px / 2 - view.y * view.world_px) % step_px
        for x in np.arange(left_px, view.width_px, step_px):
            painter.drawLine(QPointF(x, 0), QPointF(x, view.height_px))
        for y in np.arange(top_px, view.height_px, step_px):
            painter.drawLine(QPointF(0, y), QPointF(view.width_px, y))

    def outlines(self, scene: Scene, selected: Item | None) -> None:
        painter = self._painter
        for outline in scene.outlines:
            is_zone = bool(outline.item and outline.item.section == "no_fly")
            colour = theme.ZONE if is_zone else theme.AREA if outline.item else theme.INK
            path = QPainterPath()
            for ring in outline.rings:
                path.addPolygon(
                    self._polygon(np.vstack([ring, ring[:1]]) if outline.closed else ring)
                )
            if outline.item and outline.closed:
                painter.fillPath(path, _faint(colour, 30))
            if is_zone:
                painter.fillPath(path, QBrush(_faint(colour, 90), Qt.BrushStyle.BDiagPattern))
            painter.strokePath(path, _pen(colour, 2))
            self._text(path.boundingRect().center(), outline.name, colour, centred=True)
            if selected and outline.item == Item(selected.section, selected.index):
                self._dots(np.vstack(outline.rings), (theme.INK, 11), (theme.SELECTED, 8))

    def routes(self, routes: Sequence[Route], chosen: Collection[str], faint: bool) -> None:
        """Colour tells the drone and the dashes tell the round. `chosen` ones stand out."""
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        for route in routes:
            colour, active = theme.drone_colour(route.drone_place), route.sortie.name in chosen
            alpha = 45 if chosen and not active else 130 if faint else 255
            self._painter.setPen(
                _pen(_faint(colour, alpha), 3 if active else 2, round_style(route.sortie.round))
            )
            self._painter.drawPolyline(self._polygon(route.points))
            self._dots(route.points[[0, -1]], ("white", 10), (colour, 7))

    def places(self, scene: Scene, selected: Item | None) -> None:
        painter, points = self._painter, scene.target_points
        if selected and selected.section in ("targets", "bases"):
            world = points if selected.section == "targets" else scene.base_points
            self._dots(world[[selected.index]], (theme.SELECTED, 26))
        unserved = np.array([target.id in scene.unserved for target in scene.targets], dtype=bool)
        size_px = self._target_px(scene)
        self._dots(points[~unserved], (theme.INK, size_px), ("white", size_px * 0.65))
        painter.setPen(_pen(theme.UNSERVED, 3))
        for x, y in self._view.to_screen(points[unserved][self._on_screen(points[unserved])]):
            for slope in -5, 5:
                painter.drawLine(QPointF(x - 5, y - slope), QPointF(x + 5, y + slope))
        named = np.flatnonzero(self._on_screen(points[: scene.own_targets]))
        if len(named) <= MOST_LABELS:
            for index, (x, y) in zip(named, self._view.to_screen(points[named]), strict=True):
                self._text(QPointF(x + 9, y - 6), scene.targets[index].id, theme.MUTED)
        for base, (x, y) in zip(scene.bases, self._view.to_screen(scene.base_points), strict=True):
            painter.setPen(_pen(theme.INK, 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(QRectF(x - 9, y - 9, 18, 18), 3, 3)
            self._text(QPointF(x, y + 22), base.id, theme.INK, centred=True)

    def served(self, scene: Scene, names: Collection[str]) -> None:
        done = np.array([target.id in names for target in scene.targets], dtype=bool)
        self._dots(scene.target_points[done], (theme.SERVED, self._target_px(scene) + 2))

    def trail(self, place: int, world: Floats) -> None:
        self._painter.setPen(_pen(theme.drone_colour(place), 3))
        # Qt strokes many short lines far faster than one long one that crosses itself.
        self._painter.drawLines(self._polygon(np.repeat(world, 2, axis=0)[1:-1]).toList())

    def drone(self, status: DroneStatus, place: int) -> None:
        painter, colour = self._painter, theme.drone_colour(place)
        if status.fix is None:
            return
        ((x, y),) = self._view.to_screen(to_world([status.fix.lat, status.fix.lon]))
        painter.save()
        painter.translate(x, y)
        painter.rotate(status.fix.heading_deg)
        painter.setPen(_pen("white" if status.connected else colour, 2))
        painter.setBrush(colour if status.connected else QColor("white"))
        painter.drawPolygon(_ARROW)
        painter.restore()
        if status.aloft:
            self._text(
                QPointF(x + 14, y + 16), status.id + " (no link)" * (not status.connected), colour
            )

    def sketch(self, world: Floats, colour: str) -> None:
        self._painter.setPen(_pen(colour, 2, Qt.PenStyle.DashLine))
        self._painter.setBrush(_faint(colour, 25))
        self._painter.drawPolygon(self._polygon(world))
        self._dots(world, (colour, 9))

    def legend(self, credit: str) -> None:
        painter, view = self._painter, self._view
        metres = _nice_metres(140 * view.metres_per_px)
        right_px, y_px = 14 + metres / view.metres_per_px, view.height_px - 14
        painter.setPen(_pen(theme.INK, 2))
        corners = (14, y_px - 5), (14, y_px), (right_px, y_px), (right_px, y_px - 5)
        painter.drawPolyline([QPointF(*corner) for corner in corners])
        self._text(
            QPointF(20, y_px - 7),
            f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m",
            theme.INK,
        )
        width_px = painter.fontMetrics().horizontalAdvance(credit)
        self._text(QPointF(view.width_px - width_px - 8, view.height_px - 8), credit, theme.MUTED)

    def hint(self, text: str) -> None:
        for number, line in enumerate(text.splitlines()):
            place = QPointF(self._view.width_px / 2, self._view.height_px / 2 + 22 * number)
            self._text(place, line, theme.MUTED, centred=True)

    def _target_px(self, scene: Scene) -> float:
        return 12 if self._on_screen(scene.target_points).sum() < 300 else 6

    def _on_screen(self, world: Floats) -> np.typing.NDArray[np.bool_]:
        screen, view = self._view.to_screen(world), self._view
        return np.asarray(
            ((screen > -20) & (screen < (view.width_px + 20, view.height_px + 20))).all(axis=1)
        )

    def _polygon(self, world: Floats) -> QPolygonF:
        screen = np.clip(self._view.to_screen(world), -FAR_PX, FAR_PX)
        return QPolygonF([QPointF(x, y) for x, y in screen.tolist()])

    def _dots(self, world: Floats, *layers: tuple[QColor | str, float]) -> None:
        points = self._polygon(world[self._on_screen(world)])
        for colour, size_px in layers:
            self._painter.setPen(_pen(colour, size_px))
            self._painter.drawPoints(points)

    def _text(self, at: QPointF, text: str, colour: QColor | str, centred: bool = False) -> None:
        """With a pale halo, so that it reads on any tile."""
        painter = self._painter
        if centred:
            at = at + QPointF(-painter.fontMetrics().horizontalAdvance(text) / 2, 4)
        painter.setPen(_faint("white", 200))
        for dx, dy in (-1, 0), (1, 0), (0, -1), (0, 1):
            painter.drawText(at + QPointF(dx, dy), text)
        painter.setPen(QColor(colour))
        painter.drawText(at, text)
