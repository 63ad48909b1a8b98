"""Where a drone really was on a sortie, about once a second."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mavlink_bridge import Fix
from planners.site.frame import Floats

STEP_S = 0.9
SILENCE_S = 4.0  # between two steps: what it did meanwhile is not known


class Step(NamedTuple):
    flown_s: float  # since the order to arm, by the vehicle's clock
    lat: float
    lon: float
    altitude_m: float  # above the pad


@dataclass(frozen=True)
class Post:
    """A hover of a watch, as the autopilot's count has it. Times are on the plan's clock."""

    lat: float
    lon: float
    altitude_m: float
    from_s: float
    to_s: float


def next_step(trail: Sequence[Step], fix: Fix, launch_boot_s: float) -> Step | None:
    """None if it is too soon, or from a vehicle that has restarted since."""
    flown_s = fix.boot_s - launch_boot_s
    if flown_s < (trail[-1].flown_s + STEP_S if trail else 0):
        return None
    return Step(round(flown_s, 2), round(fix.lat, 7), round(fix.lon, 7), round(fix.altitude_m, 1))


def heard_stretches(trail: Sequence[Step]) -> list[Floats]:
    """Its steps as rows, cut at each silence."""
    rows = np.array(trail, dtype=float).reshape(-1, 4)
    return np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) > SILENCE_S) + 1) if trail else []
