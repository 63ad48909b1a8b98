"""The settings of the survey job."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planners.model.camera import Camera, CameraJob
from planners.model.jobs.objective import AimedJob
from planners.model.schema import Flag, Id, NonNegative, Position, Positive, Whole

Overlap = Annotated[NonNegative, Field(le=0.95)]
Bearing = Annotated[NonNegative, Field(le=360)]
RunIn = Annotated[NonNegative, Field(le=500)]
PLAIN_ASPECT = 3 / 4  # of a picture's length to its width, when no camera is given
FLATTEST_DEG = -45  # nearer the horizon, one end of a picture is too coarse for a map


class Pad(Position):
    """Where a drone charges at a base that is not its own."""

    drone: Id
    """Its id."""
    base: Id
    """Its id."""


class SurveyJob(CameraJob, AimedJob):
    kind: Literal["survey"]
    """Chooses this job."""
    swath_m: Positive | None = None
    """The greatest distance between rows. Give this or a camera; with both, it replaces
    `side_overlap`."""
    height_m: Positive | None = None
    """In place of `gsd_cm`: the height that rows and pictures are spaced for. Under field physics
    lower drones are raised to it."""
    gsd_cm: Positive | None = None
    """With a camera: the ground in one pixel. Each drone flies at the height that gives it this."""
    side_overlap: Overlap = 0.6
    """The share of a picture's width that the next row sees too."""
    front_overlap: Overlap = 0.7
    """The share of its length that the next picture sees too. Without a camera the length is taken
    as three quarters of `swath_m`."""
    sweep_deg: Bearing | None = None
    """The compass bearing of the rows; by default the quickest."""
    crosshatch: Flag = False
    """A second pass across the first."""
    run_in_m: RunIn | None = None
    """How far a row runs beyond the area at each end; by default enough to reach speed."""
    max_stations: Annotated[Whole, Field(ge=0)] | None = None
    """The most charging stations that may be set up."""
    station_sites: tuple[Position, ...] | None = None
    """The only places for stations; by default the ends of the rows."""
    pads: tuple[Pad, ...] = ()
    """Written by a replan, which lists the stations that stand as bases."""
    radio_bases: dict[Id, Id] = Field(default_factory=dict)
    """Written by a replan: for each drone, the base that its radio is at."""

    def height_for_m(self, camera: Camera) -> float:
        """The height that the rows and the pictures of this camera are spaced for."""
        return camera.height_for_m(self.gsd_cm) if self.gsd_cm else self.height_m or 0.0

    @property
    def spacing_m(self) -> float:
        """The greatest distance between two rows, for the job's own camera and overlap."""
        if self.swath_m:
            return self.swath_m
        assert self.camera
        return self.camera.footprint_m(self.height_for_m(self.camera))[0] * (1 - self.side_overlap)

    @property
    def trigger_m(self) -> float:
        """Likewise, the greatest distance between two pictures on a row."""
        return self.picture_length_m(self.camera) * (1 - self.front_overlap)

    def picture_length_m(self, camera: Camera | None) -> float:
        if camera and self.camera:
            return camera.footprint_m(self.height_for_m(camera))[1]
        return self.spacing_m * PLAIN_ASPECT

    @model_validator(mode="after")
    def _spacing_is_known(self) -> Self:
        if self.gsd_cm and not self.camera:
            raise ValueError("gsd_cm needs a camera, which turns it into a height")
        if not self.swath_m and not self.camera:
            raise ValueError("give swath_m, or a camera and gsd_cm or height_m")
        if self.gsd_cm and self.height_m:
            raise ValueError("give gsd_cm or height_m, not both")
        if self.pitch_deg > FLATTEST_DEG:
            raise ValueError(f"pitch_deg must lie between -90 (down) and {FLATTEST_DEG} for a map")
        if not self.camera:
            return self
        if not (height_m := self.height_for_m(self.camera)):
            raise ValueError(
                "height_m is missing; the camera's footprint depends on it, or on gsd_cm"
            )
        width_m = self.camera.footprint_m(height_m)[0]
        if self.swath_m and self.swath_m > width_m:
            raise ValueError(
                f"swath_m is {self.swath_m:g} m, but from {height_m:g} m the camera sees "
                f"only {width_m:.1f} m"
            )
        return self
