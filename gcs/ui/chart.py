"""A plot in the theme's colours. Names go only on its axes, which never read them as markup."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from gcs.ui import theme
from gcs.ui.widgets import column, label, yielding

MOST_NAME_CHARS = 16


def stroke(colour: QColor | str, width_px: float = 2, dashed: bool = False) -> Any:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return pyqtgraph.mkPen(QColor(colour), width=width_px, style=style)


class Chart(QWidget):
    clicked = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self.plot = pyqtgraph.PlotWidget(enableMenu=False)
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.hideButtons()
        self.plot.setMinimumHeight(60)
        self.plot.scene().sigMouseClicked.connect(self._on_click)
        self.caption = yielding(label(role="muted", wrap=False))
        self.caption.setIndent(10)
        self._cursor: Any = None
        self.setLayout(column(self.caption, self.plot, gap_px=0))

    def begin(self, caption: str) -> None:
        self.plot.clear()
        self._cursor = None
        self.caption.setText(caption)
        self.plot.setBackground(theme.now.card)
        self.plot.invertY(False)
        self.plot.enableAutoRange()
        for side in "left", "bottom":
            axis = self.plot.getAxis(side)
            axis.setPen(theme.now.line)
            axis.setTextPen(theme.now.muted)
            axis.setTicks(None)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1)
        self.plot.getAxis("left").setWidth(44)

    def name_ticks(self, side: str, ticks: Sequence[tuple[float, str]]) -> None:
        names = [(at, name[:MOST_NAME_CHARS]) for at, name in ticks]
        self.plot.getAxis(side).setTicks([names])
        if side == "left":
            widths_px = [self.fontMetrics().horizontalAdvance(name) for _, name in names]
            self.plot.getAxis(side).setWidth(max([32, *widths_px]) + 12)

    def lanes(self, names: Sequence[str]) -> None:
        """A row for each name, from the top."""
        self.plot.invertY(True)
        self.plot.setYRange(-0.6, len(names) - 0.4, padding=0)
        fitting = max((self.plot.height() - 24) // self.fontMetrics().height(), 1)
        self.name_ticks("left", list(enumerate(names))[:: math.ceil(len(names) / fitting) or 1])

    def percent_axis(self) -> None:
        self.plot.setYRange(-6, 108, padding=0)
        self.name_ticks("left", [(value, f"{value}%") for value in (0, 50, 100)])

    def curve(self, xs: Any, ys: Any, pen: Any, smooth: bool = True, **options: Any) -> Any:
        item = pyqtgraph.PlotCurveItem(xs, ys, pen=pen, antialias=smooth, **options)
        self.plot.addItem(item)
        return item

    def bars(self, boxes: Sequence[tuple[float, float, float, float, QColor]]) -> None:
        """Each from its left, right, bottom, top and colour."""
        if boxes:
            x0, x1, y0, y1, colours = map(list, zip(*boxes, strict=True))
            edge = stroke(theme.now.card, 1) if len(boxes) < 200 else pyqtgraph.mkPen(None)
            self.plot.addItem(
                pyqtgraph.BarGraphItem(x0=x0, x1=x1, y0=y0, y1=y1, brushes=colours, pen=edge)
            )

    def mark_time(self, x: float | None) -> None:
        if self._cursor is None and x is not None:
            self._cursor = pyqtgraph.InfiniteLine(pen=stroke(theme.now.ink, 2))
            self.plot.addItem(self._cursor, ignoreBounds=True)
        if self._cursor is not None:
            self._cursor.setVisible(x is not None)
            self._cursor.setValue(x or 0)

    def _on_click(self, event: Any) -> None:
        at = self.plot.getViewBox().mapSceneToView(event.scenePos())
        self.clicked.emit(at.x(), at.y())
