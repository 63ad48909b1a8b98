"""A height layer for each drone: apart from the others, under the floors, in reach of work."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from planners.errors import InputError
from planners.model.drone import Drone
from planners.model.imaging import asked_height_m, fov_deg, picture_m
from planners.model.jobs import CollectJob, SurveyJob, WatchJob
from planners.model.scenario import Scenario
from planners.model.swath import widest_spacing_m
from planners.site.airspace import Band
from planners.site.frame import Geometries
from planners.site.likelihood import search_ground
from planners.site.site import Site

HEIGHT_ERROR_M = 2.0  # by which two barometers drift apart during a sortie
LOWEST_LOWERED_M = 20.0  # below this come trees and wires, so only the operator may ask for it


@dataclass(frozen=True)
class Limits:
    low_m: float
    high_m: float
    why: str  # what sets the highest


def layer_gap_m(scenario: Scenario) -> float:
    tolerance_m = scenario.terrain.tolerance_m if scenario.terrain and not scenario.ideal else 0
    return scenario.separation_m + HEIGHT_ERROR_M + 2 * tolerance_m


def assign_layers(site: Site) -> tuple[dict[str, float], list[str]]:
    """Drones are raised from their own heights until the layers are apart; and notes on that.

    Where there is no room above they are stacked downward, and after that they share layers.
    """
    scenario, notes = site.scenario, list[str]()
    limits = {drone.id: _own_limits(scenario, drone) for drone in scenario.drones}
    _fit_under_floors(site, limits, notes)
    _reach_high_sensors(site, limits, notes)
    layers: dict[str, float] = {}
    raised, crowded, floor_m = [], [], 0.0
    for drone in sorted(scenario.drones, key=lambda d: (limits[d.id].low_m, limits[d.id].high_m)):
        own = limits[drone.id]
        if drone.transit_altitude_m and isinstance(scenario.job, SurveyJob):
            layers[drone.id] = drone.transit_altitude_m
            continue
        if max(own.low_m, floor_m) > own.high_m + 1e-9:
            crowded.append(drone)
            continue
        layers[drone.id] = round(max(own.low_m, floor_m), 3)
        # An emergency return climbs to its own height, and must not meet the next layer.
        floor_m = max(layers[drone.id], drone.return_altitude_m) + layer_gap_m(scenario)
        asked_m = round(asked_height_m(scenario, drone), 3)
        if layers[drone.id] != asked_m and not _is_lowered(drone, own):
            raised.append(f"{drone.id} at {layers[drone.id]:g} m (not {asked_m:g})")
    if raised:
        notes.append(f"To keep layers apart and within limits: {', '.join(raised)}.")
    return layers, notes + _stack_downward(site, crowded, limits, layers)


def asked_heights_m(scenario: Scenario) -> dict[str, float]:
    """The height that each drone's own settings and its job ask for."""
    return {drone.id: _own_limits(scenario, drone).low_m for drone in scenario.drones}


def is_as_open(site: Site, layer_m: float, asked_m: float) -> bool:
    """Whether nothing is closed between the two heights that is not closed at the one asked for."""
    between, closing = Band(min(layer_m, asked_m), max(layer_m, asked_m)), site.airspace.closing
    return bool((closing(between) == closing(Band(asked_m, asked_m))).all())


def _stack_downward(
    site: Site, drones: list[Drone], limits: dict[str, Limits], layers: dict[str, float]
) -> list[str]:
    """Give each a free layer under its own height, or else the one that fewest drones share."""
    scenario, gap_m, lowered, notes = site.scenario, layer_gap_m(site.scenario), [], []
    # Lower down a camera sees less than the swath that the work was laid out for.
    has_swath = scenario.job.kind in ("survey", "watch") or any(t.area for t in scenario.targets)
    has_swath |= bool(scenario.likelihood)
    for drone in drones:
        own, taken = limits[drone.id], list(layers.values())
        lowest_m = max(LOWEST_LOWERED_M, drone.return_altitude_m, gap_m)
        if has_swath or drone.keep_altitude or own.low_m > drone.altitude_m:
            lowest_m = own.low_m
        lowest_m = min(lowest_m, own.low_m)
        under_m = sorted((round(m - gap_m, 3) for m in taken), reverse=True)
        free_m = [
            layer_m
            for layer_m in under_m
            if lowest_m <= layer_m < own.low_m
            and min(abs(layer_m - other_m) for other_m in taken) > gap_m - 0.01
            and is_as_open(site, layer_m, own.low_m)
        ]
        if free_m:
            layers[drone.id] = free_m[0]
            lowered.append(f"{drone.id} at {free_m[0]:g} m (not {own.low_m:g})")
            continue
        allowed_m = [m for m in taken if lowest_m <= m <= own.high_m] or [own.low_m]
        layers[drone.id] = min(allowed_m, key=lambda m: (taken.count(m), abs(m - own.low_m)))
        notes.append(
            f"No free layer is left for {drone.id} under {own.why}. It shares the air at "
            f"{layers[drone.id]:g} m, so sorties whose routes would meet wait for each other."
        )
    if lowered:
        notes.append(
            f"With no room above, layers are stacked downward: {', '.join(lowered)}. "
            "Check that this clears the trees and wires on the whole route."
        )
    return notes


