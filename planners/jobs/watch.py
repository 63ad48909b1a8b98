"""The settings of the watch job."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from planners.schema import Model, Positive


class WatchJob(Model):
    kind: Literal["watch"]
    fov_deg: Annotated[Positive, Field(lt=180)]
    altitudes_m: Annotated[tuple[Positive, ...], Field(min_length=1)]
