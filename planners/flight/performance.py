"""What a flight costs in time and energy. docs/physics.md derives the formulas.

Everything takes arrays, so that a search can cost thousands of legs in one call and
the checker can cost one path with the same arithmetic.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planners.model.drone import Drone
from planners.model.imaging import SLOWEST_MPS, as_flown, camera_speed
from planners.model.scenario import Scenario, Wind
from planners.site.frame import Floats, Mask

SAME_PLACE_M = 0.01
SNAP_S = 0.3  # ArduCopter eases into and out of each jerk phase
SETTLE_S = 0.5  # from the end of a leg to the start of its hold
CORNER_LAG_S = 0.35  # the airframe trails its controller through a corner
PAD_HOLD_S = 1.0  # missions stop over the pad, so that the descent is vertical
LEAST_HEADWAY_MPS = 2.0
TOP_SPEED_TILT = math.tan(math.radians(30))  # drag over weight at ArduCopter's ANGLE_MAX
CLIMB_OVER_HOVER = 1.2
GROUND_OVER_HOVER = 0.3  # armed, as it spools up and down
CHANGE_ROOM_S = 4.0  # ArduCopter ignores a new speed with less steady flight left in the leg


class Cost(NamedTuple):
    time_s: Floats
    energy_wh: Floats


class Change(NamedTuple):
    time_s: Floats  # more than from rest to rest
    fits: Mask  # whether the leg is long enough for the autopilot to change its speed on it


@dataclass(frozen=True)
class Timeline:
    """One path flown from arming: when each point is reached, and what has been used by then."""

    arrive_s: Floats
    leave_s: Floats
    used_wh: Floats
    duration_s: float
    energy_wh: float


class FlightModel:
    """Ideal physics, the papers' model: constant speed, and no take-off or landing."""

    def __init__(self, drone: Drone, altitude_m: float) -> None:
        self.drone, self.altitude_m = drone, altitude_m
        self.speed_mps = drone.speed_mps
        self.wind: Wind | None = None
        self.hover_w = drone.hover_w + drone.hover_w_per_m * altitude_m

    def climbing_to(self, highest_m: float) -> FlightModel:
        """For a sortie that leaves its layer: it draws its highest point's power throughout."""
        more_w, drone = self.drone.hover_w_per_m * (highest_m - self.altitude_m), self.drone
        if more_w <= 0 or not isinstance(self, FieldModel):
            return self
        dearer = {"hover_w": drone.hover_w + more_w, "cruise_w": drone.cruise_w + more_w}
        dearer["climb_w"] = (drone.climb_w or drone.hover_w * CLIMB_OVER_HOVER) + more_w
        return FieldModel(drone.model_copy(update=dearer), self.altitude_m, self.wind)

    def moves(self, deltas: Floats, speeds_mps: Floats | None = None) -> Cost:
        """Straight moves by rows of x, y and z metres, each from rest to rest."""
        time_s = np.hypot(deltas[:, 0], deltas[:, 1]) / self._asked_mps(speeds_mps)
        return Cost(time_s, time_s * self.drone.cruise_w / 3600)

    def hold_s(self, hover_s: ArrayLike) -> Floats:
        """The hover that is flown when this much is needed."""
        return np.asarray(hover_s, dtype=float)

    def turns(
        self, before: Floats, after: Floats, hold_s: ArrayLike, speeds_mps: Floats | None = None
    ) -> Cost:
        """What the point between two moves adds: its hold, or a saving if it has none."""
        return self._hovering(np.broadcast_to(self.hold_s(hold_s), len(before)))

    def takeoff(self) -> Cost:
        return self._hovering(0.0)

    def landing(self) -> Cost:
        return self._hovering(0.0)

    def timeline(
        self, points: Floats, holds_s: ArrayLike, speeds_mps: Floats | None = None
    ) -> Timeline:
        """`speeds_mps` has a speed for each leg, where not all are flown at the drone's own."""
        deltas = np.diff(points, axis=0)
        rest = np.zeros((1, 3))
        moves = self.moves(deltas, speeds_mps)
        coming_mps = None if speeds_mps is None else np.append(speeds_mps[0], speeds_mps)
        turns = self.turns(
            np.vstack([rest, deltas]), np.vstack([deltas, rest]), holds_s, coming_mps
        )
        if speeds_mps is not None:
            change_s = self.changes(deltas, holds_s, speeds_mps).time_s
            stretch = 1 + change_s / np.maximum(moves.time_s, 1e-9)
            moves = Cost(moves.time_s * stretch, moves.energy_wh * stretch)
        takeoff, landing = self.takeoff(), self.landing()
        leave_s = takeoff.time_s + np.cumsum(np.append(0, moves.time_s) + turns.time_s)
        used_wh = takeoff.energy_wh + np.cumsum(np.append(0, moves.energy_wh) + turns.energy_wh)
        # A corner is passed halfway through the time that the two moves overlap.
        leave_s -= np.minimum(turns.time_s, 0) / 2
        return Timeline(
            arrive_s=leave_s - np.asarray(holds_s),
            leave_s=leave_s,
            used_wh=used_wh,
            duration_s=float(leave_s[-1] + landing.time_s),
            energy_wh=float(used_wh[-1] + landing.energy_wh),
        )

    def changes(self, deltas: Floats, holds_s: ArrayLike, speeds_mps: Floats) -> Change:
        """For each leg, what it means to enter it at the speed of the one before."""
        return Change(np.zeros(len(deltas)), np.ones(len(deltas), dtype=bool))

    def steady(
        self, points: Floats, holds_s: ArrayLike, speeds_mps: Floats | None, timeline: Timeline
    ) -> tuple[Floats, Floats]:
        """When each leg would begin and end if all of it were flown at the speed of its middle."""
        return timeline.leave_s[:-1], timeline.arrive_s[1:]

    def _asked_mps(self, speeds_mps: Floats | None) -> Floats:
        return np.asarray(np.minimum(np.inf if speeds_mps is None else speeds_mps, self.speed_mps))

    def _hovering(self, time_s: ArrayLike) -> Cost:
        seconds = np.asarray(time_s, dtype=float)
        return Cost(seconds, seconds * self.hover_w / 3600)


