"""What follows for each drone from the job and its camera: its height, its speed, its trigger."""

from __future__ import annotations

import math

from planners.errors import InputError
from planners.model.camera import DOWN_DEG, Camera
from planners.model.drone import Drone
from planners.model.jobs import CollectJob, InspectJob, SurveyJob, WatchJob
from planners.model.scenario import Scenario

SLOWEST_MPS = 0.3  # ArduCopter takes no speed much below this
SWEEP_STEP = 0.5  # of a search's swath, between two pictures


def camera_of(scenario: Scenario, drone: Drone) -> Camera | None:
    return drone.own_camera or scenario.job.camera


def takes_pictures(scenario: Scenario, drone: Drone) -> bool:
    """Whether its missions point and fire a camera."""
    job = scenario.job
    return drone.camera and (job.pictures if isinstance(job, CollectJob) else True)


def fov_deg(scenario: Scenario, drone: Drone) -> float | None:
    """The angle that is sure to be in its picture: across a row, or all round a point below."""
    angles_deg, job = [drone.camera_fov_deg] if drone.camera_fov_deg else [], scenario.job
    if camera := camera_of(scenario, drone):
        across, along = camera.footprint_m(1)
        half_deg = math.degrees(math.atan(across / 2))
        if not isinstance(job, SurveyJob):
            ahead_deg = math.degrees(math.atan(along / 2)) - (job.pitch_deg - DOWN_DEG)
            half_deg = max(min(half_deg, ahead_deg), 0.5)
        angles_deg.append(2 * half_deg)
    return min(angles_deg, default=None)


def sight_spread(scenario: Scenario, drone: Drone) -> float:
    """For a watch, the radius in sight for each metre of height."""
    assert isinstance(scenario.job, WatchJob)
    return scenario.job.spread(fov_deg(scenario, drone))


def sight_radius_m(scenario: Scenario, drone: Drone, above_m: float) -> float:
    """The circle that is in its picture whichever way it faces, this far above a target."""
    return max(above_m, 0.0) * sight_spread(scenario, drone)


def tile_m(scenario: Scenario) -> float | None:
    """The side of an inspection's tiles. Each is in its picture whichever way the drone faces."""
    assert isinstance(scenario.job, InspectJob)
    if scenario.job.swath_m:
        return scenario.job.swath_m
    sides_m = [
        math.sqrt(2) * drone.altitude_m * math.tan(math.radians(angle_deg / 2))
        for drone in scenario.drones
        if camera_of(scenario, drone) and (angle_deg := fov_deg(scenario, drone))
    ]
    return math.floor(10 * min(sides_m)) / 10 or None if sides_m else None


def sweep_m(scenario: Scenario) -> float:
    """The width of ground that one pass of a search counts as seen.

    By a camera it is the shorter side of the smallest picture, which also holds in a turn.
    """
    assert isinstance(scenario.job, InspectJob)
    if scenario.job.swath_m:
        return scenario.job.swath_m
    widths_m = [
        min(sides) for d in scenario.drones if (sides := picture_m(scenario, d, d.altitude_m))
    ]
    if not widths_m:
        raise InputError("job.swath_m: is missing; it or a camera sets how wide a search sees")
    return max(math.floor(10 * min(widths_m)) / 10, 0.1)


def picture_m(scenario: Scenario, drone: Drone, height_m: float) -> tuple[float, float] | None:
    """Across and along its way, looking down; None if nothing is known of its camera."""
    sizes = [camera.footprint_m(height_m)] if (camera := camera_of(scenario, drone)) else []
    if drone.camera_fov_deg:
        sizes.append((2 * height_m * math.tan(math.radians(drone.camera_fov_deg / 2)),) * 2)
    return (min(size[0] for size in sizes), min(size[1] for size in sizes)) if sizes else None


def survey_height_m(scenario: Scenario, drone: Drone) -> float:
    """The height that its rows are spaced for; 0 where the job gives only a swath."""
    job = scenario.job
    assert isinstance(job, SurveyJob)
    return job.height_for_m(drone.own_camera or job.camera) if job.camera else job.height_m or 0.0


def asked_height_m(scenario: Scenario, drone: Drone) -> float:
    """Its own height, unless a survey sets a resolution or a greater height."""
    if not isinstance(job := scenario.job, SurveyJob):
        return drone.altitude_m
    return max(survey_height_m(scenario, drone), 0 if job.gsd_cm else drone.altitude_m)


def trigger_m(scenario: Scenario, drone: Drone, front_overlap: float | None = None) -> float:
    """The greatest distance between two of its pictures on a row."""
    if scenario.likelihood:
        size = picture_m(scenario, drone, drone.altitude_m) or (math.inf, math.inf)
        return SWEEP_STEP * min(sweep_m(scenario), size[1])
    job = scenario.job
    assert isinstance(job, SurveyJob)
    overlap = job.front_overlap if front_overlap is None else front_overlap
    return job.picture_length_m(camera_of(scenario, drone)) * (1 - overlap)


def most_front_overlap(scenario: Scenario) -> float:
    assert isinstance(scenario.job, SurveyJob)
    return max([scenario.job.front_overlap, *(a.front_overlap or 0 for a in scenario.areas)])


def camera_speed(scenario: Scenario, drone: Drone) -> tuple[float, str] | None:
    """The speed that its camera holds it to on rows, and why; None if that is no limit."""
    camera = camera_of(scenario, drone)
    if camera and scenario.likelihood:
        limits = camera.speed_limits_mps(drone.altitude_m, trigger_m(scenario, drone))
    elif camera and isinstance(scenario.job, SurveyJob):
        limits = camera.speed_limits_mps(
            survey_height_m(scenario, drone) or drone.altitude_m,
            trigger_m(scenario, drone, most_front_overlap(scenario)),
        )
    else:
        return None
    speed_mps, why = min(((mps, why) for why, mps in limits.items()), default=(math.inf, ""))
    return (math.floor(100 * speed_mps) / 100, why) if speed_mps < drone.cruise_mps else None


def as_flown(scenario: Scenario, drone: Drone) -> Drone:
    """The drone slowed for its camera. Flying slowly is taken to cost no less than a hover."""
    if (limit := camera_speed(scenario, drone)) is None:
        return drone
    slowed = {
        "speed_mps": max(limit[0], SLOWEST_MPS),
        "cruise_w": max(drone.cruise_w, drone.hover_w),
    }
    return drone.model_copy(update=slowed)
