"""A plan's fleet pinned to its pads and layers, for all that is planned once it is flying."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
import shapely

from planners.drone import Drone
from planners.errors import PlanningError
from planners.flyer import Flyer
from planners.frame import Floats
from planners.layout import Berth, Layout
from planners.plans import Plan, Sortie
from planners.registry import Situation
from planners.router import Router
from planners.schema import Position
from planners.site import Site


def remaining_fleet(plan: Plan, now: Situation) -> list[Drone]:
    """Drones that are left out stay in it, unavailable, so that others keep clear of their pads."""
    airborne = {sortie.drone for sortie in now.flying}
    drones = settled_drones(plan, now.landed.keys() - airborne)
    return [d.replace(available=False) if d.id in now.without else d for d in drones]


def way_home(plan: Plan, sortie: Sortie, place: Position) -> list[tuple[Position, float]]:
    """From `place` to the sortie's landing pad, in its layer and around zones and other pads.

    Each point comes with its height above the take-off point.
    """
    scenario = plan.scenario.replace(drones=settled_drones(plan))
    site = Site(scenario)
    drone, pad = scenario.drone(sortie.drone), site.frame.xy(sortie.path[-1])
    pads = {(s.drone, s.path[-1].lat, s.path[-1].lon): s for s in plan.sorties}.values()
    stations = [(s.drone, site.frame.xy(s.path[-1])) for s in pads if scenario.job.kind == "survey"]
    closed = shapely.union_all([site.closed, Layout(site).columns(drone, stations)])
    router = Router(closed)
    unbounded = drone.replace(radio_range_m=None)  # however far it strayed, it has to come back
    flyer = Flyer(unbounded, site, Berth(sortie.altitude_m, pad, pad), router)
    (path,) = flyer.paths(router.way_out(site.frame.xy(place))[None], pad[None])
    if path is None:
        raise PlanningError(f"No way leads from where {drone.id} is to its pad.")
    takeoff_m = site.ground_m(site.frame.xys(sortie.path[:1]))[0]
    return [(_position(site, point), float(point[2] - takeoff_m)) for point in path]


def settled_drones(plan: Plan, landed: Collection[str] = ()) -> list[Drone]:
    """The fleet with each drone's layer and pads written in. `landed` ones have moved on."""
    site = Site(plan.scenario)
    berths = Layout(site).berths
    drones = []
    for drone in plan.scenario.drones:
        berth, own = berths[drone.id], plan.sorties_of(drone.id)
        pad, landing_pad = berth.pad, berth.landing_pad
        if own:
            pad, landing_pad = site.frame.xy(own[0].path[0]), site.frame.xy(own[-1].path[-1])
        changes: dict[str, Any] = {}
        if drone.id in landed:
            changes["base"], pad = drone.landing_base, landing_pad
        if not plan.scenario.ideal:
            changes["altitude_m"] = own[0].altitude_m if own else berth.altitude_m
            changes["pad"] = _position(site, pad)
            if not np.array_equal(pad, landing_pad):
                changes["landing_pad"] = _position(site, landing_pad)
        drones.append(drone.replace(**changes))
    return drones


def _position(site: Site, xy: Floats) -> Position:
    lat, lon = site.frame.lat_lon(xy).tolist()
    return Position(lat=round(lat, 9), lon=round(lon, 9))


def as_first_round(sortie: Sortie) -> Sortie:
    path = [p.replace(arrive_s=round(p.arrive_s - sortie.start_s, 3)) for p in sortie.path]
    return sortie.replace(round=1, start_s=0.0, path=path)
