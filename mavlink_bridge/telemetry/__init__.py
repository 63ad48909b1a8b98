"""What a vehicle reports of itself, of its camera and of other aircraft."""

from mavlink_bridge.telemetry.state import (
    LINK_LOST_S,
    Attitude,
    Fix,
    Home,
    Reached,
    Report,
    StatusText,
    Telemetry,
    unique_id,
)

__all__ = [
    "LINK_LOST_S",
    "Attitude",
    "Fix",
    "Home",
    "Reached",
    "Report",
    "StatusText",
    "Telemetry",
    "unique_id",
]
