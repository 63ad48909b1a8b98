"""Step 3: a card for each drone, the orders, the battery plot and the messages."""

from __future__ import annotations

import time
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QHBoxLayout, QPlainTextEdit, QVBoxLayout, QWidget

from gcs.flight import DroneStatus, Event, Level, Order, Phase, Status
from gcs.flight.status import LaunchRequest
from gcs.ui.battery_plot import BatteryPlot
from gcs.ui.setup_panel import swatch
from gcs.ui.widgets import OrderButton, button, label, row, scrolling

MOST_MESSAGES = 2000
_ORDERS = {
    Order.HOLD: ("Hold", "Stop and hover; on the ground, do not launch"),
    Order.RESUME: ("Resume", "Go on with the mission"),
    Order.RECALL: ("Recall", "Come home around the no-fly zones"),
    Order.LAND: ("Land", "Come down right where it is"),
    Order.RTL: ("RTL", "Emergency: straight home, even through no-fly zones"),
}


class Orders(QWidget):
    given = Signal(Order)

    def __init__(self) -> None:
        super().__init__()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        self.buttons = {
            order: OrderButton(
                text, partial(self.given.emit, order), tip, guarded=order is not Order.HOLD
            )
            for order, (text, tip) in _ORDERS.items()
        }
        for widget in self.buttons.values():
            layout.addWidget(widget, 1)


class DroneCard(QFrame):
    confirmed = Signal(int)

    def __init__(self, name: str, place: int) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._request: LaunchRequest | None = None
        mark = label(wrap=False)
        mark.setPixmap(swatch(place))
        self.state, self._figures = label(wrap=False), label(role="muted", wrap=False)
        self._detail, self._summary = label(role="muted"), label(role="warning")
        self.orders = Orders()
        self.retry = button("Try again", lambda: self.orders.given.emit(Order.RETRY))
        self.pad_clear = QCheckBox("The pad is clear")
        self.launch = button("Launch", self._confirm, "primary")
        self.launch.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.pad_clear.toggled.connect(self.launch.setEnabled)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 5, 8, 6)
        layout.setSpacing(3)
        layout.addLayout(
            row(mark, label(name[:24], "heading", wrap=False), self.state, None, self._figures)
        )
        for widget in self._detail, self._summary, self.orders:
            layout.addWidget(widget)
        layout.addLayout(row(self.pad_clear, None, self.launch, self.retry))

    def show_status(self, drone: DroneStatus, live: bool) -> None:
        on_round = drone.round and drone.phase not in (Phase.DONE, Phase.STOPPED)
        self.state.setText(f"{drone.phase}, round {drone.round}" if on_round else str(drone.phase))
        figures = []
        if drone.fix and drone.aloft:
            figures.append(f"{drone.fix.altitude_m:.0f} m above pad")
        if drone.battery_share is not None:
            figures.append(f"{drone.battery_share:.0%}")
        self._figures.setText(" · ".join(figures) if drone.connected or not live else "NO LINK")
        request = drone.request if live else None
        self._detail.setText(drone.detail)
        self._detail.setVisible(
            drone.phase in (Phase.WAITING, Phase.STOPPED, Phase.TAKEN_OVER) and bool(drone.detail)
        )
        if request != self._request:  # a tick is for one launch only
            self._request = request
            self.pad_clear.setChecked(False)
            warnings = [f"Note: {warning}." for warning in request.warnings] if request else []
            self._summary.setText(
                "\n".join([f"Checks passed. {request.summary}.", *warnings]) if request else ""
            )
        self.launch.setEnabled(self.pad_clear.isChecked())
        for widget in self._summary, self.pad_clear, self.launch:
            widget.setVisible(request is not None)
        self.retry.setVisible(live and drone.phase is Phase.STOPPED)
        self.orders.setVisible(
            live and request is None and drone.phase not in (Phase.DONE, Phase.STOPPED)
        )

    def _confirm(self) -> None:
        if self._request:
            self.confirmed.emit(self._request.ticket)


class FlyPanel(QWidget):
    ordered = Signal(Order, object)  # to a drone's id, or to None for all
    confirmed = Signal(int)
    replan_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.cards: dict[str, DroneCard] = {}
        self.headline = label("Not flying. Make a plan, then press Fly.", "heading")
        self.replan = button(
            "Replan", self.replan_asked.emit, tip="Plan what is undone, with any new targets"
        )
        self.replan.setEnabled(False)
        holder = QWidget()
        self._cards = QVBoxLayout(holder)
        self._cards.setContentsMargins(0, 0, 0, 0)
        self._cards.setSpacing(4)
        self._cards.addStretch()
        self.plot = BatteryPlot()
        self.messages = QPlainTextEdit(readOnly=True, maximumBlockCount=MOST_MESSAGES)
        self.messages.setMinimumHeight(60)
        top = row(self.headline, self.replan)
        top.setStretch(0, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        for widget, stretch in (scrolling(holder), 8), (self.plot, 5), (self.messages, 4):
            widget.setSizePolicy(
                widget.sizePolicy().horizontalPolicy(), widget.sizePolicy().Policy.Ignored
            )
            layout.addWidget(widget, stretch)

    def start(self, status: Status) -> None:
        for card in self.cards.values():
            card.hide()
            card.deleteLater()
        self.cards = {
            drone.id: DroneCard(drone.id, place) for place, drone in enumerate(status.drones)
        }
        for place, (name, card) in enumerate(self.cards.items()):
            card.orders.given.connect(
                lambda order, name=name: self.ordered.emit(Order(order), name)
            )
            card.confirmed.connect(self.confirmed)
            self._cards.insertWidget(place, card)
        self.plot.start(status)
        self.messages.clear()

    def show_status(self, status: Status, live: bool) -> None:
        for drone in status.drones:
            self.cards[drone.id].show_status(drone, live)
        self.headline.setText(f"{len(status.served)} of {status.wanted} targets served")
        self.replan.setEnabled(live and not status.replanning)
        self.plot.add(status)

    def show_event(self, event: Event) -> None:
        mark = "" if event.level is Level.INFO else f"{event.level.upper()} "
        self.messages.appendPlainText(f"{time.strftime('%H:%M:%S')}  {mark}{event}")
