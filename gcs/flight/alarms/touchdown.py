"""A landing that does not end. ArduCopter does not notice the ground while it leans on a wind."""

from __future__ import annotations

from collections.abc import Iterator

from gcs.flight.status import Alarm, Level
from mavlink_bridge.telemetry import Fix

STILL_MPS, STILL_S = 0.15, 15.0


class Touchdown:
    def __init__(self) -> None:
        self._still_since_s: float | None = None

    def alarms(self, fix: Fix, landing: bool) -> Iterator[Alarm]:
        if not landing or abs(fix.climb_mps) > STILL_MPS:
            self._still_since_s = None
        elif self._still_since_s is None:
            self._still_since_s = fix.boot_s
        elif fix.boot_s - self._still_since_s >= STILL_S:
            text = (
                "its landing has stopped and its motors still run. Keep clear; "
                "if it is on the ground, disarm it with its transmitter"
            )
            yield Alarm("landing", Level.ALERT, text)
