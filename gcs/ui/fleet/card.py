"""The selected vehicle in detail, with its orders. Its size is fixed, so they never move."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication, QFrame

from gcs.flight import DroneStatus, Order, Phase
from gcs.flight.wording import last_place_words, link_words
from gcs.station.orders import AIMS
from gcs.ui.fleet.orders import OrderButton, Orders
from gcs.ui.fleet.readings import concern, readings
from gcs.ui.fleet.readout import Readout
from gcs.ui.widgets.basic import button, column, label, plain_tip, row, say, scrolling, set_role

WIDTH_PX, MESSAGE_PX = 340, 46
_ROLES = {"alert": "problem", "warning": "caution", "muted": "muted"}


class DroneCard(QFrame):
    review_asked = Signal()
    closed = Signal()
    carry_on_asked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.readout, self.message, self.orders = Readout(), label(), Orders()
        self.message.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.copy = button("Copy", self._copy, "link", "Copy its last place and time")
        self.close_button = button("Close", self.closed.emit, "link")
        self.retry = button("Try again", lambda: self.orders.given.emit(Order.RETRY), "order")
        self.review = button("Review launch", self.review_asked.emit, "link")
        self.carry_on = button("Carry on", self._carry_on, "order", "End the look now")
        self.part = OrderButton(
            "Fly what fits",
            lambda: self.orders.given.emit(Order.RESUME_PART),
            "Go on as far as the battery allows, then come home",
            guarded=True,
        )
        self.give_up = OrderButton(
            "Give it up",
            lambda: self.orders.given.emit(Order.GIVE_UP),
            "If you know that it is down: call it lost now, and keep no air clear for it",
            guarded=True,
        )
        for guarded in self.part, self.give_up:
            guarded.setFixedWidth(self.fontMetrics().horizontalAdvance(guarded.text()) + 14)
        for widget in self.copy, self.close_button, self.retry, self.review, self.carry_on:
            widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.readout.setLayout(column(None, row(None, self.copy, self.close_button, gap_px=10)))
        for widget in self.copy, self.close_button:
            widget.setStyleSheet("padding: 0")
        self._shown: object = None
        area = scrolling(self.message)
        area.setFixedHeight(MESSAGE_PX)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setStyleSheet("QScrollArea, QScrollArea * { background: transparent }")
        extras = self.retry, self.part, self.give_up, self.carry_on, self.review
        below = row(area, column(*extras, None, gap_px=0))
        self.setLayout(column(self.readout, row(self.orders, None), below, gap_px=4, margin_px=7))
        self.setMinimumWidth(WIDTH_PX)

    @property
    def words(self) -> dict[str, str]:
        return readings(self.readout.drone) if self.readout.drone else {}

    def show_status(
        self,
        drone: DroneStatus,
        colour: QColor,
        reserve: float,
        message: str,
        live: bool,
        waits: bool,
    ) -> None:
        """`waits` says that its launch is on offer, but behind another drone's."""
        readout, before = self.readout, self.readout.drone
        if before is None or before.sysid != drone.sysid:
            for widget in self.part, self.give_up, *self.orders.buttons.values():
                widget.relax()  # a first click was meant for the other drone
        readout.drone, readout.colour, readout.reserve = drone, colour, reserve
        readout.update()
        readout.setToolTip(plain_tip("; ".join(map(link_words, drone.links))))
        text, role = concern(drone)
        text, phase = text or message, drone.phase
        offers = drone.part_offered, drone.looking
        shown = text, role, phase, drone.aloft, live, waits, offers, drone.connected
        if shown == self._shown:
            return
        self._shown, stopped, alone = (
            shown,
            phase is Phase.STOPPED,
            phase in (Phase.IDLE, Phase.ARMED),
        )
        say(self.message, text)
        set_role(self.message, _ROLES[role])
        self.setAccessibleName(f"{drone.id}: {phase}. {text}")
        silent = drone.aloft and not (drone.connected or alone or stopped or phase is Phase.DONE)
        self.give_up.setVisible(live and silent)
        self.part.setVisible(live and drone.part_offered and not silent)
        self.carry_on.setVisible(live and drone.looking and phase is Phase.FLYING and not silent)
        self.review.setVisible(waits)
        self.retry.setVisible(live and stopped and not drone.aloft)
        waiting = not (alone or stopped or phase is Phase.DONE)
        for order, widget in self.orders.buttons.items():
            # One that is not heard may have been armed since.
            flying = (drone.aloft or (alone and not drone.connected)) and (
                order in AIMS or not alone
            )
            widget.setEnabled(
                live and (flying or (waiting and order in (Order.HOLD, Order.RESUME)))
            )

    def _carry_on(self) -> None:
        if self.readout.drone:
            self.carry_on_asked.emit(self.readout.drone.id)

    def _copy(self) -> None:
        if self.readout.drone:
            QApplication.clipboard().setText(last_place_words(self.readout.drone))
