"""Every vehicle that is shown, of a flight or not, and the one that is selected."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from gcs.flight import DroneStatus, Event
from gcs.ui.fleet.card import WIDTH_PX, DroneCard
from gcs.ui.fleet.rows import ROW_PX, FleetRows
from gcs.ui.map.drawing.motion import colour_of, marker_of
from gcs.ui.map.drawing.scene import world_of
from gcs.ui.map.view import MapView
from gcs.ui.widgets.basic import column, framed, scrolling
from mavlink_bridge.telemetry.traffic import Aircraft

EDGE_PX, CREDIT_PX, CLEAR_PX = 8, 24, 35
LEAST_DOCK_PX = 560  # of the panel; below this the card would leave no room for a launch


class FleetView(QObject):
    """Only the operator changes the selection, so an order goes to the drone that it was for.

    The card stands over the rows in step 3. Elsewhere, and in a low window, it floats on the map.
    """

    ordered = Signal(object, int)  # an order, and a system id
    selection_changed = Signal(int)
    review_asked = Signal(str)

    def __init__(self, map_view: MapView) -> None:
        super().__init__(map_view)
        self._map, self.selected = map_view, 0
        self._flying: Sequence[DroneStatus] = ()
        self._others: Sequence[DroneStatus] = ()
        self._messages: dict[str | None, str] = {}
        self._flight_is_live = self._others_are_live = self._docked = self._opened = False
        self._offered = ""
        self.rows, self.card, self.dock = FleetRows(self._style), DroneCard(), framed(column())
        self.list = scrolling(framed(column(self.rows, None)))
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setMinimumHeight(2 * ROW_PX)
        self.card.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.card.setCursor(Qt.CursorShape.ArrowCursor)
        self.card.setParent(map_view)
        self.card.hide()
        self.card.orders.given.connect(lambda order: self.ordered.emit(order, self.selected))
        self.card.review_asked.connect(self._review)
        self.card.closed.connect(self.close_card)
        self.rows.chosen.connect(self.select)
        self.rows.stepped.connect(self.step)
        map_view.vehicle_clicked.connect(self._on_map_click)
        map_view.installEventFilter(self)

    @property
    def drones(self) -> list[DroneStatus]:
        return [*self._flying, *self._others]

    def show_flight(self, drones: Sequence[DroneStatus], live: bool, offered: str = "") -> None:
        self._flying, self._flight_is_live, self._offered = drones, live, offered
        flying = {drone.sysid for drone in drones}
        self._others = [drone for drone in self._others if drone.sysid not in flying]
        self._refresh()

    def show_others(
        self, drones: Sequence[DroneStatus], live: bool, traffic: Sequence[Aircraft] = ()
    ) -> None:
        self._others, self._others_are_live = drones, live
        self._map.live.show_vehicles([m for drone in drones if (m := marker_of(drone))], traffic)
        self._refresh()

    def show_event(self, event: Event) -> None:
        # A live card shows the alarms that stand, so their first words would only go stale.
        self._messages[event.drone] = "" if event.alarm else event.text

    def forget_events(self) -> None:
        self._messages = {}

    def forget_selection(self) -> None:
        self.selected, self._opened = 0, False

    def select(self, sysid: int) -> None:
        self.selected, self._opened = sysid, True
        self.selection_changed.emit(sysid)
        self._refresh()
        index = next((n for n, drone in enumerate(self.drones) if drone.sysid == sysid), 0)
        self.list.ensureVisible(0, index * ROW_PX + ROW_PX // 2, 0, ROW_PX)
        self._uncover()

    def step(self, by: int) -> None:
        if sysids := [drone.sysid for drone in self.drones]:
            shown = self.selected in sysids and self.card.isVisible()
            self.select(sysids[(sysids.index(self.selected) + by) % len(sysids) if shown else 0])

    def open_card(self) -> None:
        self._opened = True
        self._refresh()
        self._uncover()

    def close_card(self) -> None:
        self._opened = False
        self._refresh()

    def place_card(self, panel: QWidget) -> None:
        docked = panel.isVisible() and panel.height() >= LEAST_DOCK_PX
        if docked != self._docked and (layout := self.dock.layout()):
            self._docked, self._opened = docked, False
            layout.addWidget(self.card) if docked else self.card.setParent(self._map)
            self.card.close_button.setVisible(not docked)
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.Resize:
            self._float()
        return False

    def _refresh(self) -> None:
        drones = self.drones
        if drones and not self.selected:
            self.selected = drones[0].sysid
            self.selection_changed.emit(self.selected)
        drone = next((drone for drone in drones if drone.sysid == self.selected), None)
        shown = drone is not None and (self._docked or self._opened)
        self.rows.show_drones(drones, self.selected)
        self._map.live.select(drone.id if drone and shown else "")
        if drone:
            live = self._others_are_live if drone in self._others else self._flight_is_live
            waits = bool(live and drone.request and self._offered not in ("", drone.id))
            message = self._messages.get(drone.id, "")
            self.card.show_status(drone, *self._style(drone), message, live, waits)
        if shown == self.card.isHidden():
            self.card.setVisible(shown)
            self._float()
        self.dock.setVisible(shown and self._docked)

    def _float(self) -> None:
        if not self._docked:
            self.card.resize(WIDTH_PX, self.card.sizeHint().height())
            top_px = max(self._map.height() - self.card.height() - CREDIT_PX, 0)
            self.card.move(self._map.width() - WIDTH_PX - EDGE_PX, top_px)
            self.card.stackUnder(self._map.findChildren(QWidget)[0])  # alerts stay on top

    def _uncover(self) -> None:
        """Slide the map if the card has come up over its own drone."""
        drone, view, box = self.card.readout.drone, self._map.view, self.card.geometry()
        if drone and drone.fix and not self._docked and self.card.isVisible():
            ((x_px, y_px),) = view.to_screen(world_of([drone.fix])).tolist()
            if box.adjusted(-CLEAR_PX, -CLEAR_PX, 0, 0).contains(round(x_px), round(y_px)):
                self._map.look(view.panned(box.left() - 2 * CLEAR_PX - x_px, 0))

    def _style(self, drone: DroneStatus) -> tuple[QColor, float]:
        scene = self._map.scene
        return colour_of(scene, drone.id), scene.reserves.get(drone.id, 0.0)

    def _on_map_click(self, name: str) -> None:
        if sysid := next((drone.sysid for drone in self.drones if drone.id == name), 0):
            self.select(sysid)

    def _review(self) -> None:
        if self.card.readout.drone:
            self.review_asked.emit(self.card.readout.drone.id)
