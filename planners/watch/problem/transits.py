"""What it takes to reach a post, to come home from it, and to move to another."""

from __future__ import annotations

import numpy as np
import scipy

from planners.flight.performance import SETTLE_S
from planners.site.frame import Floats
from planners.watch.problem.fleet import SPARE_SHARE, Craft, WatchFleet

ROUNDING_S = 1.0 + SETTLE_S  # holds are whole seconds, and each begins by settling
CORNER_M, FURTHER_CORNER_S = 60.0, 3.0  # what slowing on a detour is taken to cost
LONG_M = 10_000.0  # a move that reaches full speed
RAMP_SAMPLES = 200


def transit_costs(fleet: WatchFleet, craft: Craft, posts: Floats) -> Floats:
    """Seconds and joules from arming to the start of a watch, and from its end to disarming."""
    navigator, model = craft.navigator, craft.navigator.model
    field = fleet.stack is not None
    pads = [
        navigator.allocation.landing_pad,
        *([navigator.allocation.pad] if navigator.changes_base else []),
    ]
    outs = [navigator.legs(pad[None], posts) for pad in pads]
    # Without wind or terrain the way back costs what the way out does.
    mirrored = not model.wind and not fleet.problem.site.terrain
    back = outs[0] if mirrored else navigator.legs(posts, pads[0][None])
    # Whichever pad it leaves from, it is launched in time for the longer way.
    out_s = np.max([leg.time_s for leg in outs], axis=0)
    with np.errstate(invalid="ignore"):
        waits = [leg.energy_wh * 3600 + (out_s - leg.time_s) * model.hover_w for leg in outs]
    waypoints = np.max([leg.waypoints for leg in outs], axis=0) + back.waypoints
    fits = navigator.size.at_most(waypoints, 1) <= navigator.most_items
    out_j = np.where(np.isfinite(out_s) & fits, np.max(waits, axis=0), np.inf)
    early_s = (
        fleet.overlap_s / 2 + (np.nan_to_num(out_s, posinf=0) * SPARE_SHARE + SETTLE_S) * field
    )
    late_s = fleet.overlap_s / 2 + ROUNDING_S * field
    up, down = model.takeoff(), model.landing()
    return np.array(
        [
            out_s + up.time_s + early_s,
            out_j + up.energy_wh * 3600 + early_s * model.hover_w,
            back.time_s + down.time_s + late_s,
            (back.energy_wh + down.energy_wh) * 3600 + late_s * model.hover_w,
        ]
    )


def pace(fleet: WatchFleet, craft: Craft) -> tuple[float, float, float]:
    """On the worst heading: seconds a metre, joules a metre over a hover, and seconds a move."""
    model, angles = craft.navigator.model, np.linspace(0, 2 * np.pi, 36, endpoint=False)
    deltas = LONG_M * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(angles))])
    near, far = model.moves(deltas), model.moves(2 * deltas)
    pace_s = (far.time_s - near.time_s) / LONG_M
    extra_j = (far.energy_wh - near.energy_wh) * 3600 / LONG_M - pace_s * model.hover_w
    if fleet.stack is None:
        return pace_s.max(), extra_j.max(), 0.0
    # A move that only just reaches full speed loses a little more than a long one.
    shares = np.geomspace(1 / LONG_M, 1, RAMP_SAMPLES)
    times_s = model.moves((shares[:, None, None] * deltas).reshape(-1, 3)).time_s
    ramp_s = (times_s.reshape(len(shares), -1) - LONG_M * np.outer(shares, pace_s)).max()
    return pace_s.max(), max(extra_j.max(), 0), ramp_s + fleet.overlap_s + ROUNDING_S


def distances_m(fleet: WatchFleet, posts: Floats, caution: float) -> Floats:
    apart_m: Floats = scipy.spatial.distance.cdist(posts, posts)
    if np.isinf(caution):
        return np.full_like(apart_m, np.inf)
    if not fleet.common_router.closed.is_empty:
        one, two = np.triu_indices(len(posts), 1)
        ways_m, corners = fleet.common_router.among(posts, one, two)
        if fleet.stack is not None:
            speed_mps = max(drone.cruise_mps for drone in fleet.drones)
            ways_m += (corners > 0) * (CORNER_M + (corners - 1) * FURTHER_CORNER_S * speed_mps)
        apart_m[one, two] = apart_m[two, one] = ways_m
    if fleet.problem.site.terrain:
        slope = max(drone.cruise_mps / drone.descent_mps for drone in fleet.drones)
        ground_m = fleet.problem.site.ground_m(posts)
        apart_m += np.abs(ground_m[:, None] - ground_m) * slope + CORNER_M
    return np.asarray(apart_m * caution * (1 + 1e-6))
