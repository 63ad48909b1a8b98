"""What survey demands of a plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from planners.checker.coverage import SLACK_M, extent, missed_parts, pictured, tracks_of
from planners.checker.metrics import metric_faults
from planners.flight.mission_size import is_imaging
from planners.flight.pictures import runs
from planners.model.imaging import as_flown, camera_of, fov_deg, survey_height_m
from planners.model.jobs import SurveyJob
from planners.model.plan import Plan, Sortie
from planners.model.scenario import PAD_RANGE_M, Scenario
from planners.model.swath import widest_spacing_m
from planners.site.frame import Floats
from planners.site.site import Site

MOST_MISSED, MOST_UNPICTURED = 0.005, 0.001  # of each area, without a camera and with one
OPTIONAL_METRICS = ("finish_s",)


def faults(site: Site, plan: Plan) -> Iterator[str]:
    job = plan.scenario.job
    assert isinstance(job, SurveyJob)
    for sortie in plan.sorties:
        yield from (f"{sortie.name} {fault}." for fault in _imaging(plan.scenario, job, sortie))
    most_missed = MOST_UNPICTURED if job.camera else MOST_MISSED
    tracks, in_pictures = tracks_of(site, plan.sorties), pictured(site, plan.sorties)
    for area, whole, missed in missed_parts(site, tracks, in_pictures):
        owned = [entry for entry in plan.unseen if entry.area == area.id]
        parts = [site.frame.geometry(part) for entry in owned for part in entry.parts]
        hidden = (
            missed.difference(shapely.union_all(shapely.buffer(parts, 2 * SLACK_M)))
            if parts
            else missed
        )
        share, said = extent(missed, whole) / extent(whole, whole), sum(e.share for e in owned)
        if max(extent(hidden, whole) / extent(whole, whole), share - said) > most_missed:
            but = f", and the plan owns to {said:.1%}" * bool(owned)
            yield f"{share:.1%} of {area.id} is not imaged{but}."
    yield from _stations(site, job, plan)
    true = metrics(plan.scenario, plan.sorties, len(plan.stations))
    yield from metric_faults(plan, true, OPTIONAL_METRICS)


def metrics(scenario: Scenario, sorties: Sequence[Sortie], stations: int) -> dict[str, int | float]:
    """A route counts every turnaround and no wait; `finish_s` is the time of the last landing."""
    drones = {drone.id: drone for drone in scenario.drones}
    routes_s: dict[str, float] = defaultdict(float)
    for sortie in sorties:
        turnaround_s = drones[sortie.drone].turnaround_s(sortie.duration_s)
        routes_s[sortie.drone] += sortie.duration_s + turnaround_s
    return {
        "stations": stations,
        "longest_route_s": round(max(routes_s.values(), default=0.0), 3),
        "finish_s": round(max((s.start_s + s.duration_s for s in sorties), default=0.0), 3),
    }


def imaged_legs(site: Site, sortie: Sortie) -> list[Floats]:
    legs = pairwise(site.frame.xys(sortie.path))
    return [np.array(leg) for p, leg in zip(sortie.path, legs, strict=False) if is_imaging(p.do)]


def _imaging(scenario: Scenario, job: SurveyJob, sortie: Sortie) -> Iterator[str]:
    for index, point in enumerate(sortie.path):
        if any(action.action != "survey" for action in point.do):
            yield f"does something at point {index} that is no part of this job"
    if is_imaging(sortie.path[-1].do):
        yield "leaves the camera running for its landing"
    if scenario.ideal or not any(is_imaging(point.do) for point in sortie.path):
        return
    drone = as_flown(scenario, scenario.drone(sortie.drone))
    camera, height_m = camera_of(scenario, drone), survey_height_m(scenario, drone)
    flown_m = sortie.work_altitude_m
    if flown_m < height_m - SLACK_M:
        yield f"images from {flown_m:g} m, but the rows are spaced for {height_m:g} m"
    if camera and job.gsd_cm and flown_m > height_m + 2 * SLACK_M:
        yield f"gets {camera.resolution_cm(flown_m):.2f} cm a pixel, not {job.gsd_cm:g}"
    if angle_deg := (drone.camera_fov_deg if job.camera else fov_deg(scenario, drone)):
        width_m = 2 * flown_m * math.tan(math.radians(angle_deg / 2))
        spacing_m = widest_spacing_m(scenario)
        if width_m < spacing_m - SLACK_M:
            yield f"sees a swath of {width_m:.1f} m, not {spacing_m:g} m"
    step_m = min((run.trigger_m for run in runs(scenario, sortie)), default=math.inf)
    if camera and (interval_s := step_m / drone.cruise_mps) < camera.min_interval_s - 0.005:
        needed_s = camera.min_interval_s
        yield f"asks for a picture every {interval_s:.2f} s of a camera that needs {needed_s:g} s"


def _stations(site: Site, job: SurveyJob, plan: Plan) -> Iterator[str]:
    if job.max_stations is not None and len(plan.stations) > job.max_stations:
        yield f"The plan has {len(plan.stations)} stations; the job allows {job.max_stations}."
    stations = [site.frame.xy(station) for station in plan.stations]
    allowed = [site.frame.xy(place) for place in job.station_sites or ()]
    for index, xy in enumerate(stations):
        if job.station_sites is not None and all(math.dist(xy, a) > SLACK_M for a in allowed):
            yield f"stations[{index}] is at none of the sites that the job allows."
    pad_m = SLACK_M if plan.scenario.ideal else PAD_RANGE_M
    chargers = [*site.frame.xys(plan.scenario.bases), *stations]
    for sortie in plan.sorties:
        pad = site.frame.xy(sortie.path[-1])
        if all(math.dist(pad, charger) > pad_m for charger in chargers):
            yield f"{sortie.name} lands at no base or station."
