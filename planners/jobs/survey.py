"""The settings of the survey job."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from planners.schema import Model, Positive, Whole


class SurveyJob(Model):
    kind: Literal["survey"]
    swath_m: Positive
    max_stations: Annotated[Whole, Field(ge=0)] | None = None

    @property
    def trigger_m(self) -> float:
        """The distance between two pictures on a row."""
        return self.swath_m / 2
