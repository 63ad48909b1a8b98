"""Hold, Land and RTL for a vehicle that no flight has launched."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from gcs.flight import Level, Order
from gcs.flight.airborne.permission import INSIST_S
from mavlink_bridge import Fleet, Mode, Task, Vehicle

AIMS = {Order.HOLD: Mode.HOLD, Order.LAND: Mode.LAND, Order.RTL: Mode.RETURN}
Say = Callable[[int, str, Level], None]  # about a system id


class DirectOrders:
    """An order to all never takes a vehicle from its pilot or a failsafe. One to it alone does."""

    def __init__(self, fleet: Fleet, say: Say) -> None:
        self._fleet, self._say = fleet, say
        self._running: dict[int, tuple[Order, Task[None]]] = {}
        self._ours: dict[int, Mode] = {}
        self._refused: dict[int, tuple[Order, float]] = {}

    def give(self, order: Order, sysid: int, to_all: bool) -> None:
        vehicle = self._fleet.vehicles[sysid]
        if reason := self._why_not(order, vehicle, to_all):
            self._say(sysid, f"{order} was not sent: {reason}", Level.WARNING)
            return
        send = {Order.HOLD: vehicle.hold, Order.LAND: vehicle.land}
        self._running[sysid] = order, send.get(order, vehicle.return_to_launch)()
        self._ours.pop(sysid, None)
        self._say(sysid, f"{order} ordered", Level.INFO)

    def step(self) -> None:
        for sysid, (order, task) in list(self._running.items()):
            if not task.done:
                continue
            del self._running[sysid]
            if task.error:
                self._say(sysid, f"{order} failed: {task.error}", Level.ALERT)
            else:
                self._ours[sysid] = AIMS[order]
        vehicles = self._fleet.vehicles
        self._ours = {n: mode for n, mode in self._ours.items() if vehicles[n].is_in(mode)}

    def is_running(self, sysid: int) -> bool:
        return sysid in self._running

    def _why_not(self, order: Order, vehicle: Vehicle, to_all: bool) -> str | None:
        sysid = vehicle.sysid
        if vehicle.unfit:
            return f"it {vehicle.unfit}"
        if order not in AIMS:
            return "it flies no sortie of a flight; hold, land and rtl can be sent"
        if self._fleet.is_shared(sysid):
            before, at_s = self._refused.pop(sysid, (None, -math.inf))
            if before is order and time.monotonic() - at_s < INSIST_S and not to_all:
                return None
            self._refused[sysid] = order, time.monotonic()
            again = f"Give this one drone the order again within {INSIST_S:g} s to send it"
            return f"{self._fleet.clash(sysid)}, and both would obey. {again}"
        if not vehicle.telemetry.armed and vehicle.mode_is_known:
            return "it is on the ground"
        if not to_all:
            return None
        alone = "order this one drone to send it anyway"
        if not vehicle.mode_is_known:
            return f"it is not heard, and a pilot may have it; {alone}"
        automatic = Mode.MISSION, Mode.STANDBY, Mode.HOLD, self._ours.get(sysid, Mode.HOLD)
        if not any(map(vehicle.is_in, automatic)):
            return f"the pilot or a failsafe has control ({vehicle.mode_name}); {alone}"
        return None
