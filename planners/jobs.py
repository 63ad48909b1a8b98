"""The settings of each kind of job."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from planners.schema import LARGEST_NUMBER, Model, NonNegative, Positive, Whole

Rounds = Annotated[Whole, Field(ge=1, le=10_000)]


class InspectJob(Model):
    """See every target, as many as possible on the first batteries."""

    kind: Literal["inspect"]
    rounds: Rounds = 20
    weights: Literal["early", "total"] | tuple[float, ...] = "early"
    swath_m: Positive | None = None

    @field_validator("weights", mode="before")
    @classmethod
    def _named_or_listed(cls, weights: Any) -> Any:
        listed = isinstance(weights, list | tuple) and all(
            type(weight) in (int, float) and 0 <= weight <= LARGEST_NUMBER for weight in weights
        )
        if not listed and weights not in ("early", "total"):
            raise ValueError('must be "early", "total" or a list of numbers from 0 up')
        return weights

    @model_validator(mode="after")
    def _a_weight_for_each_round(self) -> Self:
        if isinstance(self.weights, tuple) and len(self.weights) < self.rounds:
            raise ValueError(
                f"weights lists {len(self.weights)} rounds, but rounds is {self.rounds}"
            )
        return self

    @property
    def round_weights(self) -> tuple[float, ...]:
        """What a target of value 1 is worth in each round."""
        if isinstance(self.weights, tuple):
            return self.weights[: self.rounds]
        return tuple(range(self.rounds, 0, -1)) if self.weights == "early" else (1,) * self.rounds


class SurveyJob(Model):
    kind: Literal["survey"]
    swath_m: Positive
    max_stations: Annotated[Whole, Field(ge=0)] | None = None


class CollectJob(Model):
    kind: Literal["collect"]
    range_m: NonNegative
    rounds: Rounds = 1


class DetectJob(Model):
    kind: Literal["detect"]
    range_m: NonNegative
    rounds: Rounds = 1


class WatchJob(Model):
    kind: Literal["watch"]
    fov_deg: Annotated[Positive, Field(lt=180)]
    altitudes_m: Annotated[tuple[Positive, ...], Field(min_length=1)]


Job = Annotated[
    InspectJob | SurveyJob | CollectJob | DetectJob | WatchJob, Field(discriminator="kind")
]
