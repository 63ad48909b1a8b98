"""Where a drone may hover: over each sensor, where two radio ranges cross, and at the pad."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from planners.search.batteries import SortieSlot
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints

INSIDE_M = 1e-4  # so that rounding cannot put a crossing outside either circle


@dataclass(frozen=True)
class Waypoints:
    xy: Floats
    heard: list[list[int]]  # the sensors in reach of each


def crossing_pairs(work: Workload, slot: SortieSlot, sensors: Ints) -> Ints:
    centres, radii_m = work.centres[sensors], work.radii_of(slot.navigator)[sensors] - INSIDE_M
    pairs = scipy.spatial.KDTree(centres).query_pairs(
        2 * radii_m.max(initial=0), output_type="ndarray"
    )
    apart_m = np.linalg.norm(centres[pairs[:, 0]] - centres[pairs[:, 1]], axis=1)
    one_m, two_m = radii_m[pairs.T]
    return np.asarray(sensors[pairs[(apart_m < one_m + two_m) & (apart_m > np.abs(one_m - two_m))]])


def waypoints(work: Workload, slot: SortieSlot, sensors: Ints) -> Waypoints:
    """For sensors that the slot's drone can hear. Points that it cannot fly to are left out."""
    navigator, centres, radii_m = (
        slot.navigator,
        work.centres @ (1, 1j),
        work.radii_of(slot.navigator),
    )
    one, two = crossing_pairs(work, slot, sensors).T
    between, one_m, two_m = (
        centres[two] - centres[one],
        radii_m[one] - INSIDE_M,
        radii_m[two] - INSIDE_M,
    )
    along = (one_m**2 - two_m**2) / np.abs(between) ** 2 / 2 + 0.5
    across = np.sqrt(np.maximum(one_m**2 / np.abs(between) ** 2 - along**2, 0))
    crossings = [centres[one] + between * (along + side * across) for side in (1j, -1j)]
    points = np.concatenate([centres[sensors], *crossings, [navigator.start(slot.first) @ (1, 1j)]])
    xy = np.column_stack([points.real, points.imag])
    xy = xy[np.isfinite(navigator.legs(navigator.start(slot.first), xy).energy_wh)]
    heard: list[list[int]] = [[] for _ in xy]
    for sensor, near in zip(
        sensors.tolist(),
        scipy.spatial.KDTree(xy).query_ball_point(work.centres[sensors], radii_m[sensors] + 1e-9),
        strict=True,
    ):
        for point in near:
            heard[point].append(sensor)
    useful = [point for point, own in enumerate(heard) if own]
    return Waypoints(xy[useful], [heard[point] for point in useful])
