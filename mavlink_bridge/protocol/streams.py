"""Asks a vehicle for the telemetry that the station needs, and again for whatever stays away."""

from __future__ import annotations

import math
from collections import Counter

from mavlink_bridge.dialect import Message, mav
from mavlink_bridge.protocol.exchanges import Target
from mavlink_bridge.telemetry import Telemetry

CHECK_S, QUIET_S, EAGER_CHECKS = 2.0, 3.0, 15
ATTITUDE_HZ = 4
RATES_HZ = {
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 4,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 1,
    mav.MAVLINK_MSG_ID_BATTERY_STATUS: 1,
    mav.MAVLINK_MSG_ID_GPS_RAW_INT: 1,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT: 1,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 1,
    mav.MAVLINK_MSG_ID_VIBRATION: 0.5,
    mav.MAVLINK_MSG_ID_HOME_POSITION: 0.5,
    mav.MAVLINK_MSG_ID_ADSB_VEHICLE: 4,  # one aircraft each, and nothing under an empty sky
}


def request(target: Target, kind: int) -> Message:
    """Asks for one message, once."""
    return _command(target, mav.MAV_CMD_REQUEST_MESSAGE, kind, 0)


def _command(target: Target, command: int, first: float, second: float) -> Message:
    return mav.MAVLink_command_long_message(*target, command, 0, first, second, 0, 0, 0, 0, 0)


class Streams:
    def __init__(self, target: Target, telemetry: Telemetry) -> None:
        self._target, self._telemetry = target, telemetry
        self._misses: Counter[int] = Counter()
        self._attitude = False
        self.start_over()

    def start_over(self) -> None:
        """Each of a vehicle's ports has rates of its own."""
        self._checked_s, self._boot = -math.inf, -1

    def want_attitude(self, wanted: bool) -> list[Message]:
        """When it is no longer wanted, it goes back to the vehicle's own rate."""
        if wanted == self._attitude:
            return []
        self._attitude, kind = wanted, mav.MAVLINK_MSG_ID_ATTITUDE
        self._misses[kind], interval_us = 0, 1e6 / ATTITUDE_HZ * wanted
        return [_command(self._target, mav.MAV_CMD_SET_MESSAGE_INTERVAL, kind, interval_us)]

    def requests(self, estimator_message: int, now_s: float) -> list[Message]:
        if now_s - self._checked_s <= CHECK_S:
            return []
        telemetry, fresh_start = self._telemetry, self._boot != self._telemetry.reboots
        self._checked_s, self._boot = now_s, telemetry.reboots
        if fresh_start:
            self._misses.clear()
        asked, more = [], {mav.MAVLINK_MSG_ID_ATTITUDE: ATTITUDE_HZ} if self._attitude else {}
        for kind, rate_hz in (RATES_HZ | {estimator_message: 1} | more).items():
            if not fresh_start and telemetry.age_s(kind, now_s) < QUIET_S:
                self._misses[kind] = 0
            elif self._is_due(kind):
                interval = mav.MAV_CMD_SET_MESSAGE_INTERVAL, kind, 1e6 / rate_hz
                asked.append(_command(self._target, *interval))
        if telemetry.version is None and self._is_due(mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION):
            asked.append(request(self._target, mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION))
        return asked

    def _is_due(self, kind: int) -> bool:
        """Rarely in the end, but never not at all: the vehicle may not have heard us yet."""
        self._misses[kind] += 1
        return self._misses[kind] < EAGER_CHECKS or self._misses[kind] % EAGER_CHECKS == 0
