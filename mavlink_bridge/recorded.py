"""The flights in a telemetry log, each with the mission that the vehicle held."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from mavlink_bridge.autopilots import Autopilot, Mode, autopilot_for, is_autopilot
from mavlink_bridge.dialect import Message, mav
from mavlink_bridge.items import MISSION, MissionItem
from mavlink_bridge.links.tlog import read_tlog
from mavlink_bridge.telemetry import Fix


@dataclass(frozen=True)
class PowerSample:
    fix: Fix
    power_w: float


@dataclass
class RecordedFlight:
    """From arming to disarming. Times are the vehicle's, so a sped-up simulation reads true."""

    armed_s: float
    disarmed_s: float = 0.0
    items: list[MissionItem] | None = None  # without home; None if the log lacks some
    on_mission: bool = True  # throughout, with no other mode in the air
    reached_s: dict[int, float] = field(default_factory=dict)  # by index in `items`
    fixes: list[Fix] = field(default_factory=list)
    power: list[PowerSample] = field(default_factory=list)
    volts_before: float | None = None  # at rest, just before it was armed
    volts_after: float | None = None  # and just after it was disarmed

    @property
    def duration_s(self) -> float:
        return self.disarmed_s - self.armed_s

    @property
    def energy_wh(self) -> float:
        """0 if the vehicle measures no current."""
        steps = pairwise(self.power)
        return (
            sum((a.power_w + b.power_w) / 2 * (b.fix.boot_s - a.fix.boot_s) for a, b in steps)
            / 3600
        )


class _Recorder:
    def __init__(self) -> None:
        self.flights: list[RecordedFlight] = []
        self._autopilot: Autopilot | None = None
        self._flight: RecordedFlight | None = None
        self._fix: Fix | None = None
        self._count = 0
        self._items: dict[int, MissionItem] = {}
        self._seen_disarmed = False
        self._resting_volts: float | None = None

    def take_mission(self, message: Message) -> None:
        if message.get_type() == "MISSION_COUNT":
            self._count = message.count
        else:
            self._items[message.seq] = MissionItem.from_message(message)

    def take(self, message: Message) -> None:
        name, flight, fix = message.get_type(), self._flight, self._fix
        if name == "GLOBAL_POSITION_INT":
            self._fix = Fix.from_message(message)
            if flight:
                flight.fixes.append(self._fix)
        elif is_autopilot(message):
            self._autopilot = autopilot_for(message.autopilot)
            self._take_heartbeat(message)
        elif name == "SYS_STATUS" and not flight and 0 < message.voltage_battery < 0xFFFF:
            self._resting_volts = message.voltage_battery / 1e3
            if self.flights and self.flights[-1].volts_after is None:
                self.flights[-1].volts_after = self._resting_volts
        elif not (flight and fix and self._autopilot):
            return
        elif name == "MISSION_ITEM_REACHED":
            flight.reached_s.setdefault(message.seq - self._autopilot.has_home_item, fix.boot_s)
        elif (
            name == "SYS_STATUS"
            and message.current_battery >= 0
            and message.voltage_battery < 0xFFFF
        ):
            power_w = message.current_battery * message.voltage_battery / 1e5
            flight.power.append(PowerSample(fix, power_w))

    def _take_heartbeat(self, message: Message) -> None:
        armed, flight = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED), self._flight
        self._seen_disarmed |= not armed
        if self._fix is None or self._autopilot is None or not self._seen_disarmed:
            return
        if armed and flight is None:
            seqs = range(self._autopilot.has_home_item, self._count)
            whole = seqs and all(seq in self._items for seq in seqs)
            items = [self._items[seq] for seq in seqs] if whole else None
            self._flight = RecordedFlight(
                self._fix.boot_s, items=items, volts_before=self._resting_volts
            )
        elif armed and flight and self._fix.altitude_m > 1:
            flight.on_mission &= self._autopilot.mode(message.custom_mode) is Mode.MISSION
        elif flight and not armed:
            flight.disarmed_s, self._flight = self._fix.boot_s, None
            if any(fix.altitude_m > 1 for fix in flight.fixes):
                self.flights.append(flight)


def recorded_flights(path: Path) -> dict[int, list[RecordedFlight]]:
    """Every whole flight in the log, by system id."""
    recorders: defaultdict[int, _Recorder] = defaultdict(_Recorder)
    for _, message in read_tlog(path):
        listing = message.get_type() in ("MISSION_COUNT", "MISSION_ITEM", "MISSION_ITEM_INT")
        if not listing:
            recorders[message.get_srcSystem()].take(message)
        elif (
            message.mission_type == MISSION
        ):  # an upload names its vehicle, a download comes from it
            for sysid in message.get_srcSystem(), message.target_system:
                recorders[sysid].take_mission(message)
    return {sysid: recorder.flights for sysid, recorder in recorders.items() if recorder.flights}
