"""A link that goes quiet, and what this vehicle does about that."""

from __future__ import annotations

from gcs.flight.alarms.board import AlarmBoard
from gcs.flight.context import Context, DroneState
from gcs.flight.progress.follower import Follower
from gcs.flight.status import Alarm, Level, Order, Phase
from mavlink_bridge import Mode
from mavlink_bridge.autopilots.settings import Response, Trigger
from mavlink_bridge.dialect import STATION_SYSID
from mavlink_bridge.telemetry import LINK_LOST_S

OVERDUE_FACTOR, OVERDUE_S = 1.25, 20.0
_ON_MISSION = Phase.LAUNCHING, Phase.FLYING, Phase.RECALLED


class LinkAlarm:
    """A drone that is not heard flies on by itself, so it is given the time to come home."""

    def __init__(
        self, context: Context, state: DroneState, follower: Follower, board: AlarmBoard
    ) -> None:
        self._context, self._state, self._follower, self._board = context, state, follower, board
        self._began_s = context.now_s
        self._first_clocks: tuple[float, float] | None = None
        self._clock_rate = 1.0  # above 1 on a sped-up simulator

    def see_clock(self, boot_s: float) -> None:
        self._first_clocks = self._first_clocks or (boot_s, self._context.now_s)
        first_boot_s, first_s = self._first_clocks
        if self._context.now_s - first_s > 0.3:
            self._clock_rate = max((boot_s - first_boot_s) / (self._context.now_s - first_s), 1)

    def given_up(self, battery_share: float) -> bool:
        context, vehicle = self._context, self._context.vehicle(self._state)
        silent_s = context.now_s - max(vehicle.telemetry.heard_s if vehicle else 0, self._began_s)
        if silent_s > LINK_LOST_S:
            self._board.put(Alarm("link", Level.ALERT, f"link lost; {self._fate(battery_share)}"))
        else:
            self._board.clear("link", "the link is back")
        if silent_s <= OVERDUE_S:
            return False
        return (
            silent_s > OVERDUE_FACTOR * self._left_s(battery_share) / self._clock_rate + OVERDUE_S
        )

    def _left_s(self, battery_share: float) -> float:
        """For how long it may stay up, from when it was last heard."""
        timeline, phase = self._follower.forecast.timeline, self._state.phase
        hovers = self._may_hold() or self._response() is Response.HOVER
        if phase in (Phase.HOLDING, Phase.TAKEN_OVER) or hovers:
            left_wh = battery_share * self._state.drone.battery_wh
            return timeline.duration_s * left_wh / timeline.energy_wh
        return timeline.duration_s - self._follower.plan_clock_s

    def _may_hold(self) -> bool:
        """It was told to stop, and has not been seen to go on. It may have heard that."""
        launch = self._context.history.launches[self._state.drone.id]
        vehicle = self._context.vehicle(self._state)
        if launch.order in (Order.RECALL, Order.RESUME_PART):
            sent = launch.stored in ("way home", "part")
            return not (sent and vehicle and vehicle.is_in(Mode.MISSION))
        return launch.order == Order.HOLD

    def _response(self) -> Response | None:
        settings = self._state.settings
        if not settings or not (failsafe := settings.failsafes.get(Trigger.STATION)):
            return None
        if settings.value("station_sysid", STATION_SYSID) != STATION_SYSID:
            return Response.NONE  # its failsafe does not listen for this station
        return failsafe.response if self._state.phase in _ON_MISSION else failsafe.holding

    def _fate(self, battery_share: float) -> str:
        phase, response, settings = self._state.phase, self._response(), self._state.settings
        left = f"about {self._left_s(battery_share):.0f} s from when it was last heard"
        if response is None or settings is None:
            return f"what it does now is not known; its last state was: {phase}"
        if phase is Phase.TAKEN_OVER:
            return f"its pilot or a failsafe has it, with battery for {left}"
        if response is not Response.NONE:
            cause = settings.failsafes[Trigger.STATION].parameter
            return f"if it cannot hear this station either, it {response.value} ({cause})"
        if phase is Phase.HOLDING:
            low = settings.failsafes.get(Trigger.BATTERY_LOW)
            acts = low and low.response is not Response.NONE
            then = f"; when that is low it {low.response.value}" if low and acts else ""
            return f"it will go on holding, and has battery for {left}{then}"
        if self._may_hold():
            return f"it was told to stop, so it may be holding, with battery for {left}"
        if phase is Phase.RECALLED:
            return "if it still flies, it carries on to its pad"
        if phase in _ON_MISSION:
            return f"if it still flies, it carries on, and its mission ends at its pad in {left}"
        return f"its last state was: {phase}"
