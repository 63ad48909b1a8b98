"""What a flight's record says was not done, under a dotted veil. Hatching is for zones."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPainterPath

from gcs.formats.write.record.shapes import LEFT
from gcs.records.record import FlightRecord
from gcs.ui.map.drawing.canvas import Canvas, pen
from gcs.ui.map.viewport import to_world
from gcs.ui.widgets import theme
from planners.site.frame import Floats

COLOUR, GAP_COLOUR, VEIL = "#37474f", f"#{LEFT}", "#ffffff"
LABEL_DROP_PX = 18  # clear of the area's own name


class UndoneLayer:
    def __init__(self, redraw: Callable[[], None]) -> None:
        self._redraw = redraw
        self._surfaces: list[list[Floats]] = []  # the rings of each
        self._lines: list[Floats] = []
        self._labels: list[tuple[Floats, str]] = []
        self.legend = ""  # while it veils any ground

    def show(self, record: FlightRecord | None) -> None:
        if not (record or self._surfaces or self._lines):
            return
        self._surfaces, self._lines, self._labels, self.legend = [], [], [], ""
        if record:
            frame, patches = record.site.frame, record.ground.patches if record.ground else []
            for part in shapely.get_parts(np.array([p.left for p in patches], dtype=object)):
                lines = shapely.get_rings(part) if part.area else [part] * bool(part.length)
                world = [to_world(frame.lat_lon(shapely.get_coordinates(line))) for line in lines]
                self._surfaces += [world] if part.area else []
                self._lines += [] if part.area else world
            self._lines += [to_world(g.way) for s in record.report.sight.values() for g in s.gaps]
            if record.ground and self._surfaces:
                largest = max(shapely.get_parts([p.left for p in patches]), key=shapely.area)
                inside = shapely.get_coordinates(largest.representative_point())
                self._labels = [(to_world(frame.lat_lon(inside)), f"not {record.ground.verb}")]
                when = f" by {record.so_far:%H:%M:%S}" if record.so_far else ""
                self.legend = f"Dotted ground was not {record.ground.verb}{when}"
        self._redraw()

    def paint(self, canvas: Canvas) -> None:
        painter = canvas.painter
        for rings in self._surfaces:
            path = QPainterPath()
            for ring in rings:
                path.addPolygon(canvas.polygon(ring))
            painter.fillPath(path, theme.faint(VEIL, 130))
            painter.fillPath(path, QBrush(QColor(COLOUR), Qt.BrushStyle.Dense6Pattern))
            painter.strokePath(path, pen(COLOUR, 1.5))
        for line in self._lines:
            canvas.line(line, GAP_COLOUR, 6)
            canvas.dots(line[:1], (GAP_COLOUR, 9))
        for place, text in self._labels:
            ((x_px, y_px),) = canvas.view.to_screen(place).tolist()
            canvas.text(x_px, y_px + LABEL_DROP_PX, text, theme.now.ink, anchor=0.5)
