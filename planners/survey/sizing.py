"""About how large a survey is, quickly enough to follow the operator's typing."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from planners.flight.performance import flight_model, why_grounded
from planners.model.imaging import asked_height_m
from planners.model.jobs import SurveyJob
from planners.model.scenario import Area, Scenario
from planners.site.frame import Floats
from planners.site.site import Site
from planners.survey.rows.corridor import passes_along
from planners.survey.rows.estimate import Pace, sweep_times
from planners.survey.rows.pattern import Pattern
from planners.survey.rows.sweep import sweep

MOST_AREAS, MOST_ROWS = 30, 600


@dataclass(frozen=True)
class Size:
    pictures: int
    batteries: int
    minutes: float
    area_m2: float


def size_up(scenario: Scenario) -> Size | None:
    """For like drones over open, level ground. None where there is nothing to go by."""
    job, drones = scenario.job, [d for d in scenario.drones if not why_grounded(scenario, d)]
    assert isinstance(job, SurveyJob)
    if not (drones and scenario.bases and 0 < len(scenario.areas) <= MOST_AREAS):
        return None
    bare = {"terrain": None, "no_fly": (), "boundary": None, "targets": (), "obstacles": ()}
    site, drone = Site(scenario.model_copy(update=bare)), drones[0]
    height_m = asked_height_m(scenario, drone)
    model, pictures, steps, middles = (
        flight_model(scenario, drone, height_m),
        0,
        list[Floats](),
        list[Floats](),
    )
    for area in scenario.areas:
        pattern = Pattern.of(scenario, area)
        if not (passes := _passes(site, area, pattern, height_m)):
            return None
        for points in passes:
            legs = np.diff(points, axis=0)
            pictures += math.ceil(np.linalg.norm(legs, axis=1).sum() / pattern.swath.trigger_m) + 1
            across = legs[-1, ::-1] * (1, -1) / max(float(np.linalg.norm(legs[-1])), 1e-9)
            steps += [*legs * (-1) ** len(middles), across * pattern.spacing_m]
            middles.append(points.mean(axis=0))
    moves = np.column_stack([steps, np.zeros(len(steps))])
    rows_s, rows_wh = np.sum(model.moves(moves), 1) + np.sum(
        model.turns(moves[:-1], moves[1:], 0.0), 1
    )
    way = np.append(np.mean(middles, axis=0) - site.frame.xy(scenario.base(drone.base)), 0)
    trip = np.sum(model.moves(np.array([way, -way])), axis=1)
    trip_s, trip_wh = trip + np.array(model.takeoff()) + np.array(model.landing())
    if trip_wh >= drone.usable_wh:
        return None
    each = math.ceil(rows_wh / (drone.usable_wh - trip_wh) / len(drones))
    flying_s = rows_s / len(drones) + each * trip_s
    ground_s = (each - 1) * drone.turnaround_s(flying_s / each)
    area_m2 = sum(site.outline(area).area for area in scenario.areas)
    return Size(pictures, each * len(drones), float(flying_s + ground_s) / 60, area_m2)


def _passes(site: Site, area: Area, pattern: Pattern, height_m: float) -> list[Floats]:
    drawn, found = site.frame.geometry(area.geometry), []
    if pattern.count(2 * shapely.minimum_bounding_radius(site.outline(area))) > MOST_ROWS:
        return []
    if area.width_m:
        return passes_along(drawn, area.width_m, pattern)
    if not drawn.area:
        return [shapely.get_coordinates(drawn)] * (drawn.length > 0)
    shape = drawn.simplify(pattern.spacing_m / 4)
    bearing_deg = sweep_times(shape, pattern, Pace(site, shape, pattern.spacing_m, height_m))[0][0]
    for turn_deg in (0, 90)[: 1 + pattern.swath.crosshatch]:
        found += sweep(shape, bearing_deg + turn_deg, pattern)
    return found
