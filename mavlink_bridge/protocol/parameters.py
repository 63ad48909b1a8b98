"""The parameter protocol from the station's side."""

from __future__ import annotations

import math
import struct
from collections import Counter, deque
from collections.abc import Iterable

from mavlink_bridge.autopilots.base import Autopilot, Version
from mavlink_bridge.autopilots.settings import Change, Settings
from mavlink_bridge.dialect import Message, mav
from mavlink_bridge.errors import BridgeError
from mavlink_bridge.protocol.exchanges import Exchange, Pace, Target
from mavlink_bridge.protocol.tasks import Procedure, perform

AT_ONCE = 10  # ArduPilot queues 20 requests, and drops the rest
ROUNDS_UNTIL_ABSENT = 16  # with 30% loss each way, wrong for one name in 50,000
WRITE_ATTEMPTS = 6


class ReadParameters(Exchange[dict[str, float]]):
    """Reads parameters by name. It gives all that the vehicle has of them, or fails.

    Vehicles ignore a name that they lack, which looks like a lost packet. So each round ends
    with a name that is known to be there, and only a round in which that one was answered
    counts against the others. That name changes, so a late answer cannot end the next round.
    """

    SHORTEST_WAIT_S = 0.35  # ArduPilot answers five every 0.1 s, however fast the link
    LONGEST_WAIT_S = 0.8  # a bad radio spoils half of all rounds, so many must fit in the patience

    def __init__(
        self,
        pace: Pace,
        target: Target,
        names: Iterable[str],
        bytewise: bool,
        known: Iterable[str] = (),
    ) -> None:
        super().__init__("reading the settings", pace)
        self._target, self._names, self._bytewise = target, list(names), bytewise
        self._known, self._round = deque(known), list[str]()
        self._values: dict[str, float] = {}
        self._ignored: Counter[str] = Counter()
        self.types: dict[str, int] = {}

    def receive(self, message: Message, now_s: float) -> list[Message]:
        if message.get_type() != "PARAM_VALUE":
            return []
        name, value = message.param_id, message.param_value
        if self._bytewise and message.param_type == mav.MAV_PARAM_TYPE_INT32:
            (value,) = struct.unpack("<i", struct.pack("<f", value))
        if name in self._names and name not in self._values and math.isfinite(value):
            self._values[name], self.types[name] = value, message.param_type
            self._known.append(name)
            self._progress_s = now_s
            if self._round[-1] != name:
                return [] if self._wanted() else self._end()
        elif name == self._round[-1] and name in self._known:
            self._ignored.update(self._round)
            self._known.rotate()  # backwards, or late answers would end one round after another
        else:
            return []
        self._progress(now_s)
        return self._request() if self._wanted() else self._end()

    def _wanted(self) -> list[str]:
        unread = (name for name in self._names if name not in self._values)
        return [name for name in unread if self._ignored[name] < ROUNDS_UNTIL_ABSENT]

    def _end(self) -> list[Message]:
        self._finish(self._values)
        return []

    def _request(self) -> list[Message]:
        self._round = self._wanted()[:AT_ONCE] + list(self._known)[:1]
        ask = mav.MAVLink_param_request_read_message
        return [ask(*self._target, name.encode(), -1) for name in self._round]


class _Send(Exchange[None]):
    """One message, once. What comes of it is found by reading."""

    def __init__(self, message: Message) -> None:
        super().__init__("a message", Pace())
        self._message = message

    def start(self, now_s: float) -> list[Message]:
        self._finish(None)
        return [self._message]


def read_settings(
    autopilot: Autopilot, pace: Pace, target: Target, version: Version | None, mavlink1: bool
) -> Procedure[Settings]:
    values: dict[str, float] = {}

    def read(names: list[str]) -> Procedure[None]:
        if names:
            reading = ReadParameters(pace, target, names, autopilot.bytewise_parameters, values)
            values.update((yield from perform(reading)))

    spellings = [[name for name, _ in autopilot.spellings(r, version)] for r in autopilot.roles]
    yield from read([names[0] for names in spellings])
    yield from read([name for names in spellings if names[0] not in values for name in names[1:]])
    yield from read(autopilot.further_names(values, mavlink1))
    return autopilot.settings(values, version)


def write_parameter(pace: Pace, target: Target, change: Change, bytewise: bool) -> Procedure[None]:
    """It is read before, so that only the value that was shown is replaced, and after."""
    for attempt in range(WRITE_ATTEMPTS + 1):
        reading = ReadParameters(pace, target, [change.name], bytewise)
        held, kind = (yield from perform(reading))[change.name], reading.types[change.name]
        if _same(held, change.new):
            return
        if not attempt and not _same(held, change.old):
            raise BridgeError(f"{change.name} is now {held:g}, not {change.old:g}, and was left so")
        if attempt < WRITE_ATTEMPTS:
            value = change.new
            if bytewise and kind == mav.MAV_PARAM_TYPE_INT32:
                (value,) = struct.unpack("<f", struct.pack("<i", round(value)))
            name = change.name.encode()
            yield from perform(_Send(mav.MAVLink_param_set_message(*target, name, value, kind)))
    raise BridgeError(f"{change.name} reads back as {held:g}, not {change.new:g}")


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-5, abs_tol=1e-6)
