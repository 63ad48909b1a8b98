"""Keeps a drone to its timetable on the legs that have a speed of their own.

A mission knows speeds and no times, so a late launch or a hold would leave it behind its target
for good. Only the speed is trimmed: the way stays the one that was checked.
"""

from __future__ import annotations

import math

import numpy as np

from gcs.flight.history import Launch
from gcs.flight.progress.follower import Follower
from mavlink_bridge import Vehicle
from planners.flight.forecast import leg_speeds_mps
from planners.flight.passage import Passage
from planners.model.imaging import SLOWEST_MPS
from planners.watch.live.move import behind_s

EVERY_S = 2.0
CATCH_UP_S = 6.0  # in which a lag would be gone at the speed that is asked for
ON_TIME_S, ON_TIME_M = 0.7, 1.5
LAST_S = 4.0  # of a leg, in which a trim might reach the next one instead
FIRST_S = 6.0  # of a leg, in which it is still gathering speed
OFF_PACE = 0.15
RESTORES = 3  # times that its own speed is sent after the last paced leg


class Pace:
    def __init__(self, launch: Launch, follower: Follower) -> None:
        self._launch, self._follower, flight = launch, follower, follower.forecast
        self._speeds_mps = leg_speeds_mps(launch.sortie, flight.model)
        start_s = launch.sortie.start_s
        if launch.way and (due_s := launch.way["details"].get("due_s")):  # it follows a target
            start_s += behind_s(launch.sortie, due_s)
        self._passage = Passage.of(
            flight.model, flight.points, self._speeds_mps, flight.timeline, start_s
        )
        self._cruise_mps = flight.model.speed_mps
        self._leg, self._entered_s, self._sent_s = -1, 0.0, -math.inf
        self._trimmed, self._restores = False, 0

    def keep(self, vehicle: Vehicle) -> None:
        """For a drone that is flying its sortie, with no order under way."""
        fix, leg = vehicle.telemetry.fix, self._follower.next_point - 1
        if self._speeds_mps is None or fix is None or not 0 <= leg < len(self._speeds_mps):
            return
        now_s = self._launch.clock_s + fix.boot_s - self._launch.boot_s
        if leg != self._leg:
            self._leg, self._entered_s, self._trimmed = leg, now_s, False
        if now_s < self._sent_s + EVERY_S:
            return
        if self._launch.sortie.path[leg].speed_mps:
            speed_mps = self._wanted_mps(float(self._speeds_mps[leg]), fix.speed_mps, now_s)
            self._restores = RESTORES if speed_mps else self._restores
        else:
            speed_mps = self._cruise_mps if self._restores else None
            self._restores = max(self._restores - 1, 0)
        if speed_mps:
            vehicle.trim_speed(round(speed_mps, 2))
            self._sent_s = now_s

    def _wanted_mps(self, planned_mps: float, present_mps: float, now_s: float) -> float | None:
        start, end = self._passage.points[self._leg : self._leg + 2, :2]
        length_m = max(math.dist(start, end), 1e-9)
        left_m = float(
            np.clip((end - self._follower.place[:2]) @ (end - start) / length_m, 0, None)
        )
        if left_m < LAST_S * max(present_mps, planned_mps):
            return None
        due_in_s = float(self._passage.ends_s[1, self._leg]) - now_s
        late_s = left_m / planned_mps - due_in_s
        settled = now_s > self._entered_s + FIRST_S
        astray = abs(late_s) > max(ON_TIME_S, ON_TIME_M / planned_mps)
        if astray and (late_s > 0 or settled):
            self._trimmed = True
            if late_s > 0:
                return min(planned_mps * (1 + late_s / CATCH_UP_S), self._cruise_mps)
            # No slower than ends the leg on time, so that a link lost now costs no battery.
            return max(left_m / due_in_s, SLOWEST_MPS)
        off_pace = settled and abs(present_mps - planned_mps) > OFF_PACE * max(planned_mps, 1)
        trimmed, self._trimmed = self._trimmed, False
        return planned_mps if trimmed or off_pace else None
