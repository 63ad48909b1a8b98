"""One vehicle: its telemetry, and the things that it can be asked to do.

Nothing here can force-arm or disarm in flight, and only `write_parameter` changes a setting.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from mavlink_bridge.autopilots import MULTIROTORS, Autopilot, Mode, Settings, autopilot_for
from mavlink_bridge.autopilots.settings import Change
from mavlink_bridge.dialect import Message, mav, printable, spoken
from mavlink_bridge.errors import BridgeError, HomeLocked, Interrupted, NoAnswer, Refused
from mavlink_bridge.items import FENCE, MISSION, MissionItem
from mavlink_bridge.protocol import parameters
from mavlink_bridge.protocol.exchanges import PATIENCE_S, Command, Pace, Repeat, Wait
from mavlink_bridge.protocol.lists import Lists
from mavlink_bridge.protocol.streams import Streams, request
from mavlink_bridge.protocol.tasks import Procedure, Task, perform
from mavlink_bridge.telemetry import LINK_LOST_S, Telemetry

T = TypeVar("T")

MODE_UNSEEN_S = 3.0
REASONS_WAIT_S = 0.5  # a refusal's reasons follow it as text
HOME_NEAR_M, HOME_LEVEL_M = 4.0, 1.5
REPORT_WAIT_S = 3.0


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
        self._streams = Streams(self._target, self.telemetry)
        self._lists = Lists(self, self._pace, self._target)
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
        return all(self.telemetry.age_s(kind, self._now_s) < LINK_LOST_S for kind in kinds)

    @property
    def health_is_known(self) -> bool:
        """Whether its battery, its checks, its GPS and its estimator were all reported lately."""
        kinds = mav.MAVLINK_MSG_ID_SYS_STATUS, mav.MAVLINK_MSG_ID_GPS_RAW_INT
        return all(
            self.telemetry.age_s(kind, self._now_s) < 2 * LINK_LOST_S
            for kind in (*kinds, self.autopilot.estimator_message)
        )

    @property
    def is_at_home(self) -> bool:
        fix, home = self.telemetry.fix, self.telemetry.home
        return bool(
            fix
            and home
            and fix.metres_to(home) < HOME_NEAR_M
            and abs(fix.altitude_m) < HOME_LEVEL_M
        )

    @property
    def current_item(self) -> int | None:
        """The index of the item being flown, in the list that was uploaded."""
        seq = self.telemetry.mission_seq
        return None if seq is None else self.item_index(seq)

    @property
    def item_age_s(self) -> float:
        return self.telemetry.age_s(mav.MAVLINK_MSG_ID_MISSION_CURRENT, self._now_s)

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
            self._warnings.append((now_s, printable(message.text)))
        if self._task:
            self._task.step(now_s, message)

    def tick(self, now_s: float) -> None:
        self._now_s = now_s
        if self._task:
            self._task.step(now_s)
        if self.connected and not self.unfit:
            for message in self._streams.requests(self.autopilot.estimator_message, now_s):
                self._send(message)

    def report_attitude(self, wanted: bool) -> None:
        """It is not asked for otherwise, since a radio has little room."""
        for message in () if self.unfit else self._streams.want_attitude(wanted):
            self._send(message)

    def change_link(self) -> None:
        """Its messages come by another of its ports from now on."""
        self.telemetry.forget_counter()
        self._streams.start_over()

    def cancel(self) -> None:
        if self._task:
            self._task.abort(Interrupted("another order replaced it"))
        self._task = self._allowed_modes = None

    def read_settings(self) -> Task[Settings]:
        return self._run(self._read_settings())

    def write_parameter(self, change: Change) -> Task[None]:
        """Only while it is disarmed. The task ends well only if the value reads back."""
        return self._run(self._write_parameter(change))

    def compare_mission(self, items: Sequence[MissionItem]) -> Task[str | None]:
        """How the stored mission differs from these items, if it does."""
        return self._run(self._lists.compare(items, MISSION))

    def read_rally_points(self) -> Task[list[MissionItem] | None]:
        """None over MAVLink 1, which cannot ask for them."""
        return self._run(self._lists.rally_points())

    def read_mission(self) -> Task[list[MissionItem]]:
        """The stored mission, without ArduPilot's home item."""
        return self._run(self._lists.download(MISSION))

    def read_fence(self) -> Task[list[MissionItem]]:
        return self._run(self._lists.download(FENCE))

    def upload_mission(self, items: Sequence[MissionItem]) -> Task[None]:
        """Upload, read back, compare, and make the first item current. Leave out the home item."""
        return self._run(self._store_mission(items))

    def write_items(self, items: Sequence[MissionItem], index: int) -> Task[None]:
        """Put these in the mission from `index` on, at most at its end, and read them back."""
        return self._run(self._lists.patch(items, index))

    def jump_to_item(self, index: int) -> None:
        """Sent once, since a repeat would find it elsewhere. `current_item` shows if it came."""
        command, seq = mav.MAV_CMD_DO_SET_MISSION_CURRENT, index + self.autopilot.has_home_item
        self._send(mav.MAVLink_command_long_message(*self._target, command, 0, seq, *[0] * 6))

    def stop_video(self) -> None:
        """Sent once. Nothing tells whether the camera obeyed."""
        command = mav.MAV_CMD_VIDEO_STOP_CAPTURE
        self._send(mav.MAVLink_command_long_message(*self._target, command, 0, *[0] * 7))

    def upload_fence(self, items: Sequence[MissionItem]) -> Task[None]:
        return self._run(self._lists.store(items, FENCE))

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

    def launch(self, from_home: bool = False) -> Task[None]:
        """Arm and start the stored mission, without the pause in which a vehicle disarms again.

        With `from_home`, it starts only if arming has left its home where it stands.
        """
        steps = self._arm(), *[self._require_home()] * from_home, self._start()
        return self._run(self._in_turn(*steps), Mode.MISSION)

    def hold(self) -> Task[None]:
        return self._run(self._set_mode(Mode.HOLD), Mode.HOLD)

    def resume(self, speed_mps: float) -> Task[None]:
        """Go on with the mission. The speed is sent again, since a mode change forgets it."""
        steps = self._in_turn(self._set_mode(Mode.MISSION), self._set_speed(speed_mps))
        return self._run(steps, Mode.MISSION)

    def trim_speed(self, speed_mps: float) -> None:
        """Sent once: a repeat could reach a later leg. It disturbs no task."""
        command, params = mav.MAV_CMD_DO_CHANGE_SPEED, (1, speed_mps, -1, 0, 0, 0, 0)
        self._send(mav.MAVLink_command_long_message(*self._target, command, 0, *params))

    def point_camera(self, pitch_deg: float) -> Task[None]:
        """A vehicle without a gimbal refuses it."""
        command = mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW
        return self._run(self._command("pointing the camera", command, pitch_deg))

    def ask_for_last_picture(self) -> None:
        """The answer comes among the telemetry's reports. It disturbs no task."""
        self._send(request(self._target, self.autopilot.picture_message))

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

    def _require_home(self) -> Procedure[None]:
        """Arming moves home unless somebody has set it, and no message tells which it is."""
        if self.is_at_home:
            return
        self._send(request(self._target, mav.MAVLINK_MSG_ID_HOME_POSITION))
        if not (yield from perform(Wait(lambda: self.is_at_home, REPORT_WAIT_S))):
            disarm = mav.MAV_CMD_COMPONENT_ARM_DISARM, 0  # unforced, so refused in the air
            yield from self._command("disarming", *disarm)
            raise HomeLocked("arming did not move its home to its pad; restart it on its pad")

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
        telemetry = self.telemetry
        if telemetry.version is None:
            self._send(request(self._target, mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION))
            yield from perform(Wait(lambda: telemetry.version is not None, REPORT_WAIT_S))
        return (
            yield from parameters.read_settings(
                self.autopilot, self._pace, self._target, telemetry.version, telemetry.mavlink1
            )
        )

    def _write_parameter(self, change: Change) -> Procedure[None]:
        bytewise = self.autopilot.bytewise_parameters
        for exchange in parameters.write_parameter(self._pace, self._target, change, bytewise):
            if self.telemetry.armed or not self.mode_is_known:
                raise Interrupted("it is not known to be disarmed, so its settings are left alone")
            yield exchange

    def _store_mission(self, items: Sequence[MissionItem]) -> Procedure[None]:
        if not items:
            raise BridgeError("a mission needs at least one item")
        yield from self._lists.store(items, MISSION)
        yield from self._rewind()

    def _rewind(self) -> Procedure[None]:
        first, what = int(self.autopilot.has_home_item), "going back to the first item"

        def shown() -> bool:
            return self.current_item == 0

        try:
            yield from self._command(what, mav.MAV_CMD_DO_SET_MISSION_CURRENT, first)
        except Refused as refusal:
            if refusal.code != mav.MAV_RESULT_UNSUPPORTED:
                raise
            self.telemetry.mission_seq = None  # PX4 knows only the older message
            older = mav.MAVLink_mission_set_current_message(*self._target, first)
            yield from perform(Repeat(what, older, shown))
            return
        self.telemetry.mission_seq = None
        if not (yield from perform(Wait(shown, PATIENCE_S))):
            raise NoAnswer(f"{what} was accepted, but the vehicle does not show it")