def floors_over(site: Site, shapes: Geometries, lowest_m: float) -> list[tuple[float, str]]:
    """For each shape the highest layer under the zones over it, and the zone that sets it.

    Zones that leave no layer from `lowest_m` up are not counted: they are flown around.
    """
    airspace, found = site.airspace, [(math.inf, "")] * len(shapes)
    if not airspace.floors_m.any():
        return found
    for shape, volume in zip(*airspace.near(shapes, 1.2 * site.margin_m)[:2], strict=True):
        under_m = math.floor(10 * airspace.layers_under_m[volume] + 1e-6) / 10
        if lowest_m <= under_m < found[shape][0]:
            found[shape] = under_m, airspace.name(volume) + airspace.heights(volume)
    return found


def _is_lowered(drone: Drone, limits: Limits) -> bool:
    return limits.high_m < drone.altitude_m and limits.why.startswith("the no-fly zone")


def _fit_under_floors(site: Site, limits: dict[str, Limits], notes: list[str]) -> None:
    """Each drone stays under the floor over its pads, and as many as its share under the work's."""
    scenario, frame = site.scenario, site.frame
    if isinstance(scenario.job, WatchJob) or not site.airspace.floors_m.any():
        return
    is_survey = isinstance(scenario.job, SurveyJob)
    # Lower down a camera sees less than the swath that the work was laid out for.
    has_swath = is_survey or bool(scenario.likelihood) or any(t.area for t in scenario.targets)
    work = shapely.points(frame.xys(scenario.targets))
    if is_survey:
        work = np.array([site.outline(area) for area in scenario.areas], dtype=object)
    elif scenario.likelihood:
        work = np.array([search_ground(scenario)], dtype=object)
    drones = sorted(scenario.drones, key=lambda d: (not d.available, limits[d.id].low_m))
    for rank, drone in enumerate(drones):
        own = limits[drone.id]
        fixed = has_swath or drone.keep_altitude
        lowest_m = own.low_m if fixed else min(own.low_m, LOWEST_LOWERED_M)
        bases = scenario.base(drone.base), scenario.base(drone.landing_base)
        pads = shapely.points(frame.xys([drone.pad or bases[0], drone.landing_pad or bases[1]]))
        over_pads = min(floors_over(site, pads, 0))
        if over_pads[0] < lowest_m and _meets_floor(site, pads, own.low_m):
            key = "job.height_m" if getattr(scenario.job, "height_m", None) else "its altitude_m"
            key = "job.height_m, not gsd_cm," if getattr(scenario.job, "gsd_cm", None) else key
            raise InputError(
                f"{_place(scenario, drone)}: cannot climb to {own.low_m:g} m, as its base lies "
                f"under {over_pads[1]}. Set {key} to {over_pads[0]:g} m or less, or move the base"
            )
        over_work = sorted(floors_over(site, work, lowest_m)) or [(math.inf, "")]
        # Every drone of a survey must be able to fly every row.
        share = 0 if is_survey else rank / max(sum(d.available for d in drones), rank + 1)
        high_m, why = min(
            min(floors_over(site, pads, lowest_m)), over_work[int(share * len(over_work))]
        )
        if high_m < own.high_m:
            limits[drone.id] = Limits(min(own.low_m, high_m), high_m, why)
        if high_m < own.low_m:
            notes.append(
                f"{drone.id} flies lower than asked, at {high_m:g} m and not {own.low_m:g}, to "
                f"stay under {why}. Check that this clears the trees and wires on its whole route."
            )


def _meets_floor(site: Site, pads: Geometries, altitude_m: float) -> bool:
    """Whether a climb right here enters a zone. One that is only near leaves room for a pad."""
    over = site.airspace.near(pads, 0)[1]
    over = over[site.airspace.floors_m[over] > 0]
    return bool((site.airspace.layers_under_m[over] < altitude_m).any())


