"""Arithmetic on longitudes and on short distances, for where a projection is too much."""

from __future__ import annotations

import math
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

DEGREE_M = 111_195.0
_Degrees = TypeVar("_Degrees", float, NDArray[np.float64])


class Placed(Protocol):
    @property
    def lat(self) -> float: ...
    @property
    def lon(self) -> float: ...


def wrapped_deg(angle_deg: _Degrees) -> _Degrees:
    """Within ±180, so a difference of longitudes goes the short way over the date line."""
    return (angle_deg + 180) % 360 - 180


def east_north_deg(start: Placed, end: Placed) -> tuple[float, float]:
    """Both in degrees of latitude."""
    east_deg = wrapped_deg(end.lon - start.lon) * math.cos(math.radians(start.lat))
    return east_deg, end.lat - start.lat


def east_north_m(start: Placed, end: Placed) -> tuple[float, float]:
    east_deg, north_deg = east_north_deg(start, end)
    return east_deg * DEGREE_M, north_deg * DEGREE_M
