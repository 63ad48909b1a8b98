"""Smooth motion in metres east, north and up."""

from __future__ import annotations

import math
from typing import NamedTuple


class Vector(NamedTuple):
    east: float = 0.0
    north: float = 0.0
    up: float = 0.0

    def plus(self, other: Vector, times: float = 1.0) -> Vector:
        return Vector(*(a + b * times for a, b in zip(self, other, strict=True)))

    def scaled(self, factor: float) -> Vector:
        return Vector(self.east * factor, self.north * factor, self.up * factor)

    @property
    def length(self) -> float:
        return math.hypot(*self)


class Move:
    """A straight move from rest to rest within limits on speed, acceleration and jerk."""

    def __init__(
        self, delta: Vector, speed_mps: float, accel_mps2: float, jerk_mps3: float
    ) -> None:
        self.length_m = delta.length
        self.direction = delta.scaled(1 / self.length_m) if self.length_m else delta
        self._accel_mps2, self._jerk_mps3 = accel_mps2, jerk_mps3
        low_mps, high_mps = 0.0, speed_mps
        if speed_mps * self._ramp_s(speed_mps) <= self.length_m:
            low_mps = speed_mps
        while high_mps - low_mps > 1e-6:
            middle_mps = (low_mps + high_mps) / 2
            if middle_mps * self._ramp_s(middle_mps) <= self.length_m:
                low_mps = middle_mps
            else:
                high_mps = middle_mps
        self._peak_mps = low_mps
        self.ramp_s = self._ramp_s(low_mps)
        self.duration_s = self.ramp_s + self.length_m / low_mps if low_mps else 0.0

    def travelled_m(self, time_s: float) -> float:
        if time_s >= self.duration_s:
            return self.length_m
        if time_s > self.duration_s / 2:
            return self.length_m - self.travelled_m(self.duration_s - time_s)
        if time_s >= self.ramp_s:
            return self._peak_mps * (time_s - self.ramp_s / 2)
        # Jerk switches four times in a ramp, and the effects of the switches add up.
        rise_s = min(self._accel_mps2 / self._jerk_mps3, self.ramp_s / 2)
        switches = (0.0, 1), (rise_s, -1), (self.ramp_s - rise_s, -1)
        return (
            self._jerk_mps3 / 6 * sum(sign * max(time_s - at_s, 0) ** 3 for at_s, sign in switches)
        )

    def _ramp_s(self, speed_mps: float) -> float:
        accel_mps2 = min(self._accel_mps2, math.sqrt(speed_mps * self._jerk_mps3))
        return speed_mps / accel_mps2 + accel_mps2 / self._jerk_mps3 if speed_mps else 0.0
