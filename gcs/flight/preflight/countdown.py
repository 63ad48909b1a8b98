"""From the confirmation to the order to arm. It runs on the vehicle's clock."""

from __future__ import annotations

import math

from gcs.flight.context import Context, DroneState
from gcs.flight.preflight.timetable import LaunchTimes
from gcs.flight.status import COUNTDOWN_S, Phase
from planners.scheduling.schedule import LAUNCH_GAP_S


class Countdown:
    def __init__(self, context: Context, state: DroneState, timetable: LaunchTimes) -> None:
        self._context, self._state, self._timetable = context, state, timetable
        self._end_s = self._boot_s + COUNTDOWN_S

    @property
    def _boot_s(self) -> float:
        fix = self._context.fleet.vehicles[self._state.sysid].telemetry.fix
        return fix.boot_s if fix else math.inf

    def step(self) -> bool:
        """Show how long is left. True once nothing is."""
        state, own_s = self._state, max(self._end_s - self._boot_s, 0)
        gap_s = state.not_before_boot_s - self._boot_s  # more than a gap: its clock has restarted
        self._timetable.begin(launch_in_s=own_s)
        left_s = max(own_s, gap_s if gap_s <= LAUNCH_GAP_S else 0, self._timetable.left_s)
        if left_s <= COUNTDOWN_S and state.phase is not Phase.COUNTDOWN:
            state.phase = Phase.COUNTDOWN
            self._context.say(state, f"arming in {math.ceil(left_s)} s: stand clear")
        state.countdown_s, state.detail = left_s, f"it arms in {math.ceil(left_s)} s"
        return left_s <= 0
