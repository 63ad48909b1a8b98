"""One vehicle: its telemetry, and the things that it can be asked to do.

Nothing here can force-arm, disarm in flight or write a parameter.
"""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from mavlink_bridge import items as item_types
from mavlink_bridge.autopilots import MULTIROTORS, Autopilot, Mode, Settings, autopilot_for
from mavlink_bridge.dialect import Message, mav, spoken
from mavlink_bridge.errors import BridgeError, Interrupted, NoAnswer, Refused
from mavlink_bridge.exchanges import PATIENCE_S, Command, Pace, ReadParameters, Wait
from mavlink_bridge.items import FENCE, MISSION, MissionItem, first_difference
from mavlink_bridge.tasks import Procedure, Task, perform
from mavlink_bridge.telemetry import Telemetry
from mavlink_bridge.transfer import Download, Upload

T = TypeVar("T")

LINK_LOST_S = 5.0
MODE_UNSEEN_S = 3.0
UPLOAD_ATTEMPTS = 4
REASONS_WAIT_S = 0.5  # a refusal's reasons follow it as text
STREAM_CHECK_S, EAGER_STREAM_CHECKS = 2.0, 15
STREAMS_HZ = {
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 4,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 1,
    mav.MAVLINK_MSG_ID_BATTERY_STATUS: 1,
    mav.MAVLINK_MSG_ID_GPS_RAW_INT: 1,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT: 1,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 1,
}
_WORTH_RETRYING = (
    mav.MAV_MISSION_ERROR,
    mav.MAV_MISSION_DENIED,
    mav.MAV_MISSION_OPERATION_CANCELLED,
)


def is_autopilot(message: Message) -> bool:
    """Whether this is a vehicle's heartbeat. Gimbals, companions and stations send them too."""
    return bool(
        message.get_type() == "HEARTBEAT"
        and message.autopilot != mav.MAV_AUTOPILOT_INVALID
        and message.type != mav.MAV_TYPE_GCS
    )


