"""New plans for a flight that did not go as planned."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
import shapely

from planners.drone import Drone
from planners.errors import InputError, PlanningError
from planners.flyer import Flyer
from planners.frame import Floats
from planners.jobs import InspectJob
from planners.layout import Berth, Layout
from planners.planning import planner_for, solve
from planners.plans import Plan, Sortie
from planners.problem import CancelFlag, Progress, Search
from planners.router import Router
from planners.scenario import Target
from planners.schema import Position, nearest
from planners.site import Site


def replan(
    plan: Plan,
    *,
    served: Collection[str],
    landed: Collection[str] = (),
    flying: Sequence[Sortie] = (),
    without: Collection[str] = (),
    targets: Sequence[Target] | None = None,
    algorithm: str = "best",
    time_limit: float = 5.0,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: CancelFlag | None = None,
) -> Plan:
    """Plan what is still undone, with every drone keeping its pads and its layer.

    Sorties still `flying` become round 1 of the new plan as they are. Drones that have `landed`
    stand at their landing base, and those in `without` get nothing new. `targets` replaces the
    plan's own list.
    """
    scenario = plan.scenario
    names = [drone.id for drone in scenario.drones]
    for name in without:
        if name not in names:
            raise InputError(f"without: unknown drone {name!r}; {nearest(name, names)}")
    committed = {name for sortie in flying for name in sortie.targets}
    wanted = scenario.targets if targets is None else targets
    undone = [target for target in wanted if target.id not in served and target.id not in committed]
    if not undone:
        raise PlanningError("Nothing is left to plan: every target is served or being flown to.")
    job = scenario.job
    planner_for(scenario)
    assert isinstance(job, InspectJob)
    if flying and job.rounds == 1:  # the sorties in the air take the first round
        job = job.replace(rounds=2, weights="early")
    drones = settled_drones(plan, landed)
    rest = scenario.replace(
        job=job,
        drones=[d.replace(available=False) if d.id in without else d for d in drones],
        targets=[target for target in scenario.targets if target.id in committed] + undone,
        areas=[],  # their tiles are among the targets
    )
    search = Search(time_limit, seed, on_progress, cancel)
    return solve(rest, algorithm, search, committed=[_as_first_round(s) for s in flying])


def way_home(plan: Plan, sortie: Sortie, place: Position) -> list[tuple[Position, float]]:
    """From `place` to the sortie's landing pad, in its layer and around zones and other pads.

    Each point comes with its height above the take-off point.
    """
    scenario = plan.scenario.replace(drones=settled_drones(plan))
    site = Site(scenario)
    drone, pad = scenario.drone(sortie.drone), site.frame.xy(sortie.path[-1])
    closed = shapely.union_all([site.closed, Layout(site).columns(drone)])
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
            pad, landing_pad = site.frame.xy(own[0].path[0]), site.frame.xy(own[0].path[-1])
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


def _as_first_round(sortie: Sortie) -> Sortie:
    path = [p.replace(arrive_s=round(p.arrive_s - sortie.start_s, 3)) for p in sortie.path]
    return sortie.replace(round=1, start_s=0.0, path=path)
