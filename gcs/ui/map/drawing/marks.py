"""A flight's marks on the map, as flags. A state is told by its words as well as its colour."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPolygonF

from gcs.flight.history.marks import Mark, MarkState
from gcs.ui.map.drawing.canvas import Canvas, pen
from gcs.ui.map.drawing.scene import nearest, world_of
from gcs.ui.map.viewport import Viewport
from gcs.ui.widgets import theme

POLE_PX, PICK_PX = 24, 14
_FLAG = QPolygonF([QPointF(0, -POLE_PX), QPointF(16, 6 - POLE_PX), QPointF(0, 12 - POLE_PX)])


class MarkLayer:
    def __init__(self, repaint: Callable[[], None]) -> None:
        self._repaint, self.selected = repaint, ""
        self.marks: Sequence[Mark] = ()

    def show(self, marks: Sequence[Mark], selected: str) -> None:
        self.marks, self.selected = marks, selected
        self._repaint()

    def at(self, view: Viewport, x_px: float, y_px: float) -> str:
        feet = view.to_screen(world_of(self.marks))
        index = nearest(feet, x_px - 3, y_px + POLE_PX / 2, PICK_PX)
        return "" if index is None else self.marks[index].id

    def paint(self, canvas: Canvas) -> None:
        if not self.marks:
            return
        painter, look, world = canvas.painter, theme.now, world_of(self.marks)
        colours = {
            MarkState.OPEN: theme.SELECTED,
            MarkState.CLUE: look.accent,
            MarkState.FOUND: look.danger,
            MarkState.DISMISSED: look.card,
        }
        places = zip(self.marks, canvas.view.to_screen(world).tolist(), strict=True)
        for (mark, (x, y)), seen in zip(places, canvas.on_screen(world), strict=True):
            if not seen:
                continue
            foot, chosen = QPointF(x, y), mark.id == self.selected
            painter.setPen(pen(look.ink, 1))
            painter.setBrush(theme.faint(theme.SELECTED, 150) if chosen else QColor(look.ink))
            painter.drawEllipse(foot, *[9 if chosen else 2] * 2)
            for colour, width_px in (look.card, 4), (look.ink, 1.5):
                painter.setPen(pen(colour, width_px))
                painter.setBrush(QColor(colours[mark.state]))
                painter.drawLine(foot, foot - QPointF(0, POLE_PX))
                painter.drawPolygon(_FLAG.translated(foot))
            ink = look.muted if mark.state is MarkState.DISMISSED else look.ink
            canvas.text(x + 19, y + 6 - POLE_PX, f"{mark.id} {mark.state}", ink)
