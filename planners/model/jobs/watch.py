"""The settings of the watch job."""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planners.model.camera import DOWN_DEG, CameraJob
from planners.model.jobs.objective import AimedJob
from planners.model.schema import Flag, NonNegative, Positive

LEAD_S = 10.0  # from a replan to its first launch, for the upload and the checks


class WatchJob(CameraJob, AimedJob):
    """Keep moving targets in sight. Ideal physics ignores `overlap_s` and `inset_m`."""

    kind: Literal["watch"]
    """Chooses this job."""
    fov_deg: Annotated[Positive, Field(lt=180)]
    """The camera's narrow angle, across the short side of the picture. Makers usually quote the
    diagonal."""
    altitudes_m: Annotated[tuple[Positive, ...], Field(min_length=1)]
    """The heights that a drone may watch from."""
    overlap_s: Annotated[NonNegative, Field(le=600)] = 15
    """How long both drones are there at a relief, and how long a target is watched before its
    time and after it."""
    inset_m: NonNegative = 5
    """How far inside the picture a target is kept, at least."""
    duration_s: Positive | None = None
    """For this long, a target with no track is watched where it is."""
    steady: Flag = False
    """Targets travel from each place of a track to the next, and do not wait."""
    escort: Flag = True
    """Field physics: whether `best` may let a sortie travel with its targets."""
    grid_m: Positive | None = None
    """Between the posts that the paper's methods choose from; by default a third of the widest
    picture's radius."""
    replanned_s: NonNegative | None = None
    """Written by a replan: the time from which the plan holds. Planning afresh clears it."""

    def spread(self, camera_fov_deg: float | None = None) -> float:
        """The footprint's radius for each metre of height, unless the camera is narrower."""
        return math.tan(math.radians(min(self.fov_deg, camera_fov_deg or 180) / 2))

    @model_validator(mode="after")
    def _looks_down(self) -> Self:
        if self.pitch_deg != DOWN_DEG:
            raise ValueError("pitch_deg must be -90: a watch keeps its targets right below")
        return self