class Vehicle:
    """Every order returns a `Task` and replaces the one before it. It owns no socket or clock."""

    def __init__(self, heartbeat: Message, send: Callable[[Message], None], now_s: float) -> None:
        self.sysid: int = heartbeat.get_srcSystem()
        self.compid: int = heartbeat.get_srcComponent()
        self.telemetry = Telemetry()
        self._send, self._target, self._pace = send, (self.sysid, self.compid), Pace()
        self._task: Task[Any] | None = None
        self._allowed_modes: set[int] | None = None
        self._warnings: deque[tuple[float, str]] = deque(maxlen=8)
        self._now_s = self.first_heard_s = now_s
        self._streams_checked_s, self._streams_boot = -math.inf, -1
        self._stream_misses: Counter[int] = Counter()
        self._identify(heartbeat)

    @property
    def autopilot(self) -> Autopilot:
        if self._autopilot is None or self.unfit:
            raise BridgeError(f"system {self.sysid} {self.unfit}")
        return self._autopilot

    @property
    def mode(self) -> Mode:
        return Mode.OTHER if self.unfit else self.autopilot.mode(self.telemetry.custom_mode)

    @property
    def mode_name(self) -> str:
        number = self.telemetry.custom_mode
        return ({} if self.unfit else self.autopilot.mode_names).get(number, f"mode {number}")

    @property
    def connected(self) -> bool:
        return self._now_s - self.telemetry.heard_s < LINK_LOST_S

    @property
    def mode_is_known(self) -> bool:
        """Only a heartbeat tells the mode, and other messages may be the first after a gap."""
        return self._now_s - self.telemetry.heartbeat_heard_s < LINK_LOST_S

    @property
    def progress_is_known(self) -> bool:
        """Whether both its position and its item counter are recent."""
        kinds = mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT, mav.MAVLINK_MSG_ID_MISSION_CURRENT
        heard_s = min(self.telemetry.last_heard_s.get(kind, -math.inf) for kind in kinds)
        return self._now_s - heard_s < LINK_LOST_S

    @property
    def current_item(self) -> int | None:
        """The index of the item being flown, in the list that was uploaded."""
        seq = self.telemetry.mission_seq
        return None if seq is None else self.item_index(seq)

    def item_index(self, seq: int) -> int:
        return seq - self.autopilot.has_home_item

    def is_in(self, mode: Mode) -> bool:
        return not self.unfit and self.telemetry.custom_mode == self.autopilot.modes[mode]

    def receive(self, message: Message, now_s: float) -> None:
        self._now_s = now_s
        self.telemetry.update(message, now_s)
        if message.get_type() == "HEARTBEAT":
            self._identify(message)
            self._yield_to_the_pilot()
        elif message.get_type() == "STATUSTEXT" and message.severity <= mav.MAV_SEVERITY_WARNING:
            self._warnings.append((now_s, "".join(filter(str.isprintable, message.text))))
        if self._task:
            self._task.step(now_s, message)

    def tick(self, now_s: float) -> None:
        self._now_s = now_s
        if self._task:
            self._task.step(now_s)
        if now_s - self._streams_checked_s > STREAM_CHECK_S and self.connected and not self.unfit:
            self._ask_for_streams(now_s)

    def cancel(self) -> None:
        if self._task:
            self._task.abort(Interrupted("another order replaced it"))
        self._task = self._allowed_modes = None

    def read_settings(self) -> Task[Settings]:
        return self._run(self._read_settings())

    def read_mission(self) -> Task[list[MissionItem]]:
        """The stored mission, without ArduPilot's home item."""
        return self._run(self._download(MISSION))

    def read_fence(self) -> Task[list[MissionItem]]:
        return self._run(self._download(FENCE))

    def upload_mission(self, items: Sequence[MissionItem]) -> Task[None]:
        """Upload, read back, compare, and make the first item current. Leave out the home item."""
        return self._run(self._store_mission(items))

    def upload_fence(self, items: Sequence[MissionItem]) -> Task[None]:
        return self._run(self._store(items, FENCE))

    def rewind(self) -> Task[None]:
        """Make the first item current."""
        return self._run(self._rewind())

    def stand_by(self) -> Task[None]:
        """Enter the mode that `launch` starts from."""
        return self._run(self._set_mode(Mode.STANDBY), Mode.STANDBY)

    def arm(self) -> Task[None]:
        return self._run(self._arm(), Mode.STANDBY)

    def start_mission(self) -> Task[None]:
        return self._run(self._start(), Mode.MISSION)

    def launch(self) -> Task[None]:
        """Arm and start the stored mission, without the pause in which a vehicle disarms again."""
        return self._run(self._in_turn(self._arm(), self._start()), Mode.MISSION)

    def hold(self) -> Task[None]:
        return self._run(self._set_mode(Mode.HOLD), Mode.HOLD)

    def resume(self, speed_mps: float) -> Task[None]:
        """Go on with the mission. The speed is sent again, since a mode change forgets it."""
        steps = self._in_turn(self._set_mode(Mode.MISSION), self._set_speed(speed_mps))
        return self._run(steps, Mode.MISSION)

    def return_to_launch(self) -> Task[None]:
        """The autopilot's own return: a straight line that knows no no-fly zones."""
        return self._run(self._set_mode(Mode.RETURN), Mode.RETURN)

    def land(self) -> Task[None]:
        return self._run(self._set_mode(Mode.LAND), Mode.LAND)

    def _identify(self, heartbeat: Message) -> None:
        self._autopilot = autopilot_for(heartbeat.autopilot)
        self.unfit: str | None = None
        if heartbeat.type not in MULTIROTORS:
            self.unfit = f"is a {spoken('MAV_TYPE', heartbeat.type)}, not a multirotor"
        elif self._autopilot is None:
            firmware = spoken("MAV_AUTOPILOT", heartbeat.autopilot)
            self.unfit = f"runs the autopilot {firmware!r}, not ArduPilot or PX4"

    def _run(self, procedure: Procedure[T], aim: Mode | None = None) -> Task[T]:
        self.cancel()
        if aim and not self.unfit:
            self._allowed_modes = {self.telemetry.custom_mode, self.autopilot.modes[aim]}
        task = self._task = Task(self._explained(procedure), self._send)
        task.step(self._now_s)
        return task

    def _yield_to_the_pilot(self) -> None:
        """Stop repeating an order the moment that somebody else chooses a mode."""
        foreign = self._allowed_modes and self.telemetry.custom_mode not in self._allowed_modes
        if self._task and foreign:
            self._task.abort(Interrupted(f"the vehicle was switched to {self.mode_name}"))

    def _explained(self, procedure: Procedure[T]) -> Procedure[T]:
        """Add the vehicle's own words to a refusal."""
        if self.unfit:
            raise BridgeError(f"system {self.sysid} {self.unfit}")
        began_s = self._now_s
        try:
            return (yield from procedure)
        except Refused as refusal:
            yield from perform(Wait(lambda: False, REASONS_WAIT_S))
            said = dict.fromkeys(text for at_s, text in self._warnings if at_s >= began_s)
            words = f"{refusal}: {'; '.join(said)}" if said else str(refusal)
            raise Refused(words, refusal.code) from None

    def _in_turn(self, *procedures: Procedure[None]) -> Procedure[None]:
        for procedure in procedures:
            yield from procedure

    def _command(
        self, what: str, command: int, *params: float, shown: Callable[[], bool] = lambda: False
    ) -> Procedure[None]:
        yield from perform(
            Command(
                what,
                self._pace,
                self._target,
                command,
                *params,
                shown=shown,
                may_repeat=self._is_watched,
            )
        )

    def _is_watched(self) -> bool:
        """Repeated blindly, a command would fight a pilot who took over."""
        return self._now_s - self.telemetry.heartbeat_heard_s < MODE_UNSEEN_S

    def _set_mode(self, mode: Mode) -> Procedure[None]:
        what, asked_s = f"the switch to {mode.value}", self._now_s

        def shown() -> bool:
            return self.telemetry.heartbeat_heard_s > asked_s and self.is_in(mode)

        # An acknowledgement does not say which switch it answers, so only a heartbeat counts.
        for attempt in range(3):
            if not attempt or self._is_watched():
                params = self.autopilot.mode_params(mode)
                yield from self._command(what, mav.MAV_CMD_DO_SET_MODE, *params, shown=shown)
            if (yield from perform(Wait(shown, PATIENCE_S / 3))):
                return
        raise NoAnswer(f"{what} was accepted, but the vehicle reports {self.mode_name}")

    def _arm(self) -> Procedure[None]:
        arm = mav.MAV_CMD_COMPONENT_ARM_DISARM
        yield from self._command("arming", arm, 1, shown=lambda: self.telemetry.armed)

    def _start(self) -> Procedure[None]:
        if not self.autopilot.starts_by_command:
            yield from self._set_mode(Mode.MISSION)
            return
        yield from self._command(
            "the mission start", mav.MAV_CMD_MISSION_START, shown=lambda: self.is_in(Mode.MISSION)
        )

    def _set_speed(self, speed_mps: float) -> Procedure[None]:
        yield from self._command("the speed", mav.MAV_CMD_DO_CHANGE_SPEED, 1, speed_mps, -1)

    def _read_settings(self) -> Procedure[Settings]:
        pilot = self.autopilot
        names = dict.fromkeys([*pilot.safety_parameters, *pilot.motion_parameters])
        reading = ReadParameters(self._pace, self._target, names, pilot.bytewise_parameters)
        return pilot.settings((yield from perform(reading)))

    def _download(self, kind: int) -> Procedure[list[MissionItem]]:
        stored = yield from perform(Download(self._pace, self._target, kind))
        return stored[1:] if kind == MISSION and self.autopilot.has_home_item else stored

    def _store(self, items: Sequence[MissionItem], kind: int) -> Procedure[None]:
        sent = list(items)
        if kind == MISSION and self.autopilot.has_home_item:
            sent.insert(0, item_types.waypoint(items[0].lat, items[0].lon, 0))
        for attempts_left in reversed(range(UPLOAD_ATTEMPTS)):
            try:
                yield from perform(Upload(self._pace, self._target, sent, kind))
                difference = first_difference(items, (yield from self._download(kind)))
                if difference is None:
                    return
                what = "fence" if kind == FENCE else "mission"
                raise Refused(
                    f"the {what} reads back wrongly ({difference})", mav.MAV_MISSION_ERROR
                )
            except Refused as refusal:
                if not attempts_left or refusal.code not in _WORTH_RETRYING:
                    raise
                # Let the answers that are still on their way go by.
                yield from perform(Wait(lambda: False, 4 * self._pace.timeout_s))
            except NoAnswer:
                if not attempts_left or not self.connected:
                    raise

    def _store_mission(self, items: Sequence[MissionItem]) -> Procedure[None]:
        if not items:
            raise BridgeError("a mission needs at least one item")
        yield from self._store(items, MISSION)
        yield from self._rewind()

    def _rewind(self) -> Procedure[None]:
        first, what = int(self.autopilot.has_home_item), "going back to the first item"
        yield from self._command(what, mav.MAV_CMD_DO_SET_MISSION_CURRENT, first)
        self.telemetry.mission_seq = None
        if not (yield from perform(Wait(lambda: self.current_item == 0, PATIENCE_S))):
            raise NoAnswer(f"{what} was accepted, but the vehicle does not show it")

    def _ask_for_streams(self, now_s: float) -> None:
        """Ask for everything at first and after a restart, then for whatever stays away."""
        fresh_start = self._streams_boot != self.telemetry.reboots
        self._streams_checked_s, self._streams_boot = now_s, self.telemetry.reboots
        for kind, rate_hz in (STREAMS_HZ | {self.autopilot.estimator_message: 1}).items():
            if not fresh_start and now_s - self.telemetry.last_heard_s.get(kind, -math.inf) < 3:
                self._stream_misses[kind] = 0
                continue
            misses = self._stream_misses[kind] = 1 if fresh_start else self._stream_misses[kind] + 1
            # Rarely in the end, but never not at all: the vehicle may not have heard us yet.
            if misses < EAGER_STREAM_CHECKS or misses % EAGER_STREAM_CHECKS == 0:
                interval = mav.MAV_CMD_SET_MESSAGE_INTERVAL, 0, kind, 1e6 / rate_hz, 0, 0, 0, 0, 0
                self._send(mav.MAVLink_command_long_message(*self._target, *interval))
