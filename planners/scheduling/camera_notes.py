"""What a plan tells the operator about its pictures."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from planners.flight.pictures import picture_count
from planners.model.camera import DOWN_DEG
from planners.model.imaging import as_flown, camera_of, fov_deg, survey_height_m, sweep_m, trigger_m
from planners.model.jobs import CollectJob, DetectJob, SurveyJob
from planners.model.plan import Sortie
from planners.model.scenario import Scenario
from planners.model.swath import widest_spacing_m


def camera_notes(scenario: Scenario, sorties: Sequence[Sortie]) -> list[str]:
    job, working = scenario.job, [sortie for sortie in sorties if sortie.tasks]
    if not working or (isinstance(job, CollectJob) and not job.pictures):
        return []
    drones = [scenario.drone(name) for name in dict.fromkeys(s.drone for s in working)]
    notes = [" ".join(_pictures(scenario, working))]
    if idle := [drone.id for drone in drones if not drone.camera]:
        notes.append(
            f"No mission points or fires the camera of {', '.join(idle)} (camera: false), so "
            "Sortie cannot tell whether it takes its pictures."
        )
    if isinstance(job, SurveyJob) and scenario.terrain and not scenario.ideal:
        notes.append("On a slope, neighbouring pictures may overlap less than was asked for.")
    if scenario.likelihood and job.pitch_deg != DOWN_DEG:
        notes.append(
            f"The camera looks ahead, at {job.pitch_deg:g}°, but the swath is counted under the "
            "drone: at each turn some of that ground is in no picture."
        )
    elif not isinstance(job, SurveyJob) and job.pitch_deg != DOWN_DEG:
        notes.append(
            f"The camera looks ahead, at {job.pitch_deg:g}°, but the drone stops above its "
            "targets: check that they are in the picture."
        )
    if isinstance(job, DetectJob) and job.pitch_deg == DOWN_DEG:
        reaches_m = [
            sortie.altitude_m * math.tan(math.radians(angle_deg / 2))
            for sortie in working
            if camera_of(scenario, drone := scenario.drone(sortie.drone))
            and (angle_deg := fov_deg(scenario, drone))
        ]
        if reaches_m and min(reaches_m) < job.range_m:
            notes.append(
                f"A scan's picture is sure to show only what is within {min(reaches_m):.0f} m, "
                f"and sites are scanned from up to {job.range_m:g} m."
            )
    return [note for note in notes if note]


def _pictures(scenario: Scenario, sorties: Sequence[Sortie]) -> Iterator[str]:
    is_survey, shots = isinstance(scenario.job, SurveyJob), []
    drones = [scenario.drone(sortie.drone) for sortie in sorties]
    for sortie, drone in zip(sorties, drones, strict=True):
        if camera := camera_of(scenario, drone):
            # Ideal physics raises no drone, but its rows are still spaced for the job's height.
            height_m = max(
                sortie.work_altitude_m, survey_height_m(scenario, drone) if is_survey else 0
            )
            shots.append(
                (camera.resolution_cm(height_m), height_m, as_flown(scenario, drone).cruise_mps)
            )
    if is_survey:
        step_m = max(trigger_m(scenario, drone) for drone in drones)
        count = picture_count(scenario, sorties)
        apart = (
            f"Rows are at most {widest_spacing_m(scenario):.1f} m apart, with "
            if scenario.areas
            else "There is "
        )
        yield f"{apart}a picture every {step_m:.1f} m or less: {count:,} in all."
    if scenario.likelihood:
        step_m = max(trigger_m(scenario, drone) for drone in drones)
        yield (
            f"A line counts as {sweep_m(scenario):g} m wide, and has a picture every "
            f"{step_m:.1f} m or less: {picture_count(scenario, sorties):,} in all."
        )
    if not shots:
        yield from ["The ground resolution is not known without job.camera."] * is_survey
        return
    (finest_cm, low_m, _), (coarsest_cm, high_m, _) = min(shots), max(shots)
    coarser = f", and {coarsest_cm:.2f} cm from {high_m:g} m" * (coarsest_cm > finest_cm)
    yield f"The ground resolution is {finest_cm:.2f} cm a pixel from {low_m:g} m{coarser}."
    if is_survey:
        pixels_per_s = max(100 * speed_mps / gsd_cm for gsd_cm, _, speed_mps in shots)
        yield f"An exposure of 1/{math.ceil(pixels_per_s)} s blurs one pixel."
