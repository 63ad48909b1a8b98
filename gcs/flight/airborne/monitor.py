"""Watches one drone in the air: its forecast, its alarms, and its point of no return."""

from __future__ import annotations

import math

from gcs.flight.alarms.airspace import converging_alarms, route_alarms, traffic_alarms
from gcs.flight.alarms.board import AlarmBoard
from gcs.flight.alarms.energy import energy_alarms
from gcs.flight.alarms.health import health_alarms, link_alarms
from gcs.flight.alarms.link import LinkAlarm
from gcs.flight.alarms.touchdown import Touchdown
from gcs.flight.context import Context, DroneState
from gcs.flight.history import Launch
from gcs.flight.progress.energy import EnergyForecast
from gcs.flight.progress.feedback import Feedback
from gcs.flight.progress.follower import Follower
from gcs.flight.status import Alarm, Level
from mavlink_bridge import Mode, Vehicle
from mavlink_bridge.telemetry import LINK_LOST_S

LOOK_S = 1.0  # by the vehicle's clock
MOST_OFTEN_S = 0.05  # by the station's, for a sped-up simulator


class Monitor:
    def __init__(
        self, context: Context, state: DroneState, launch: Launch, follower: Follower
    ) -> None:
        self._context, self._state, self._follower = context, state, follower
        self._board = AlarmBoard(context, state)
        self.link = LinkAlarm(context, state, follower, self._board)
        self.energy = EnergyForecast(context, state, launch, follower)
        self._touchdown = Touchdown()
        self.camera: Feedback | None = None
        self._looked_s = self._looked_boot_s = self._heard_again_s = -math.inf

    @property
    def must_turn_back(self) -> bool:
        return self.energy.outlook is not None and self.energy.outlook.turn_back_s == 0

    def is_confused(self) -> bool:
        """Whether its telemetry is a mix of two vehicles', from which nothing can be told."""
        fleet, sysid = self._context.fleet, self._state.sysid
        if shared := fleet.is_shared(sysid):
            text = f"{fleet.clash(sysid)}, so it cannot be followed; switch the other off"
            self._board.put(Alarm("clash", Level.ALERT, text))
        else:
            self._board.clear("clash", "it is the only vehicle with its system id again")
        return shared

    def look(self, vehicle: Vehicle, placed: bool) -> None:
        context, state, fix = self._context, self._state, vehicle.telemetry.fix
        waited_s = context.now_s - self._looked_s
        # Without positions its clock stands still, and its battery does not.
        due = fix and (abs(fix.boot_s - self._looked_boot_s) >= LOOK_S or not placed)
        if not (fix and due) or waited_s < MOST_OFTEN_S:
            return
        if waited_s > LINK_LOST_S:
            self._heard_again_s = context.now_s
        # After a silence or a restart, its other reports follow the first position a moment later.
        catching_up = context.now_s - self._heard_again_s < LINK_LOST_S
        judged = vehicle.health_is_known or not catching_up
        self._looked_s, self._looked_boot_s = context.now_s, fix.boot_s
        coming_down = vehicle.is_in(Mode.LAND) or vehicle.is_in(Mode.RETURN)
        outlook = state.outlook = self.energy.look(vehicle.telemetry, placed, coming_down)
        alarms = [
            *energy_alarms(outlook, state.drone.reserve, state.phase),
            *(health_alarms(vehicle, self.energy.gauge.pack) if judged else ()),
            *self._touchdown.alarms(fix, vehicle.telemetry.landing),
            *link_alarms(context.fleet.links(state.sysid)),
            *(route_alarms(context, state, self._follower) if placed else ()),
            *(self.camera.alarms() if self.camera else ()),
            *converging_alarms(context, state, fix),
            *traffic_alarms(fix, context.fleet.traffic),
        ]
        self._board.update(alarms, fix.boot_s)
