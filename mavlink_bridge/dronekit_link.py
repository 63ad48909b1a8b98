"""Runs the bridge's verified upload over a connection that DroneKit owns.

DroneKit's own upload neither resends nor waits for the vehicle's verdict.
"""

from __future__ import annotations

import contextlib
import queue
import time
from collections.abc import Sequence
from typing import Any

from mavlink_bridge.autopilots import is_autopilot
from mavlink_bridge.dialect import Message
from mavlink_bridge.errors import BridgeError, NoAnswer
from mavlink_bridge.items import MissionItem
from mavlink_bridge.protocol.exchanges import PATIENCE_S
from mavlink_bridge.vehicle import Vehicle


def upload_through_dronekit(connection: Any, sysid: int, items: Sequence[MissionItem]) -> None:
    """`connection` is a `dronekit.Vehicle` that was opened as system 255, which is its default."""
    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def listen(_vehicle: Any, _name: str, message: Message) -> None:
        inbox.put(message)

    connection.add_message_listener("*", listen)
    try:
        heartbeat = _first_heartbeat(inbox)
        vehicle = Vehicle(heartbeat, connection.send_mavlink, time.monotonic())
        vehicle.receive(heartbeat, time.monotonic())
        if vehicle.sysid != sysid:
            raise BridgeError(
                f"the sortie is for system {sysid}, but this is system {vehicle.sysid}"
            )
        if vehicle.telemetry.armed:
            raise BridgeError(f"system {sysid} is armed, so its mission was left alone")
        task = vehicle.upload_mission(items)
        while not task.done:
            with contextlib.suppress(queue.Empty):
                message = inbox.get(timeout=0.01)
                if (message.get_srcSystem(), message.get_srcComponent()) == (sysid, vehicle.compid):
                    vehicle.receive(message, time.monotonic())
            vehicle.tick(time.monotonic())
        task.result()
    finally:
        connection.remove_message_listener("*", listen)


def _first_heartbeat(inbox: queue.SimpleQueue[Message]) -> Message:
    deadline_s = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline_s:
        with contextlib.suppress(queue.Empty):
            if is_autopilot(message := inbox.get(timeout=0.1)):
                return message
    raise NoAnswer("no heartbeat comes through DroneKit")
