"""What a vehicle has said about itself, kept straight when packets come late or twice."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

from mavlink_bridge.dialect import Message, mav

METRES_PER_DEGREE = 111_195.0
FASTEST_MPS = 40.0
GPS_NOISE_M = 3.0
LATE_WINDOW_S = 1.0
CLASH_MEMORY_S = 10.0
_ESTIMATE_GOOD = (
    mav.EKF_ATTITUDE | mav.EKF_VELOCITY_HORIZ | mav.EKF_POS_HORIZ_ABS | mav.EKF_POS_VERT_ABS
)


@dataclass(frozen=True)
class Fix:
    """One position report. `boot_s` is the vehicle's clock, which a simulator may speed up."""

    boot_s: float
    lat: float
    lon: float
    altitude_m: float  # above home
    speed_mps: float
    climb_mps: float
    heading_deg: float

    @classmethod
    def from_message(cls, message: Message) -> Fix:
        return cls(
            boot_s=message.time_boot_ms / 1e3,
            lat=message.lat / 1e7,
            lon=message.lon / 1e7,
            altitude_m=message.relative_alt / 1e3,
            speed_mps=math.hypot(message.vx, message.vy) / 100,
            climb_mps=-message.vz / 100,
            heading_deg=message.hdg / 100 % 360,
        )

    def metres_to(self, other: Fix) -> float:
        east_deg = (other.lon - self.lon + 180) % 360 - 180
        east_deg *= math.cos(math.radians(self.lat))
        return math.hypot(east_deg, other.lat - self.lat) * METRES_PER_DEGREE


@dataclass(frozen=True)
class Reached:
    seq: int


@dataclass(frozen=True)
class StatusText:
    severity: int
    text: str

    @property
    def is_warning(self) -> bool:
        return bool(self.severity <= mav.MAV_SEVERITY_WARNING)


Report = Fix | Reached | StatusText


class Telemetry:
    """The latest state. Times named `heard` are on the station's clock."""

    def __init__(self) -> None:
        self.heard_s = self.heartbeat_heard_s = self.fix_heard_s = -math.inf
        self.armed = False
        self.custom_mode = 0
        self.fix: Fix | None = None
        self.in_air: bool | None = None
        self.battery_share: float | None = None
        self.battery_volts: float | None = None
        self.gps_fix_type = 0
        self.satellites = 0
        self.estimator_ok = False
        self.prearm_ok = True
        self.mission_seq: int | None = None
        self.reboots = 0
        self.reports: deque[Report] = deque(maxlen=10_000)
        self.last_heard_s: dict[int, float] = {}
        self._counter = 0
        self._counters: dict[int, int] = {}
        self._rival: Fix | None = None
        self._jumps_s: deque[float] = deque(maxlen=4)

    def two_voices(self, now_s: float) -> bool:
        """Whether positions keep jumping, as when two vehicles share a system id."""
        full = len(self._jumps_s) == self._jumps_s.maxlen
        return full and now_s - self._jumps_s[0] < CLASH_MEMORY_S

    def update(self, message: Message, now_s: float) -> None:
        name = message.get_type()
        if name == "GLOBAL_POSITION_INT":
            self._watch_for_a_twin(Fix.from_message(message), now_s)
        age = self._lateness(message, now_s)
        self.heard_s = self.last_heard_s[message.get_msgId()] = now_s
        if name == "MISSION_ITEM_REACHED":
            self.reports.append(Reached(message.seq))
        elif name == "STATUSTEXT":
            text = "".join(char for char in message.text if char.isprintable())
            self.reports.append(StatusText(message.severity, text))
        elif not age:
            self._take_state(name, message, now_s)

    def _take_state(self, name: str, message: Message, now_s: float) -> None:
        if name == "GLOBAL_POSITION_INT":
            self._take_fix(Fix.from_message(message), now_s)
        elif name == "HEARTBEAT":
            self.heartbeat_heard_s, self.custom_mode = now_s, message.custom_mode
            self.armed = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
        elif name == "SYS_STATUS":
            percent, millivolts = message.battery_remaining, message.voltage_battery
            self.battery_share = percent / 100 if percent >= 0 else None
            self.battery_volts = millivolts / 1e3 if 0 < millivolts < 0xFFFF else None
            failing = (
                message.onboard_control_sensors_enabled & ~message.onboard_control_sensors_health
            )
            self.prearm_ok = not failing & mav.MAV_SYS_STATUS_PREARM_CHECK
        elif name == "GPS_RAW_INT":
            self.gps_fix_type, self.satellites = message.fix_type, message.satellites_visible
        elif name in ("EKF_STATUS_REPORT", "ESTIMATOR_STATUS"):  # their low flags agree
            good = message.flags & _ESTIMATE_GOOD == _ESTIMATE_GOOD
            self.estimator_ok = good and not message.flags & mav.EKF_CONST_POS_MODE
        elif name == "EXTENDED_SYS_STATE" and message.landed_state:
            self.in_air = message.landed_state != mav.MAV_LANDED_STATE_ON_GROUND
        elif name == "MISSION_CURRENT":
            self.mission_seq = message.seq

    def _take_fix(self, fix: Fix, now_s: float) -> None:
        if self.fix and fix.boot_s <= self.fix.boot_s:
            # The clock only runs backwards after a restart, and a restart takes a while.
            if now_s - self.fix_heard_s < LATE_WINDOW_S or fix.boot_s == self.fix.boot_s:
                return
            self.reboots += 1
            self.fix, self.estimator_ok, self.battery_share = None, False, None
        if fix.lat or fix.lon:
            self.fix, self.fix_heard_s = fix, now_s
            self.reports.append(fix)

    def _lateness(self, message: Message, now_s: float) -> int:
        """How many packets ago a newer message of this type was sent; 0 if none was."""
        if now_s - self.heard_s > LATE_WINDOW_S:  # the 8-bit counter may have gone round
            self._counters.clear()
            self._counter = message.get_seq()
        number = self._counter + (message.get_seq() - self._counter + 64) % 256 - 64
        self._counter = max(self._counter, number)
        newest = max(self._counters.get(message.get_msgId(), number), number)
        self._counters[message.get_msgId()] = newest
        return int(newest - number)

    def _watch_for_a_twin(self, fix: Fix, now_s: float) -> None:
        before, self._rival = self._rival, fix
        if before and (fix.lat or fix.lon) and (before.lat or before.lon):
            moving = self.armed or max(fix.speed_mps, before.speed_mps) > 0.5
            reach_m = GPS_NOISE_M + moving * FASTEST_MPS * abs(fix.boot_s - before.boot_s)
            if fix.metres_to(before) > reach_m:
                self._jumps_s.append(now_s)
