"""Drawing on the map: lines, dots and labels at world coordinates."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen, QPixmap, QPolygonF

from gcs.ui.map.viewport import Viewport
from gcs.ui.widgets import theme
from planners.site.frame import Floats

FAR_PX = 1e6  # Qt's rasteriser overflows beyond this
MOST_ROUND_DOTS = 600
LABEL_PX, WIDEST_LABEL_PX = 11, 520
SOLID, DASHED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine
Colour = QColor | str


def pen(colour: Colour, width_px: float, style: Qt.PenStyle = SOLID) -> QPen:
    return QPen(QColor(colour), width_px, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


class Canvas:
    def __init__(self, painter: QPainter, view: Viewport) -> None:
        self.painter, self.view = painter, view
        self._ratio = painter.device().devicePixelRatioF()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def on_screen(self, world: Floats) -> np.typing.NDArray[np.bool_]:
        screen, view = self.view.to_screen(world), self.view
        inside = (screen > -20) & (screen < (view.width_px + 20, view.height_px + 20))
        return np.asarray(inside.all(axis=1))

    def polygon(self, world: Floats) -> QPolygonF:
        if not len(world):
            return QPolygonF()
        screen = np.clip(self.view.to_screen(world), -FAR_PX, FAR_PX)
        points: QPolygonF = arrayToQPolygonF(screen[:, 0], screen[:, 1])
        return points

    def line(
        self, world: Floats, colour: Colour, width_px: float, style: Qt.PenStyle = SOLID
    ) -> None:
        """A width of 0 is a hairline, which Qt draws many times as fast."""
        points = self.polygon(world)
        box = points.boundingRect()
        if box.width() + box.height() > 20 * self.view.width_px:  # Qt would dash all of it
            style = SOLID
        self.painter.setPen(pen(colour, width_px, style))
        self.painter.drawPolyline(points)

    def segments(self, ends: Floats, colour: Colour, width_px: float) -> None:
        """Separate lines, from pairs of rows."""
        stroke = pen(colour, width_px)
        stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
        self.painter.setPen(stroke)
        self.painter.drawLines(self.polygon(ends).toList())

    def dots(self, world: Floats, *layers: tuple[Colour, float]) -> None:
        """A crowd of them is drawn as small squares, which cost far less."""
        painter, seen = self.painter, world[self.on_screen(world)]
        points, crowded = self.polygon(seen), len(seen) > MOST_ROUND_DOTS
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not crowded)
        for colour, size_px in layers:
            stroke = pen(colour, size_px)
            if crowded:
                stroke.setCapStyle(Qt.PenCapStyle.SquareCap)
            painter.setPen(stroke)
            painter.drawPoints(points)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def circles(self, world: Floats, radius_m: float, colour: Colour, fill_alpha: int) -> None:
        radius_px = min(radius_m / self.view.metres_per_px, FAR_PX)
        self.painter.setPen(pen(theme.faint(colour, 4 * fill_alpha), 1))
        self.painter.setBrush(theme.faint(colour, fill_alpha))
        for x, y in self.view.to_screen(world).tolist():
            self.painter.drawEllipse(QPointF(x, y), radius_px, radius_px)

    def text(self, x_px: float, y_px: float, text: str, colour: Colour, anchor: float = 0) -> None:
        """On a chip, so that it reads on any tile. `anchor` is 0 for its left end, 1 its right."""
        chip = _chip(text, QColor(colour).name(), theme.now.card, self._ratio)
        size = chip.deviceIndependentSize()
        left_px, top_px = x_px - anchor * size.width(), y_px - size.height() / 2
        if abs(left_px) < FAR_PX > abs(top_px):
            self.painter.drawPixmap(round(left_px), round(top_px), chip)


@lru_cache(maxsize=1024)
def _chip(text: str, colour: str, paper: str, ratio: float) -> QPixmap:
    font = QFont()
    font.setPixelSize(LABEL_PX)
    metrics = QFontMetrics(font)
    text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, WIDEST_LABEL_PX)
    size = QSize(metrics.horizontalAdvance(text) + 6, metrics.height() + 1)
    pixmap = QPixmap(size * ratio)
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        box = QRectF(0, 0, size.width(), size.height())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.faint(paper, 200))
        painter.drawRoundedRect(box, 3, 3)
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    return pixmap
