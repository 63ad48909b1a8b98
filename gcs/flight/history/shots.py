"""The pictures of a flight, and the ground that each shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
import shapely

from mavlink_bridge import Picture
from planners import Position
from planners.flight.footprints import footprints
from planners.model.camera import Camera
from planners.model.imaging import camera_of, sweep_m
from planners.model.jobs import SurveyJob
from planners.site.frame import Floats, Geometries
from planners.site.site import Site


class Pose(NamedTuple):
    """Where a picture was taken. Plain, since every status carries all of a flight's."""

    drone: str
    lat: float
    lon: float
    altitude_m: float  # above the pad
    heading_deg: float
    pad_lat: float
    pad_lon: float


@dataclass(frozen=True)
class Shot:
    """A picture whose feedback was heard."""

    picture: Picture
    lost_before: int  # pictures that the autopilot counted since the last that was heard
    pose: Pose

    @classmethod
    def from_record(cls, record: dict[str, Any], pad: Position) -> Shot:
        picture = Picture(*(record[key.name] for key in fields(Picture)))
        place = picture.lat, picture.lon, picture.altitude_m, picture.heading_deg
        return cls(picture, record["lost_before"], Pose(record["drone"], *place, pad.lat, pad.lon))


def ground_shown(site: Site, poses: Sequence[Pose]) -> Geometries:
    """Each picture's footprint; an empty shape where nothing is known of the camera."""
    scenario, found = site.scenario, np.full(len(poses), shapely.Polygon())
    for drone in scenario.drones:
        if not (own := [k for k, pose in enumerate(poses) if pose.drone == drone.id]):
            continue
        lat, lon, altitude_m, heading_deg, pad_lat, pad_lon = np.array(
            [poses[k][1:] for k in own]
        ).T
        xy, pads = (
            site.frame.from_lon_lat(np.column_stack(at).tolist())
            for at in ((lon, lat), (pad_lon, pad_lat))
        )
        places = np.column_stack(
            [xy, site.known_ground_m(pads) + altitude_m, np.radians(heading_deg)]
        )
        if camera := camera_of(scenario, drone) or _swath_camera(site, places):
            found[own] = footprints(site, camera, places)
    return found


def _swath_camera(site: Site, places: Floats) -> Camera | None:
    """One that sees the job's swath from the height at which these pictures were taken."""
    job = site.scenario.job
    height_m = float(np.median(places[:, 2] - site.known_ground_m(places[:, :2])))
    if site.scenario.likelihood and height_m > 0:
        wide_m = long_m = sweep_m(site.scenario)
    elif isinstance(job, SurveyJob) and height_m > 0:
        wide_m, long_m = job.spacing_m, job.picture_length_m(None)
    else:
        return None
    sides = {"sensor_width_mm": wide_m, "sensor_height_mm": long_m}
    return Camera.from_dict(sides | {"focal_length_mm": height_m, "image_width_px": 1})
