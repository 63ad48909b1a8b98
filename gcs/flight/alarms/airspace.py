"""Alarms about where a drone is: off its route, near another drone, or near an aircraft."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from gcs.flight.context import Context, DroneState
from gcs.flight.diverting.braking import braking_m
from gcs.flight.progress.follower import Follower
from gcs.flight.status import Alarm, Level, Phase
from mavlink_bridge import Fix
from mavlink_bridge.telemetry.traffic import Aircraft
from planners.model.degrees import east_north_m
from planners.site.frame import Floats, nearest_shares

OFF_ROUTE_M, OFF_LAYER_M = 8.0, 3.0  # the first on top of its corner radius
TOO_CLOSE = 0.6  # of the scenario's separation
DRONES_AHEAD_S = 5.0
# Seconds ahead, and metres beside and above or below.
TRAFFIC_LIMITS = {Level.ALERT: (30.0, 500.0, 150.0), Level.WARNING: (60.0, 1500.0, 300.0)}


def route_alarms(context: Context, state: DroneState, follower: Follower) -> Iterator[Alarm]:
    here = follower.place
    if inside := context.site.airspace.entered(np.array([here, here])):
        yield Alarm("zone", Level.ALERT, f"it is inside {inside[0]}")
    if state.phase not in (Phase.FLYING, Phase.HOLDING):
        return
    # From the leg before, and all that follow: the item counter may lag.
    track = follower.forecast.track.points[max(follower.next_point - 1, 0) :]
    legs = np.diff(track, axis=0)
    offsets = here - track[:-1] - legs * nearest_shares(here - track[:-1], legs)[:, None]
    east_m, north_m, up_m = offsets[np.linalg.norm(offsets, axis=1).argmin()]
    beside_m, most_m = math.hypot(east_m, north_m), OFF_ROUTE_M + state.drone.corner_radius_m
    if beside_m > most_m:
        beside_m = min(beside_m, _beside_the_turn_m(context, state, follower))
    if beside_m > most_m and state.phase is Phase.FLYING:
        level = Level.ALERT if beside_m > 2 * most_m else Level.WARNING
        yield Alarm("route", level, f"it is {beside_m:.0f} m off its route")
    if abs(up_m) > OFF_LAYER_M:
        level = Level.ALERT if abs(up_m) > context.site.scenario.separation_m else Level.WARNING
        side = "above" if up_m > 0 else "below"
        yield Alarm("layer", level, f"it is {abs(up_m):.0f} m {side} its layer")


def _beside_the_turn_m(context: Context, state: DroneState, follower: Follower) -> float:
    """A drone that is turned in flight sets off from anywhere in its braking distance."""
    launch = context.history.launches[state.drone.id]
    turn = launch.sortie.first_point
    if not (launch.way and launch.way["jumps"] and follower.next_point == turn + 1):
        return math.inf
    before, rest, onward = follower.forecast.points[turn - 1 : turn + 2, :2]
    share = braking_m(state.drone, follower.mission.speed_mps) / max(math.dist(before, rest), 1e-9)
    fan = shapely.MultiPoint([rest + (before - rest) * min(share, 1), rest, onward]).convex_hull
    return float(fan.distance(shapely.Point(follower.place[:2])))


def converging_alarms(context: Context, state: DroneState, fix: Fix) -> Iterator[Alarm]:
    """By GPS elevation, which a wrong home cannot falsify."""
    least_m = TOO_CLOSE * context.site.scenario.separation_m
    states = {other.sysid: other for other in context.states.values()}
    for sysid, vehicle in context.fleet.vehicles.items():
        theirs, other = vehicle.telemetry.fix, states.get(sysid)
        flying = vehicle.telemetry.armed and vehicle.telemetry.in_air and vehicle.connected
        if sysid == state.sysid or not (theirs and flying):
            continue
        closing_mps = fix.speed_mps + theirs.speed_mps
        if fix.metres_to(theirs) > least_m + closing_mps * DRONES_AHEAD_S:
            continue
        # Routes that were cleared of each other turn or stop in time, wherever they point now.
        cleared = other is not None and _is_on_course(state) and _is_on_course(other)
        offset, velocity = _relative(fix, theirs)
        when_s = _nearest_s(offset, velocity, 0 if cleared else DRONES_AHEAD_S)
        if (gap_m := float(np.linalg.norm(offset + velocity * when_s))) < least_m:
            name = other.drone.id if other else f"system {sysid}"
            text = f"converging with {name}: {gap_m:.1f} m apart in {when_s:.0f} s"
            yield Alarm("converging", Level.ALERT, text)
            return


def traffic_alarms(fix: Fix, traffic: Sequence[Aircraft]) -> Iterator[Alarm]:
    """The worst only. An aircraft that tells no height may be at any."""
    for level, (ahead_s, beside_m, level_m) in TRAFFIC_LIMITS.items():
        for aircraft in sorted(traffic, key=fix.metres_to):
            offset, velocity = _relative(fix, aircraft)
            when_s = _nearest_s(offset[:2], velocity[:2], ahead_s)
            east_m, north_m, up_m = offset + velocity * when_s
            known = aircraft.amsl_m is not None
            if math.hypot(east_m, north_m) < beside_m and (abs(up_m) < level_m or not known):
                side = "above" if offset[2] > 0 else "below"
                height = f"{abs(offset[2]):.0f} m {side}" if known else "height not known"
                text = (
                    f"aircraft {aircraft.name} is {math.hypot(*offset[:2]):.0f} m away, {height}, "
                    f"and passes within {math.hypot(east_m, north_m):.0f} m in {when_s:.0f} s"
                )
                yield Alarm("traffic", level, text)
                return


def _is_on_course(state: DroneState) -> bool:
    on_mission = state.phase in (Phase.LAUNCHING, Phase.FLYING)
    return on_mission and not state.alarms.keys() & {"route", "layer"}


def _relative(fix: Fix, other: Fix | Aircraft) -> tuple[Floats, Floats]:
    """The other's place and velocity from this drone, as east, north and up."""
    up_m = 0 if other.amsl_m is None or fix.amsl_m is None else other.amsl_m - fix.amsl_m
    return np.array([*east_north_m(fix, other), up_m]), _velocity(other) - _velocity(fix)


def _velocity(mover: Fix | Aircraft) -> Floats:
    course, speed_mps = math.radians(mover.course_deg), mover.speed_mps
    return np.array([speed_mps * math.sin(course), speed_mps * math.cos(course), mover.climb_mps])


def _nearest_s(offset: Floats, velocity: Floats, most_s: float) -> float:
    return float(
        np.clip(-float(offset @ velocity) / (float(velocity @ velocity) + 1e-9), 0, most_s)
    )
