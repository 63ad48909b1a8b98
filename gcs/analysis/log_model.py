"""A sortie from a telemetry log, beside what the flight model predicts for its mission."""

from __future__ import annotations

import bisect
import cmath
import math
from dataclasses import replace

import numpy as np

from mavlink_bridge import Fix, MissionItem
from mavlink_bridge.dialect import mav, spoken
from mavlink_bridge.items import plain_frame
from mavlink_bridge.recorded import RecordedFlight
from planners import Drone
from planners.flight.performance import PAD_HOLD_S, SETTLE_S, FieldModel, Timeline
from planners.model.scenario import Wind
from planners.site.frame import Floats, LocalFrame

RTL_LOITER_S = 5.0
SUSTAINED_S = 5.0


class Unusable(Exception):
    """The flight did something that the model does not describe."""


class LoggedSortie:
    def __init__(self, flight: RecordedFlight, wind: Wind | None) -> None:
        if flight.items is None:
            raise Unusable("its mission is not in the log")
        if not flight.on_mission:
            raise Unusable("it left its mission in the air")
        self.flight, self.wind = flight, wind
        self.duration_s = flight.duration_s
        if self.duration_s <= 0:
            raise Unusable("the vehicle's clock restarted")
        speeds_mps = np.array([fix.speed_mps for fix in flight.fixes])
        self.peak_mps = max(
            float(np.percentile(speeds_mps[speeds_mps >= 0.9 * speeds_mps.max()], 50)), 0.1
        )
        fix_interval_s = self.duration_s / len(flight.fixes)
        self.sustained = np.sum(speeds_mps > 0.97 * self.peak_mps) * fix_interval_s > SUSTAINED_S
        self._read_mission(flight.items)
        moving = np.flatnonzero(speeds_mps > 1).tolist() or [len(flight.fixes) // 2]
        self.climb, self.descent = flight.fixes[: moving[0]], flight.fixes[moving[-1] :]
        self.energy_wh = flight.energy_wh

    def predict(self, drone: Drone) -> Timeline:
        drone = drone.replace(speed_mps=min(self.asked_mps, 100.0))
        climb_m, descent_m = self._points[[0, -1], 2]
        timeline = FieldModel(drone, climb_m, self.wind).timeline(self._points, self._holds_s)
        # The model lands from the height that it climbed to; a mission need not.
        ours, true = (FieldModel(drone, h, self.wind).landing() for h in (climb_m, descent_m))
        return replace(
            timeline,
            duration_s=timeline.duration_s + float(true.time_s - ours.time_s),
            energy_wh=timeline.energy_wh + float(true.energy_wh - ours.energy_wh),
        )

    def leans_fully(self, fix: Fix, drone: Drone) -> bool:
        """Whether it is at its top airspeed, and so short of the speed that was asked for."""
        air = cmath.rect(fix.speed_mps, math.radians(fix.course_deg))
        if self.wind:
            air += cmath.rect(self.wind.speed_mps, math.radians(self.wind.from_deg))
        return (
            fix.speed_mps < 0.9 * self.asked_mps and abs(abs(air) / drone.top_speed_mps - 1) < 0.05
        )

    def leg_errors_s(self, drone: Drone) -> Floats:
        """Predicted less flown, between each two points whose arrival the log has."""
        return np.diff(self._lateness_s(drone))

    def takeoff_error_s(self, drone: Drone) -> float:
        return float(self._lateness_s(drone)[0]) if 0 in self._left_s else 0.0

    def _lateness_s(self, drone: Drone) -> Floats:
        left_s = np.array(list(self._left_s.values())) - self.flight.armed_s
        return np.asarray(self.predict(drone).leave_s[list(self._left_s)] - left_s)

    def _read_mission(self, items: list[MissionItem]) -> None:
        speeds = {
            i.params[1]
            for i in items
            if i.command == mav.MAV_CMD_DO_CHANGE_SPEED and i.params[1] > 0 and not i.slows_landing
        }
        if len(speeds) > 1:
            raise Unusable("its mission changes speed on the way")
        self.asked_mps = max(speeds.pop(), 0.1) if speeds else self.peak_mps
        moves = [(n, item) for n, item in enumerate(items) if item.command <= mav.MAV_CMD_NAV_LAST]
        ends = mav.MAV_CMD_NAV_LAND, mav.MAV_CMD_NAV_RETURN_TO_LAUNCH
        if (
            len(moves) < 3
            or moves[0][1].command != mav.MAV_CMD_NAV_TAKEOFF
            or moves[-1][1].command not in ends
        ):
            raise Unusable("its mission is not a take-off, waypoints and a landing")
        frame = LocalFrame(self.flight.fixes[0])
        points, holds_s = [np.zeros(3)], []
        for index, (_, item) in enumerate(moves[:-1]):
            if index and item.command not in (
                mav.MAV_CMD_NAV_WAYPOINT,
                mav.MAV_CMD_NAV_LOITER_TIME,
            ):
                raise Unusable(f"its mission holds the item {spoken('MAV_CMD', item.command)!r}")
            if plain_frame(item.frame) != mav.MAV_FRAME_GLOBAL_RELATIVE_ALT:
                raise Unusable("its heights are not relative to home")
            xy = frame.xy(item) if index and (item.x or item.y) else points[-1][:2]
            points.append(np.append(xy, item.z or points[-1][2]))
            holds_s.append(float(int(item.params[0])) if index else 0.0)
            if index > 1 and (points[-1] == points[-2]).all() and holds_s[-1] and holds_s[-2]:
                holds_s[-1] -= SETTLE_S  # the second half of a hover, around its picture
        last = moves[-1][1]
        returns = last.command == mav.MAV_CMD_NAV_RETURN_TO_LAUNCH
        pad = np.zeros(2) if returns else frame.xy(last) if last.x or last.y else points[-1][:2]
        if np.linalg.norm(pad - points[-1][:2]) > 1:
            points.append(np.append(pad, points[-1][2]))
            holds_s.append(0.0)
        holds_s[-1] = max(holds_s[-1] + RTL_LOITER_S * returns - PAD_HOLD_S, 0)  # landing counts it
        self._points, self._holds_s = np.array(points[1:]), holds_s
        # An item that takes no time may be reported in place of the waypoint before it.
        numbers = [number for number, _ in moves]
        reached = {
            bisect.bisect_right(numbers, n) - 1: at_s for n, at_s in self.flight.reached_s.items()
        }
        self._left_s = {i: reached[i] for i in sorted(reached) if 0 <= i < len(holds_s) - 1}
