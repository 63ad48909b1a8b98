"""The selected vehicle's figures and attitude. They change too often to be laid out."""

from __future__ import annotations

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QWidget

from gcs.flight import DroneStatus
from gcs.ui.fleet.readings import is_low, readings
from gcs.ui.map.drawing.canvas import pen
from gcs.ui.widgets import theme
from mavlink_bridge.telemetry import Attitude

LINE_PX, BALL_PX, PITCH_PX_PER_DEG = 17, 54, 0.8
SKY, EARTH, WINGS = "#4f9fe0", "#8a5a2b", "#ffe14d"


def write(
    painter: QPainter, box: QRectF, text: str, colour: str, right: bool = False, bold: bool = False
) -> int:
    """One line, cut short to fit. Returns its width."""
    font = painter.font()
    font.setBold(bold)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    metrics, flags = painter.fontMetrics(), Qt.AlignmentFlag
    fitted = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(
        box, flags.AlignVCenter | (flags.AlignRight if right else flags.AlignLeft), fitted
    )
    return metrics.horizontalAdvance(fitted)


class Readout(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.drone: DroneStatus | None = None
        self.colour, self.reserve = QColor(), 0.0
        self.setFixedHeight(6 * LINE_PX + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        if (drone := self.drone) is None:
            return
        look, words, low = theme.now, readings(drone), is_low(drone, self.reserve)
        stale, short = not words["link"], bool(drone.outlook and drone.outlook.falls_short)
        ink, beside_px = look.muted if stale else look.ink, BALL_PX + 8
        gps = look.muted if drone.gps_fix_type > 2 else look.danger
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self.colour)
            painter.drawEllipse(QRectF(0, 2.5, 12, 12))
            self._paint_battery(painter, drone, look.muted if stale else look.danger if low else "")
            ball = QRectF(0, LINE_PX + 3, BALL_PX, BALL_PX)
            _paint_attitude(painter, ball, None if stale else drone.attitude)
            # Each line's left edge, and its two ends, each as words, colour and boldness.
            lines = [
                (18, (drone.id, look.ink, True), words["state"], look.danger if stale else ink),
                (beside_px, (words["mode"], ink, False), "", ink),
                (beside_px, (words["gps"], gps, False), words["link"], look.muted),
                (
                    beside_px,
                    (words["battery"], look.danger if low else ink, low),
                    words["home"],
                    ink,
                ),
                (
                    0,
                    (words["outlook"], look.danger if short else ink, short),
                    words["progress"],
                    ink,
                ),
                (0, (words["place"], look.ink if stale else look.muted, stale), "", ink),
            ]
            for number, (left_px, (text, colour, bold), end, shade) in enumerate(lines):
                top_px = number * LINE_PX + 8 * (number > 3)
                box = QRectF(left_px, top_px, self.width() - left_px, LINE_PX)
                used_px = write(painter, box, end, shade, right=True, bold=stale and not number)
                write(painter, box.adjusted(0, 0, -used_px - 6, 0), text, colour, bold=bold)

    def _paint_battery(self, painter: QPainter, drone: DroneStatus, colour: str) -> None:
        look, left_px = theme.now, BALL_PX + 8
        bar = QRectF(left_px, 4 * LINE_PX + 1, self.width() - left_px, 5)
        for part, shade in (
            (1, look.line),
            (min(drone.battery_share or 0, 1), colour or look.accent),
        ):
            painter.setBrush(QColor(shade))
            painter.drawRoundedRect(QRectF(bar.x(), bar.y(), bar.width() * part, 5), 2.5, 2.5)
        planned = drone.planned_share if drone.aloft else None
        for mark, shade in (self.reserve or None, look.card), (planned, look.ink):
            if mark is not None:
                x_px = left_px + bar.width() * min(max(mark, 0), 1)
                painter.fillRect(QRectF(x_px - 1, bar.top() - 2, 2, 9), QColor(shade))


def _paint_attitude(painter: QPainter, box: QRectF, attitude: Attitude | None) -> None:
    """One that is not known is an empty ring, never a level horizon."""
    radius_px, ball = box.width() / 2, QPainterPath()
    ball.addEllipse(box)
    painter.save()
    if attitude:
        painter.setClipPath(ball)
        painter.translate(box.center())
        painter.save()
        painter.rotate(-attitude.roll_deg)
        painter.translate(0, attitude.pitch_deg * PITCH_PX_PER_DEG)
        painter.fillRect(QRectF(-200, -200, 400, 200), QColor(SKY))
        painter.fillRect(QRectF(-200, 0, 400, 200), QColor(EARTH))
        painter.setPen(pen("white", 1))
        for degrees, half_px in (-20, 8), (-10, 4), (0, 100), (10, 4), (20, 8):
            y_px = degrees * PITCH_PX_PER_DEG
            painter.drawLine(QLineF(-half_px, y_px, half_px, y_px))
        painter.restore()
        painter.setPen(pen(WINGS, 2.5))
        for side in -1, 1:
            painter.drawLine(QLineF(side * 6, 0, side * 0.7 * radius_px, 0))
        painter.drawPoint(0, 0)
    else:
        painter.setPen(QColor(theme.now.muted))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "?")
    painter.restore()
    painter.strokePath(ball, pen(theme.now.line, 1.5))
