"""Under ideal physics, slides posts towards the pads. The search knows only a sample of places."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from planners.site.frame import Floats, Geometry
from planners.watch.problem.demand import Demand, demand_of
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.relay import Relay, Shift, Stay, Unflyable, course_of
from planners.watch.problem.transits import transit_costs

SHARES = 1.0, 0.5  # of the way to the best place, tried in turn
LEAST_M, EDGE_M = 1.0, 0.01


def polished(relay: Relay) -> Relay:
    """Each post keeps its times and still sees all that it did. Launches only get later."""
    fleet, shifts = relay.fleet, list(relay.shifts)
    if not relay.movable or not shifts:
        return relay
    demand, closed = (
        demand_of(fleet),
        shapely.STRtree(shapely.get_parts(fleet.common_router.closed)),
    )
    for row, shift in enumerate(shifts):
        navigator = fleet.crafts[shift.craft].navigator
        if navigator.changes_base:
            continue
        for index in sorted({0, len(shift.stays) - 1}):
            stay = shift.stays[index]
            room = _room(fleet, demand, shift, stay)
            near = closed.geometries[closed.query(room, "dwithin", EDGE_M)]
            room = room.difference(shapely.union_all(near).buffer(EDGE_M))
            if room.is_empty:
                continue
            way = shapely.shortest_line(room, shapely.Point(navigator.allocation.pad))
            step = np.array(way.coords[0]) - stay.xy
            for share in SHARES if np.hypot(*step) > LEAST_M else ():
                moved = _moved(fleet, shifts[row], index, stay.xy + share * step)
                if moved:
                    shifts[row] = moved
                    break
    return replace(relay, shifts=tuple(shifts))


def _room(fleet: WatchFleet, demand: Demand, shift: Shift, stay: Stay) -> Geometry:
    """Where the post could be. Polygons lie inside their circles, so this errs on the safe side."""
    radii_m = fleet.crafts[shift.craft].radius_m - np.maximum(demand.top_m, 0) * fleet.job.spread()
    seen = np.hypot(*(demand.xy - stay.xy).T) <= radii_m + 1e-6
    seen &= (demand.from_s < stay.to_s) & (stay.from_s < demand.to_s)
    discs = shapely.buffer(shapely.points(demand.xy[seen]), radii_m[seen], quad_segs=16)
    return shapely.intersection_all(discs) if seen.any() else shapely.Point(stay.xy)


def _moved(fleet: WatchFleet, shift: Shift, index: int, xy: Floats) -> Shift | None:
    stays = list(shift.stays)
    stays[index] = replace(stays[index], xy=xy)
    ends = np.array([stays[0].xy, stays[-1].xy])
    out_s, _, back_s, _ = transit_costs(fleet, fleet.crafts[shift.craft], ends)
    launch_s, landed_s = stays[0].from_s - out_s[0], stays[-1].to_s + back_s[1]
    if launch_s < shift.launch_s - 1e-9 or landed_s > shift.landed_s + 1e-9:
        return None
    moved = replace(shift, launch_s=float(launch_s), landed_s=float(landed_s), stays=tuple(stays))
    try:
        before, after = (course_of(fleet, s, True).timeline.energy_wh for s in (shift, moved))
    except Unflyable:
        return None
    return moved if after < before else None
