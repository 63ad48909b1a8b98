"""Messages over the map. An alert blinks, sounds, and stays until it is acknowledged.

An alarm stands for as long as its condition does. Acknowledging it only quiets it.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from gcs.ui.widgets.basic import button, column, drop_focus, framed, label, row, say, set_role
from planners.model.schema import first_few

MOST_ALERTS_SHOWN, MOST_ALERTS, MOST_CHARS = 3, 200, 500
BLINK_MS, INFO_MS = 600, 12_000
CROSS_PX = 18


class _Message(QLabel):
    """Any click closes it; the cross says so."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setToolTip("Click to close")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setStyleSheet(f"QLabel {{ padding-right: {CROSS_PX + 10}px; }}")

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        x_px, y_px = self.width() - CROSS_PX, 14
        with QPainter(self) as painter:
            for slope_px in -4, 4:
                painter.drawLine(x_px - 4, y_px - slope_px, x_px + 4, y_px + slope_px)


class Notice(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.text, self.alert, self._alerts = _Message(), label(role="alert"), list[str]()
        self.acknowledge = button("Acknowledge", self._acknowledge, "major", "F8")
        self.acknowledge.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._alarm = framed(layout := row(self.alert, self.acknowledge, margin_px=4), "alarm")
        layout.setStretch(0, 1)
        self._alarms: dict[Hashable, tuple[str, bool]] = {}
        self._acknowledged: set[Hashable] = set()
        self.standing = label(role="warning")
        self.setLayout(column(self._alarm, self.standing, self.text, gap_px=4))
        self._blink = QTimer(self, interval=BLINK_MS)
        self._blink.timeout.connect(self._flash)
        self._fade = QTimer(self, singleShot=True, interval=INFO_MS)
        self._fade.timeout.connect(self.relax)
        self._show_alerts()
        self.relax()

    def say(self, text: str, role: str = "info") -> None:
        text = text if len(text) <= MOST_CHARS else text[:MOST_CHARS] + "…"
        if role == "alert":
            if not self._alerts:
                QApplication.beep()
            QApplication.alert(self.window())
            self._alerts = list(dict.fromkeys([*self._alerts, text]))[-MOST_ALERTS:]
            self._show_alerts()
        else:
            set_role(self.text, role)
            say(self.text, text)
            self._fade.start() if role == "info" else self._fade.stop()
        self.show()

    def show_alarms(self, alarms: Mapping[Hashable, tuple[str, bool]]) -> None:
        """All that stand now, each with its words and whether it is an alert."""
        if alarms == self._alarms:
            return
        before, self._alarms = self._sounding(), dict(alarms)
        self._acknowledged &= {key for key, (_, alert) in alarms.items() if alert}
        if self._sounding().keys() - before.keys():
            QApplication.beep()
            QApplication.alert(self.window())
        self._show_alerts()

    def relax(self) -> None:
        """Drop the message, but no alert."""
        say(self.text, "")
        self.setVisible(bool(self._alerts or self._alarms))

    def forget(self) -> None:
        """Also the alerts, for another job or a replay. An alarm that stands is not forgotten."""
        self._alerts = []
        self._show_alerts()
        self.relax()

    def withdraw(self, text: str) -> None:
        if self.text.text() == text:
            self.relax()

    def drop_info(self) -> None:
        if self.text.property("role") == "info":
            self.relax()

    def drop_warning(self) -> None:
        """For when the operator has acted, so that what it says may no longer be true."""
        if self.text.property("role") == "warning":
            self.relax()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.relax()

    def _acknowledge(self) -> None:
        """Only those that were on show; any others come up next."""
        keys = list(self._sounding())[:MOST_ALERTS_SHOWN]
        self._acknowledged.update(keys)
        del self._alerts[max(len(self._alerts) - MOST_ALERTS_SHOWN + len(keys), 0) :]
        self._show_alerts()

    def _sounding(self) -> dict[Hashable, str]:
        alarms = self._alarms.items()
        return {
            key: text for key, (text, alert) in alarms if alert and key not in self._acknowledged
        }

    def _show_alerts(self) -> None:
        sounding = self._sounding()
        loud = [*sounding.values(), *reversed(self._alerts)]
        say(self.alert, _few(loud))
        if not loud:
            drop_focus(self)
        self._alarm.setVisible(bool(loud))
        say(self.standing, _few([t for key, (t, _) in self._alarms.items() if key not in sounding]))
        if bool(loud) != self._blink.isActive():
            self._blink.start() if loud else self._blink.stop()
        self.setVisible(bool(self._alerts or self._alarms or self.text.text()))

    def _flash(self) -> None:
        set_role(self._alarm, "alarm" if self._alarm.property("role") == "flash" else "flash")


def _few(lines: list[str]) -> str:
    return "\n".join(first_few(lines, MOST_ALERTS_SHOWN))
