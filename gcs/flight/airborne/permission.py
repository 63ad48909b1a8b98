"""Whether an order may be sent to a drone in the air."""

from __future__ import annotations

import math

import numpy as np

from gcs.flight.context import Context, DroneState
from gcs.flight.progress.energy import EnergyForecast
from gcs.flight.progress.follower import Follower
from gcs.flight.status import Order
from mavlink_bridge import Mode, Vehicle
from planners.flight.separation import near_segments

ON_ROUTE_M = 15.0
INSIST_S = 15.0
_EMERGENCY = Order.HOLD, Order.LAND, Order.RTL


class Permission:
    """Two refusals yield if the operator, having read them, gives the same order again."""

    def __init__(
        self, context: Context, state: DroneState, follower: Follower, energy: EnergyForecast
    ) -> None:
        self._context, self._state, self._follower, self._energy = context, state, follower, energy
        self._launch = context.history.launches[state.drone.id]
        self._refused: tuple[Order | None, float] = None, -math.inf

    def why_not(self, order: Order, to_all: bool, taken_over: bool, verified: bool) -> str | None:
        fleet, vehicle = self._context.fleet, self._context.vehicle(self._state)
        if vehicle is None or vehicle.unfit:
            return "it has not been heard"
        # A twin on another link is sent nothing, so only a shared link matters here.
        if fleet.is_shared(self._state.sysid):
            clash = fleet.clash(self._state.sysid)
            if order not in _EMERGENCY:
                return f"{clash}; only hold, land and rtl can be sent"
            return self._unless_repeated(order, f"{clash}, and both would obey")
        if to_all and not vehicle.mode_is_known:
            return (
                "it is not heard, and a pilot may have it; order this one drone to send it anyway"
            )
        # An automatic mode may be a failsafe, which an order to this one drone can overrule.
        automatic = vehicle.mode in (Mode.RETURN, Mode.LAND, Mode.HOLD)
        if taken_over and (to_all or not automatic):
            return f"the pilot or a failsafe has control ({vehicle.mode_name})"
        if order not in (Order.RESUME, Order.RESUME_PART):
            return None
        return self._why_not_go_on(vehicle, order, verified) or self._why_no_battery(order)

    def why_not_redirect(self, from_hold: bool, taken_over: bool, verified: bool) -> str | None:
        context, launch, vehicle = self._context, self._launch, self._context.vehicle(self._state)
        if not (vehicle and vehicle.mode_is_known and vehicle.progress_is_known):
            return "it is not heard"
        holding = vehicle.is_in(Mode.HOLD) or self._state.drone.id in context.history.held
        coming_down = launch.order not in (None, "hold", "resume")
        reasons = {
            "it shares its system id": context.fleet.is_shared(self._state.sysid),
            f"the pilot or a failsafe has control ({vehicle.mode_name})": taken_over,
            "it has been ordered home or down": coming_down
            or launch.stored in ("way home", "part"),
            "it is holding": holding and not from_hold,
            "it is still taking off": not (launch.took_off and self._follower.next_point),
            "it is landing": self._follower.descending or not vehicle.telemetry.in_air,
            "its mission is not verified": not verified or not (launch.on_course or holding),
            "its battery has not been read yet": self._energy.outlook is None,
        }
        return next((reason for reason, holds in reasons.items() if holds), None)

    def _unless_repeated(self, order: Order, reason: str) -> str | None:
        (before, at_s), self._refused = self._refused, (order, self._context.now_s)
        if before is order and self._context.now_s - at_s < INSIST_S:
            self._refused = None, -math.inf
            return None
        return f"{reason}. Give the order again within {INSIST_S:g} s to send it all the same"

    def _why_not_go_on(self, vehicle: Vehicle, order: Order, verified: bool) -> str | None:
        if not vehicle.is_in(Mode.HOLD) or not self._launch.took_off:
            return "it is not holding in the air"
        if not verified or self._launch.stored not in ("sortie", "part"):
            return "its mission is not verified; recall or land it"
        if (settings := self._state.settings) is None:
            return "its settings have not been read yet"
        if order is Order.RESUME and (
            settings.resume_restarts_mission or settings.lacks("mission_restart")
        ):
            return (
                f"MIS_RESTART may start the mission over; recall it, or order {Order.RESUME_PART}"
            )
        here, index = self._follower.place, self._follower.next_point
        leg = self._follower.forecast.track.points[index : index + 2]
        on_route = len(near_segments(np.array([here, here]), leg, ON_ROUTE_M)[0])
        if not on_route or self._context.site.airspace.entered(np.array([here, leg[1]])):
            return "it has left its route, and would fly straight back to it; recall it"
        return None

    def _why_no_battery(self, order: Order) -> str | None:
        outlook, reserve = self._energy.outlook, self._state.drone.reserve
        fits, ahead = self._energy.part_that_fits(), self._energy.work_ahead()
        if order is Order.RESUME_PART:
            return None if fits else "no part of the rest fits its battery; recall it"
        # With no work left, the rest is the way home, and nothing else would be better.
        if not (outlook and outlook.falls_short and ahead):
            return None
        landing = outlook.landing_share or 0
        outcome = f"land with {landing:.0%}" if landing > 0 else "run empty in the air"
        offer = (
            f"{Order.RESUME_PART} flies {len(fits)} of its {len(ahead)} stops and comes home"
            if fits
            else "no part of it fits, so recall it"
        )
        reason = f"the rest no longer fits: it would {outcome}, against a reserve of {reserve:.0%}"
        reason = f"{reason}; {offer}"
        return self._unless_repeated(order, reason) if landing >= reserve / 2 else reason