def _reach_high_sensors(site: Site, limits: dict[str, Limits], notes: list[str]) -> None:
    """Raise drones, the last first, towards sensors on masts that no layer reaches."""
    scenario = site.scenario
    if not isinstance(scenario.job, CollectJob):
        return
    sensors = [(t.height_m, t.radius_m, t.value + 1e-9) for t in scenario.targets]
    heights_m, radii_m, values = np.array(sensors).reshape(-1, 3).T
    range_m = scenario.usable_range_m(scenario.job.range_m)
    beside_m = 1.1 * (radii_m + site.margin_m) + 1
    rise_m = np.sqrt(np.maximum(range_m**2 - beside_m**2, 0)) - site.airspace.tolerance_m

    def reached(layer_m: float) -> np.typing.NDArray[np.bool_]:
        above = (heights_m <= 0) | (layer_m >= heights_m + scenario.clearance_m)
        return np.asarray(np.abs(layer_m - heights_m) <= np.where(above, range_m, rise_m))

    drones = [drone for drone in scenario.drones if drone.available]
    for drone in reversed(drones):
        own = limits[drone.id]
        others = [reached(limits[d.id].low_m) for d in drones if d is not drone]
        left = ~np.any([np.zeros(len(values), dtype=bool), *others], axis=0)
        # Halfway up its reach leaves room to choose the hover point.
        needed = np.ceil(heights_m - rise_m / 2)[left & (heights_m - rise_m > own.low_m)]
        if drone.keep_altitude or not len(needed):
            continue
        top_m = _own_limits(scenario, drone, sensors=False).high_m
        top_m = min(top_m, own.high_m) if own.why.startswith("the no-fly zone") else top_m
        layers_m = np.unique([own.low_m, *np.minimum(needed, top_m)]).tolist()
        best_m = max(layers_m, key=lambda layer_m: values[left & reached(layer_m)].sum())
        if best_m > own.low_m:
            limits[drone.id] = replace(own, low_m=best_m, high_m=best_m, why="the sensors' reach")
            notes.append(f"{drone.id} flies higher, to reach sensors on masts.")


def _place(scenario: Scenario, drone: Drone) -> str:
    return f"drones[{scenario.drones.index(drone)}] ({drone.id})"


def _own_limits(scenario: Scenario, drone: Drone, sensors: bool = True) -> Limits:
    """The lowest and highest layer that the drone may get, whatever the zones."""
    limits = [(scenario.ceiling_m, f"the ceiling of {scenario.ceiling_m:g} m")]
    if drone.max_altitude_m:
        limits.append((drone.max_altitude_m, f"its max_altitude_m of {drone.max_altitude_m:g}"))
    if drone.radio_range_m:
        limits.append((drone.radio_range_m, f"its radio range of {drone.radio_range_m:g} m"))
    if sensors and isinstance(scenario.job, CollectJob):
        # A drone must not be raised out of reach of a sensor that it reads from its own height.
        range_m = scenario.usable_range_m(scenario.job.range_m)
        tops_m = {range_m + target.height_m for target in scenario.targets}
        limits += [(top_m, "the sensors' reach") for top_m in tops_m if top_m >= drone.altitude_m]
    high_m, limit = min(limits)
    place = _place(scenario, drone)
    gsd_cm = getattr(scenario.job, "gsd_cm", None)
    if drone.altitude_m > high_m and not gsd_cm:
        raise InputError(f"{place}.altitude_m: {drone.altitude_m:g} m is above {limit}")
    low_m = asked_height_m(scenario, drone)
    swath_m = getattr(scenario.job, "swath_m", None)
    if isinstance(scenario.job, SurveyJob):
        swath_m = widest_spacing_m(scenario)
        if low_m > high_m and gsd_cm:
            raise InputError(
                f"job.gsd_cm: {gsd_cm:g} cm a pixel puts {drone.id} at {low_m:g} m, which is "
                f"above {limit}; ask for {math.floor(gsd_cm * high_m / low_m * 100) / 100:g} cm"
            )
        if low_m > high_m:
            raise InputError(f"job.height_m: {low_m:g} m is too high for {drone.id}, given {limit}")
    # Where a survey has a camera, its rows are spaced for the narrowest of the fleet's.
    spaced = isinstance(scenario.job, SurveyJob) and scenario.job.camera
    angle_deg = drone.camera_fov_deg if spaced else fov_deg(scenario, drone)
    if scenario.likelihood and (size := picture_m(scenario, drone, 1)):
        angle_deg = math.degrees(2 * math.atan(size[0] / 2))  # it faces along its lines
    if swath_m and (scenario.areas or scenario.likelihood) and angle_deg:
        low_m = max(low_m, math.ceil(swath_m / 2 / math.tan(math.radians(angle_deg / 2))))
        if low_m > high_m:
            key = "camera_fov_deg" if angle_deg == drone.camera_fov_deg else "camera"
            raise InputError(
                f"{place}.{key}: the camera sees a swath of {swath_m:g} m only from "
                f"{low_m:g} m, which is above {limit}"
            )
    if scenario.terrain:
        tolerance_m = scenario.terrain.tolerance_m
        high_m -= tolerance_m
        if min(low_m, high_m) < 2 * tolerance_m:
            raise InputError(
                f"{place}.altitude_m: must be at least twice terrain.tolerance_m "
                f"({tolerance_m:g} m)"
            )
    if gsd_cm and high_m > low_m:
        high_m, limit = low_m, f"the resolution of {gsd_cm:g} cm a pixel"
    if drone.keep_altitude and high_m > low_m:
        high_m, limit = low_m, "the height that it keeps"
    return Limits(min(low_m, high_m), high_m, limit)
