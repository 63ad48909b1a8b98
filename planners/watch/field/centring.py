"""Moves posts over their targets, as far as battery and timetable allow, so these may stray."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from planners.model.imaging import sight_spread
from planners.scheduling.schedule import LAUNCH_GAP_S, OverLimit
from planners.site.frame import Floats
from planners.watch.field.crate import with_packs
from planners.watch.problem.demand import Demand, demand_of
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.posts import outside
from planners.watch.problem.relay import Relay, Shift, Stay, Unflyable, course_of, sorties_of
from planners.watch.problem.transits import transit_costs

SHARES = np.array([1.0, 0.75, 0.5, 0.25])  # of the way to the centre, tried in turn
LEAST_GAIN_M = 1.0


def centred(relay: Relay) -> Relay:
    """Each post keeps its times and still sees all that it did. For field physics."""
    fleet, shifts = relay.fleet, list(relay.shifts)
    if not relay.movable or not shifts:
        return relay
    demand = demand_of(fleet)
    for row, shift in enumerate(shifts):
        others = shifts[:row] + shifts[row + 1 :]
        for index, stay in enumerate(shift.stays):
            places = _nearer(fleet, demand, shift, stay)
            moves = (_moved(fleet, shifts[row], index, xy, others) for xy in places)
            shifts[row] = next(filter(None, moves), shifts[row])
    moved = replace(relay, shifts=tuple(shifts))
    try:
        with_packs(fleet.problem, sorties_of(moved))
    except (OverLimit, Unflyable):
        return relay
    return moved


def _nearer(fleet: WatchFleet, demand: Demand, shift: Shift, stay: Stay) -> Floats:
    """Open places from which what the post sees is nearer the centre, the best first."""
    site, craft = fleet.problem.site, fleet.crafts[shift.craft]
    spread = sight_spread(site.scenario, craft.navigator.drone)

    def off_m(xy: Floats) -> Floats:
        rise_m = np.maximum(demand.top_m - site.known_ground_m(xy)[:, None], 0)
        return np.asarray(np.linalg.norm(demand.xy - xy[:, None], axis=-1) + rise_m * spread)

    now_m = off_m(stay.xy[None])[0]
    seen = (now_m <= craft.radius_m + 1e-6) & (demand.from_s < stay.to_s)
    seen &= stay.from_s < demand.to_s
    if not seen.any():
        return np.zeros((0, 2))
    circle = shapely.minimum_bounding_circle(shapely.multipoints(demand.xy[seen]))
    centre = demand.xy[seen][0] if circle.is_empty else np.array(circle.centroid.coords[0])
    places = outside(craft.navigator.router.closed, stay.xy + SHARES[:, None] * (centre - stay.xy))
    nearer = off_m(places)[:, seen].max(axis=1) < now_m[seen].max() - LEAST_GAIN_M
    return np.asarray(places[nearer])


def _moved(
    fleet: WatchFleet, shift: Shift, index: int, xy: Floats, others: Sequence[Shift]
) -> Shift | None:
    stays, craft = list(shift.stays), fleet.crafts[shift.craft]
    stays[index] = replace(stays[index], xy=xy)
    out_s, _, back_s, _ = transit_costs(fleet, craft, np.array([stays[0].xy, stays[-1].xy]))
    launch_s, landed_s = float(stays[0].from_s - out_s[0]), float(stays[-1].to_s + back_s[1])
    if not np.isfinite([launch_s, landed_s]).all():
        return None
    for other in sorted(others, key=lambda other: -other.launch_s):
        if abs(other.launch_s - launch_s) < LAUNCH_GAP_S:
            launch_s = other.launch_s - LAUNCH_GAP_S
    moved = replace(shift, launch_s=launch_s, landed_s=landed_s, stays=tuple(stays))
    if launch_s < fleet.ready_s[shift.drone] or any(_clash(fleet, moved, s) for s in others):
        return None
    flown = any(s.drone == shift.drone and s.launch_s < launch_s for s in others)
    flown |= any(s.drone == craft.navigator.drone.id for s in fleet.problem.committed)
    try:
        course = course_of(fleet, moved, first=not flown)
    except Unflyable:
        return None
    return moved if course.timeline.energy_wh <= craft.budget_wh else None


def _clash(fleet: WatchFleet, one: Shift, other: Shift) -> bool:
    first, later = sorted([one, other], key=lambda shift: shift.launch_s)
    ready_s = first.landed_s + fleet.overlap_s
    if one.drone == other.drone:
        ready_s += fleet.drones[one.drone].turnaround_s(first.landed_s - first.launch_s)
    elif not fleet.take_turns[one.drone, other.drone]:
        return False
    return later.launch_s < ready_s
