"""Whether a simulated copter is where its fence forbids."""

from __future__ import annotations

import math
from collections.abc import Sequence

from mavlink_bridge.items import FenceShape
from mavlink_bridge.sim.airframe import Airframe


def breached(body: Airframe, shapes: Sequence[FenceShape]) -> bool:
    return any(s.inclusion is not None and _inside(body, s) != s.inclusion for s in shapes)


def _inside(body: Airframe, shape: FenceShape) -> bool:
    corners = [body.point(item.lat, item.lon, 0).plus(body.position, -1) for item in shape.items]
    if shape.radius_m is not None:
        return math.hypot(*corners[0][:2]) < shape.radius_m
    # Count the edges that cross a ray from the copter to the east.
    crossings = sum(
        (a.north > 0) != (b.north > 0)
        and a.east + (b.east - a.east) * a.north / (a.north - b.north) > 0
        for a, b in zip(corners, corners[1:] + corners[:1], strict=True)
    )
    return crossings % 2 == 1
