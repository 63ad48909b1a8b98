"""What a vehicle has said about itself, kept straight when packets come late or twice."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

from mavlink_bridge.dialect import Message, mav, printable
from mavlink_bridge.items import MissionItem
from mavlink_bridge.telemetry.camera import FEEDBACK, Picture
from mavlink_bridge.telemetry.health import Health
from mavlink_bridge.telemetry.traffic import Aircraft

LINK_LOST_S = 5.0
METRES_PER_DEGREE = 111_195.0
FASTEST_MPS = 40.0
GPS_NOISE_M = 3.0
LATE_WINDOW_S = 1.0
CLASH_MEMORY_S = 10.0
ORIGIN_M = 1.5
OTHER_CLOCK_S = 30.0
_FAILSAFE_STATES = mav.MAV_STATE_CRITICAL, mav.MAV_STATE_EMERGENCY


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
    amsl_m: float | None = None
    course_deg: float = 0.0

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
            amsl_m=message.alt / 1e3,
            course_deg=math.degrees(math.atan2(message.vy, message.vx)) % 360,
        )

    def metres_to(self, other: Fix | Home | MissionItem | Aircraft) -> float:
        east_deg = (other.lon - self.lon + 180) % 360 - 180
        east_deg *= math.cos(math.radians(self.lat))
        return math.hypot(east_deg, other.lat - self.lat) * METRES_PER_DEGREE


@dataclass(frozen=True)
class Home:
    """Where it returns to, and the level from which its heights count."""

    lat: float
    lon: float
    amsl_m: float
    at_origin: bool = False  # where it found itself after power-on, so nobody chose it

    @classmethod
    def from_message(cls, message: Message) -> Home:
        at_origin = math.hypot(message.x, message.y) < GPS_NOISE_M and abs(message.z) < ORIGIN_M
        return cls(
            message.latitude / 1e7, message.longitude / 1e7, message.altitude / 1e3, at_origin
        )


@dataclass(frozen=True)
class Attitude:
    roll_deg: float  # to the right
    pitch_deg: float  # nose up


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


Report = Fix | Reached | StatusText | Picture


def unique_id(version: Message) -> str:
    """From AUTOPILOT_VERSION. Empty if the board has none."""
    long = bytes(getattr(version, "uid2", b""))
    return long.hex() if any(long) else f"{version.uid:x}" if version.uid else ""


class Telemetry:
    """The latest state. Times named `heard` are on the station's clock."""

    def __init__(self) -> None:
        self.heard_s = self.heartbeat_heard_s = self.fix_heard_s = -math.inf
        self.armed = False
        self.custom_mode = 0
        self.fix: Fix | None = None
        self.attitude: Attitude | None = None
        self.in_air: bool | None = None
        self.landing = False
        self.battery_share: float | None = None
        self.battery_volts: float | None = None
        self.gps_fix_type = 0
        self.satellites = 0
        self.estimator_ok = False
        self.prearm_ok = True  # it reports no failure; `health` says whether it checks at all
        self.health = Health()
        self.home: Home | None = None
        self.version: tuple[int, int, int] | None = None
        self.uid = ""
        self.mavlink1 = False
        self.in_failsafe = False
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

    @property
    def has_answered(self) -> bool:
        return mav.MAVLINK_MSG_ID_COMMAND_ACK in self.last_heard_s

    def age_s(self, kind: int, now_s: float) -> float:
        return now_s - self.last_heard_s.get(kind, -math.inf)

    def forget_counter(self) -> None:
        """Each of a vehicle's ports numbers its own packets."""
        self._counters.clear()

    def update(self, message: Message, now_s: float) -> None:
        name = message.get_type()
        if name == "GLOBAL_POSITION_INT":
            self._watch_for_a_twin(Fix.from_message(message), now_s)
        age = self._lateness(message, now_s)
        self.heard_s = self.last_heard_s[message.get_msgId()] = now_s
        self.mavlink1 = message.get_msgbuf()[0] == mav.PROTOCOL_MARKER_V1
        if name == "MISSION_ITEM_REACHED":
            self.reports.append(Reached(message.seq))
        elif name == "STATUSTEXT":
            self.reports.append(StatusText(message.severity, printable(message.text)))
        elif name in FEEDBACK:
            self.reports.extend(filter(None, [Picture.from_message(message)]))
        elif not age:
            self._take_state(name, message, now_s)

    def _take_state(self, name: str, message: Message, now_s: float) -> None:
        self.health.update(name, message)
        if name == "GLOBAL_POSITION_INT":
            self._take_fix(Fix.from_message(message), now_s)
        elif name == "HEARTBEAT":
            self.heartbeat_heard_s, self.custom_mode = now_s, message.custom_mode
            self.armed = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
            self.in_failsafe = message.system_status in _FAILSAFE_STATES
        elif name == "SYS_STATUS":
            percent, millivolts = message.battery_remaining, message.voltage_battery
            self.battery_share = percent / 100 if percent >= 0 else None
            self.battery_volts = millivolts / 1e3 if 0 < millivolts < 0xFFFF else None
            self.prearm_ok = self.health.prearm is not False
        elif name == "GPS_RAW_INT":
            self.gps_fix_type, self.satellites = message.fix_type, message.satellites_visible
        elif name in ("EKF_STATUS_REPORT", "ESTIMATOR_STATUS"):
            self.estimator_ok = self.health.has_position
        elif name == "HOME_POSITION":
            self.home = Home.from_message(message)
        elif name == "AUTOPILOT_VERSION":
            number, self.uid = message.flight_sw_version, unique_id(message)
            self.version = number >> 24, number >> 16 & 255, number >> 8 & 255
        elif name == "EXTENDED_SYS_STATE" and message.landed_state:
            self.in_air = message.landed_state != mav.MAV_LANDED_STATE_ON_GROUND
            self.landing = message.landed_state == mav.MAV_LANDED_STATE_LANDING
        elif name == "ATTITUDE":
            angles = math.degrees(message.roll), math.degrees(message.pitch)
            self.attitude = Attitude(*angles) if all(map(math.isfinite, angles)) else None
        elif name == "MISSION_CURRENT":
            self.mission_seq = message.seq

    def _take_fix(self, fix: Fix, now_s: float) -> None:
        if self.fix and fix.boot_s <= self.fix.boot_s:
            # The clock only runs backwards after a restart, and a restart takes a while.
            if now_s - self.fix_heard_s < LATE_WINDOW_S or fix.boot_s == self.fix.boot_s:
                return
            self.reboots += 1
            self.fix, self.estimator_ok, self.battery_share = None, False, None
            self.battery_volts = self.home = self.version = None
            self.health = Health()
        if fix.lat or fix.lon:
            self.fix, self.fix_heard_s = fix, now_s
            self.reports.append(fix)

    def _lateness(self, message: Message, now_s: float) -> int:
        """How many packets ago a newer message of this type was sent; 0 if none was."""
        # After a gap the 8-bit counter may have gone round.
        if now_s - self.heard_s > LATE_WINDOW_S or not self._counters:
            self._counters.clear()
            self._counter = message.get_seq()
        number = self._counter + (message.get_seq() - self._counter + 64) % 256 - 64
        self._counter = max(self._counter, number)
        newest = max(self._counters.get(message.get_msgId(), number), number)
        self._counters[message.get_msgId()] = newest
        return int(newest - number)

    def _watch_for_a_twin(self, fix: Fix, now_s: float) -> None:
        before, self._rival = self._rival, fix
        if before and fix.boot_s < before.boot_s / 2 - OTHER_CLOCK_S:  # even one with no GPS yet
            self._jumps_s.append(now_s)
        elif before and (fix.lat or fix.lon) and (before.lat or before.lon):
            moving = self.armed or max(fix.speed_mps, before.speed_mps) > 0.5
            reach_m = GPS_NOISE_M + moving * FASTEST_MPS * abs(fix.boot_s - before.boot_s)
            if fix.metres_to(before) > reach_m:
                self._jumps_s.append(now_s)