class _Profile(NamedTuple):
    length_m: Floats
    direction: Floats
    peak_mps: Floats
    accel_mps2: Floats
    ramp_s: Floats


class FieldModel(FlightModel):
    """Field physics: a multirotor that flies jerk-limited legs as ArduCopter does."""

    def __init__(self, drone: Drone, altitude_m: float, wind: Wind | None = None) -> None:
        super().__init__(drone, altitude_m)
        self.speed_mps, self.wind = drone.cruise_mps, wind
        self._wind_mps = wind.speed_mps if wind else 0.0
        blows_to = math.radians(wind.from_deg + 180) if wind else 0.0
        self._wind = self._wind_mps * np.array([math.sin(blows_to), math.cos(blows_to)])
        climb_w = drone.climb_w or drone.hover_w * CLIMB_OVER_HOVER
        self.lift_wh_per_m = max(climb_w - drone.hover_w, 0) / drone.climb_mps / 3600
        self._cruise_w = drone.cruise_w + drone.hover_w_per_m * altitude_m
        self._still_w = self.hover_w
        self.hover_w *= float(self._lean_factor(self._wind_mps))

    def moves(self, deltas: Floats, speeds_mps: Floats | None = None) -> Cost:
        move, asked_mps = self._profile(deltas, speeds_mps), self._asked_mps(speeds_mps)
        cruise_s = move.length_m / move.peak_mps
        velocity = move.direction[:, :2] * move.peak_mps[:, None]
        airspeed_mps = np.linalg.norm(velocity - self._wind, axis=1)
        # A tailwind earns no discount: the plan must still hold if it drops.
        dearer = np.maximum(self._lean_factor(airspeed_mps) / self._lean_factor(asked_mps), 1)
        # Slow flight costs between a hover and the cruise, and is never taken as the cheaper.
        saved_w = (self._cruise_w - self._still_w) * (1 - asked_mps / self.speed_mps)
        floor_w = self.hover_w * ((asked_mps < self.speed_mps) | bool(self._wind_mps))
        cruise_w = np.maximum((self._cruise_w - saved_w) * dearer, floor_w)
        energy_wh = (cruise_s * cruise_w + move.ramp_s * self.hover_w) / 3600
        lift_wh = np.maximum(deltas[:, 2], 0) * self.lift_wh_per_m
        return Cost(cruise_s + move.ramp_s, energy_wh + lift_wh)

    def hold_s(self, hover_s: ArrayLike) -> Floats:
        return np.asarray(
            np.ceil(np.asarray(hover_s, dtype=float))
        )  # ArduPilot keeps whole seconds

    def turns(
        self, before: Floats, after: Floats, hold_s: ArrayLike, speeds_mps: Floats | None = None
    ) -> Cost:
        one, two = self._profile(before, speeds_mps), self._profile(after, speeds_mps)
        # The next move starts while this one brakes, as early as keeps the corner near.
        bend = np.maximum(np.linalg.norm(two.direction - one.direction, axis=1), 1e-9)
        half_s = self._time_from_rest_s(self.drone.corner_radius_m / bend, one.accel_mps2)
        overlap_s = np.minimum(2 * half_s, np.minimum(one.ramp_s, two.ramp_s))
        overlap_s = np.maximum(overlap_s - CORNER_LAG_S * np.minimum(bend, 1), 0)
        held = self.hold_s(hold_s)
        return self._hovering(np.where(held > 0, held + SETTLE_S, -overlap_s))

    def changes(self, deltas: Floats, holds_s: ArrayLike, speeds_mps: Floats) -> Change:
        """ArduCopter ramps up to the old speed out of a corner, and only then to the new one."""
        before_mps = np.append(speeds_mps[0], speeds_mps[:-1])
        changing = (before_mps != speeds_mps) & (np.asarray(holds_s)[:-1] == 0)
        old, new = self._profile(deltas, before_mps), self._profile(deltas, speeds_mps)
        ramp_s = self._ramp_s(np.abs(new.peak_mps - old.peak_mps), new.accel_mps2)
        ahead_m = (old.peak_mps - new.peak_mps) * (old.ramp_s + ramp_s) / 2
        time_s = (old.ramp_s - new.ramp_s) / 2 - ahead_m / new.peak_mps
        fastest_mps = np.maximum(old.peak_mps, new.peak_mps)
        needs_m = old.peak_mps * old.ramp_s + fastest_mps * np.maximum(2 * ramp_s, CHANGE_ROOM_S)
        fits = new.length_m >= needs_m
        return Change(np.where(changing & fits, time_s, 0), fits | ~changing)

    def steady(
        self, points: Floats, holds_s: ArrayLike, speeds_mps: Floats | None, timeline: Timeline
    ) -> tuple[Floats, Floats]:
        deltas = np.diff(points, axis=0)
        move, after = self._profile(deltas, speeds_mps), np.vstack([deltas[1:], np.zeros(3)])
        held_s = np.asarray(holds_s)[1:]
        turn_s = self.turns(deltas, after, held_s, speeds_mps).time_s
        end_s = timeline.arrive_s[1:] - move.ramp_s / 2 - np.where(held_s, SETTLE_S, turn_s / 2)
        return end_s - move.length_m / move.peak_mps, end_s

    def takeoff(self) -> Cost:
        drone = self.drone
        peak_mps = min(drone.climb_mps, math.sqrt(self.altitude_m * drone.vertical_accel_mps2))
        climb_s = self.altitude_m / peak_mps + peak_mps / drone.vertical_accel_mps2
        time_s, energy_wh = self._with_ground(climb_s, drone.spool_up_s)
        return Cost(time_s, energy_wh + self.altitude_m * self.lift_wh_per_m)

    def landing(self) -> Cost:
        drone = self.drone
        slow_m = min(self.altitude_m, drone.land_slow_m)
        fast_mps = max(drone.descent_mps, drone.land_mps)
        descent_s = (self.altitude_m - slow_m) / fast_mps + slow_m / drone.land_mps
        ramp_s = (
            fast_mps if self.altitude_m > slow_m else drone.land_mps
        ) / drone.vertical_accel_mps2
        return self._with_ground(PAD_HOLD_S + descent_s + ramp_s, drone.shutdown_s)

    def _with_ground(self, aloft_s: float, ground_s: float) -> Cost:
        energy_wh = self._hovering(aloft_s + GROUND_OVER_HOVER * ground_s).energy_wh
        return Cost(np.asarray(aloft_s + ground_s), energy_wh)

    def _profile(self, deltas: Floats, speeds_mps: Floats | None = None) -> _Profile:
        drone, jerk = self.drone, self.drone.jerk_mps3
        length_m = np.linalg.norm(deltas, axis=1)
        moving = length_m > SAME_PLACE_M
        direction = np.where(moving[:, None], deltas / np.maximum(length_m, 1e-9)[:, None], 0)
        level = np.maximum(np.hypot(direction[:, 0], direction[:, 1]), 1e-9)
        steep = np.maximum(np.abs(direction[:, 2]), 1e-9)
        vertical_mps = np.where(direction[:, 2] > 0, drone.climb_mps, drone.descent_mps)
        ground_mps = self.ground_speed_mps(direction[:, :2] / level[:, None])
        ground_mps = ground_mps if speeds_mps is None else np.minimum(ground_mps, speeds_mps)
        limit_mps = np.minimum(ground_mps / level, vertical_mps / steep)
        accel = np.minimum(drone.accel_mps2 / level, drone.vertical_accel_mps2 / steep)
        # The speed at which a short move must already start to brake.
        knee_mps = accel**2 / jerk
        reachable_mps = np.where(
            length_m <= 2 * knee_mps * accel / jerk,
            np.cbrt(length_m**2 * jerk / 4),
            (np.sqrt(knee_mps**2 + 4 * accel * length_m) - knee_mps) / 2,
        )
        peak_mps = np.where(moving, np.minimum(limit_mps, reachable_mps), self.speed_mps)
        ramp_s = self._ramp_s(peak_mps, accel) * moving
        return _Profile(length_m, direction, peak_mps, accel, ramp_s)

    def _ramp_s(self, by_mps: Floats, accel: Floats) -> Floats:
        jerk = self.drone.jerk_mps3
        return SNAP_S + np.where(
            by_mps <= accel**2 / jerk, 2 * np.sqrt(by_mps / jerk), by_mps / accel + accel / jerk
        )

    def ground_speed_mps(self, heading: Floats) -> Floats:
        """The autopilot holds the ground speed asked for, unless that needs too much airspeed."""
        tail_mps = heading @ self._wind
        cross_squared = self._wind_mps**2 - tail_mps**2
        most_mps = tail_mps + np.sqrt(np.maximum(self.drone.top_speed_mps**2 - cross_squared, 0))
        return np.asarray(np.clip(most_mps, 1e-3, self.speed_mps))

    def _time_from_rest_s(self, distance_m: Floats, accel: Floats) -> Floats:
        jerk = self.drone.jerk_mps3
        rise_s = accel / jerk
        beyond_m = distance_m - jerk * rise_s**3 / 6
        steady_s = rise_s / 2 + np.sqrt(rise_s**2 / 4 + 2 * np.maximum(beyond_m, 0) / accel)
        return np.where(beyond_m < 0, np.cbrt(6 * distance_m / jerk), steady_s) + SNAP_S / 2

    def _lean_factor(self, airspeed_mps: ArrayLike) -> Floats:
        """Power over that in a still hover: it grows with thrust to the power 1.5."""
        tilt = TOP_SPEED_TILT * (np.asarray(airspeed_mps) / self.drone.top_speed_mps) ** 2
        more = (1 + tilt**2) ** 0.75 - 1
        if ratio := self.drone.top_speed_power_ratio:
            more = more * (ratio - 1) / ((1 + TOP_SPEED_TILT**2) ** 0.75 - 1)
        return np.asarray(1 + more)


def flight_model(scenario: Scenario, drone: Drone, altitude_m: float) -> FlightModel:
    if scenario.ideal:
        return FlightModel(drone, altitude_m)
    return FieldModel(as_flown(scenario, drone), altitude_m, scenario.wind)


def why_grounded(scenario: Scenario, drone: Drone) -> str | None:
    """Why the drone cannot fly at all today, worded to follow its name."""
    if not drone.available:
        return "is not available"
    if (limit := camera_speed(scenario, drone)) and limit[0] < SLOWEST_MPS:
        return (
            f"would have to fly at {limit[0]:g} m/s, as {limit[1]}; fly higher, or with less "
            "front overlap or a shorter exposure"
        )
    if scenario.wind and not scenario.ideal:
        most_mps = max(drone.top_speed_mps - LEAST_HEADWAY_MPS, 0)
        if drone.max_wind_mps is not None:
            most_mps = min(most_mps, drone.max_wind_mps)
        if scenario.wind.speed_mps > most_mps:
            wind_mps = scenario.wind.speed_mps
            return f"cannot fly against a wind of {wind_mps:g} m/s (its limit is {most_mps:g} m/s)"
    return None
