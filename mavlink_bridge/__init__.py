"""Links, vehicles and mission transfer over MAVLink. It knows missions, not plans."""

from mavlink_bridge.autopilots import Mode, Settings
from mavlink_bridge.autopilots.settings import Change
from mavlink_bridge.errors import BridgeError, Interrupted, LinkError, NoAnswer, Refused
from mavlink_bridge.fleet import Fleet
from mavlink_bridge.items import (
    MissionItem,
    change_speed,
    fence_polygon,
    land,
    point_camera,
    record_video,
    take_picture,
    takeoff,
    trigger_every,
    waypoint,
)
from mavlink_bridge.links.codec import signing_key
from mavlink_bridge.links.transports import serial_ports
from mavlink_bridge.protocol.tasks import Task
from mavlink_bridge.telemetry import Fix
from mavlink_bridge.telemetry.camera import Picture
from mavlink_bridge.vehicle import Vehicle

__all__ = [
    "BridgeError",
    "Change",
    "Fix",
    "Fleet",
    "Interrupted",
    "LinkError",
    "MissionItem",
    "Mode",
    "NoAnswer",
    "Picture",
    "Refused",
    "Settings",
    "Task",
    "Vehicle",
    "change_speed",
    "fence_polygon",
    "land",
    "point_camera",
    "record_video",
    "serial_ports",
    "signing_key",
    "take_picture",
    "takeoff",
    "trigger_every",
    "waypoint",
]
