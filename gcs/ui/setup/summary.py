"""What follows from the job's settings, while they are being typed."""

from __future__ import annotations

import math
from collections.abc import Iterator

from gcs.units.quantities import area_text
from gcs.wording import counted
from planners import InputError, Scenario
from planners.model.imaging import camera_of, camera_speed, sight_spread, sweep_m, tile_m
from planners.model.jobs import InspectJob, SurveyJob, WatchJob
from planners.survey.sizing import size_up


def job_summary(scenario: Scenario) -> str:
    job, drone = scenario.job, next(iter(scenario.drones), None)
    if isinstance(job, WatchJob):
        spread = sight_spread(scenario, drone) if drone else job.spread()
        widths = (f"{2 * h * spread:.0f} m from {h:g} m up" for h in job.altitudes_m)
        angle_deg = 2 * math.degrees(math.atan(spread))
        narrower = f" Its camera's narrow angle is {angle_deg:.0f}°." * (spread < job.spread())
        return f"A drone sees a width of {', '.join(widths)}.{narrower}"
    if isinstance(job, SurveyJob):
        return " ".join(_survey(scenario, job))
    if not drone or not (camera := camera_of(scenario, drone)):
        return ""
    (wide_m, long_m), height_m = camera.footprint_m(drone.altitude_m), drone.altitude_m
    tiled = isinstance(job, InspectJob) and scenario.areas and not scenario.likelihood
    side_m = tile_m(scenario) if tiled else None
    lines = f" Lines are {sweep_m(scenario):g} m apart." if scenario.likelihood else ""
    return (
        f"Straight down from {height_m:g} m a picture shows {wide_m:.0f} by {long_m:.0f} m, at "
        f"{camera.resolution_cm(height_m):.2f} cm per pixel."
    ) + (f" Tiles are {side_m:g} m." if side_m else lines)


def _survey(scenario: Scenario, job: SurveyJob) -> Iterator[str]:
    yield f"Rows {job.spacing_m:.1f} m apart, a picture every {job.trigger_m:.1f} m."
    drones = [drone for drone in scenario.drones if drone.available]
    if job.camera:
        height_m = job.height_for_m(job.camera)
        if drones and not job.gsd_cm and (own_m := min(d.altitude_m for d in drones)) > height_m:
            yield f"For {height_m:g} m, lower the drone's own height too."
            height_m = own_m
        resolution_cm = job.camera.resolution_cm(height_m)
        yield f"Ground resolution {resolution_cm:.2f} cm per pixel from {height_m:g} m."
        if height_m > scenario.ceiling_m:
            yield f"That is above the ceiling of {scenario.ceiling_m:g} m."
    if drones:
        limit = camera_speed(scenario, drones[0])
        speed_mps = limit[0] if limit else drones[0].cruise_mps
        yield f"Speed {speed_mps:g} m/s" + (f", slowed since {limit[1]}." if limit else ".")
    try:
        size = size_up(scenario)
    except InputError as error:
        yield f"{error}."
        return
    if size:
        batteries = f"{size.batteries} batteries" if size.batteries != 1 else "1 battery"
        minutes = counted(math.ceil(size.minutes), "minute")
        ground = f" for {area_text(size.area_m2)}" * bool(size.area_m2)
        yield f"About {size.pictures:,} pictures, {batteries} and {minutes}{ground}."
