"""A line for each vehicle. Only those in view are painted."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gcs.flight import DroneStatus, Phase
from gcs.ui.fleet.readings import concern, is_low, state_words
from gcs.ui.fleet.readout import write
from gcs.ui.map.drawing.canvas import pen
from gcs.ui.map.drawing.motion import staleness
from gcs.ui.widgets import theme
from gcs.units.quantities import length_text

ROW_PX, NAME_PX, HEIGHT_PX, BATTERY_PX = 21, 92, 52, 44
Style = Callable[[DroneStatus], tuple[QColor, float]]  # its colour and its reserve
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


def row_words(drone: DroneStatus) -> tuple[str, str]:
    """Its state, or what matters more than that; and the role that goes with it."""
    if staleness(drone.link_age_s, drone.connected):
        return state_words(drone), "alert"
    text, role = concern(drone)
    if drone.request:
        return "ready: confirm its launch", "warning"
    if drone.phase in (Phase.STOPPED, Phase.TAKEN_OVER):
        return f"{drone.phase}: {drone.detail}", "alert" if role == "alert" else "warning"
    if drone.gps_fix_type < 3 and not text:
        return f"{drone.phase}, no GPS fix", "warning"
    mode = f", {drone.mode}" * (drone.phase is Phase.ARMED)
    return text.partition("\n")[0] or state_words(drone) + mode, role


class FleetRows(QWidget):
    chosen = Signal(int)  # a system id
    stepped = Signal(int)

    def __init__(self, style: Style) -> None:
        super().__init__()
        self.drones: Sequence[DroneStatus] = ()
        self._style, self._selected = style, 0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Drones")
        self.setFixedHeight(0)

    def show_drones(self, drones: Sequence[DroneStatus], selected: int) -> None:
        if len(drones) != len(self.drones):
            self.setFixedHeight(ROW_PX * len(drones))
        self.drones, self._selected = drones, selected
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if 0 <= (index := int(event.position().y() // ROW_PX)) < len(self.drones):
            self.chosen.emit(self.drones[index].sysid)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS:
            self.stepped.emit(_STEPS[Qt.Key(event.key())])
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        first, last = (y_px // ROW_PX for y_px in (event.rect().top(), event.rect().bottom()))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, drone in enumerate(self.drones[first : last + 1], first):
                self._paint(painter, QRectF(0, index * ROW_PX, self.width(), ROW_PX), drone)

    def _paint(self, painter: QPainter, box: QRectF, drone: DroneStatus) -> None:
        look, (colour, reserve), (text, role) = theme.now, self._style(drone), row_words(drone)
        if drone.sysid == self._selected:
            painter.setPen(pen(look.accent, 2 if self.hasFocus() else 0.5))
            painter.setBrush(QColor(look.tint))
            painter.drawRoundedRect(box.adjusted(1, 1, -1, -1), 4, 4)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawEllipse(QRectF(5, box.center().y() - 5, 10, 10))
        write(
            painter,
            box.adjusted(20, 0, NAME_PX - 4 - box.width(), 0),
            drone.id,
            look.ink,
            bold=True,
        )
        ink = look.muted if staleness(drone.link_age_s, drone.connected) else look.ink
        share, low = drone.battery_share, is_low(drone, reserve)
        battery = "?" if share is None else f"{share:.0%}"
        write(painter, box.adjusted(0, 0, -6, 0), battery, look.danger if low else ink, True, low)
        right_px = BATTERY_PX
        if drone.fix and drone.aloft:
            write(
                painter,
                box.adjusted(0, 0, -right_px, 0),
                length_text(
                    drone.fix.altitude_m if drone.above_ground_m is None else drone.above_ground_m
                ),
                ink,
                True,
            )
            right_px += HEIGHT_PX
        shade = {"alert": look.danger, "warning": look.caution}.get(role, look.ink)
        write(painter, box.adjusted(NAME_PX, 0, -right_px, 0), text, shade, bold=role != "muted")
