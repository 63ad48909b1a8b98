"""Who flies where on which battery."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from planners.model.bound import BoundBasis
from planners.model.crate import Charge, PackNumber
from planners.model.degrees import DEGREE_M, wrapped_deg
from planners.model.jobs.survey import Overlap
from planners.model.scenario import PAD_RANGE_M, Scenario
from planners.model.schema import (
    Flag,
    Id,
    Model,
    NonNegative,
    Number,
    Position,
    Positive,
    Text,
    Whole,
    first_few,
    require_format,
)
from planners.model.shapes import Shape

PLAN_VERSION = 1
LANDS_AWAY, MOST_AWAY_NAMED = "LANDS AWAY FROM ITS TAKE-OFF: ", 4

ActionName = Literal["inspect", "scan", "collect", "watch", "survey"]


class Action(Model):
    action: ActionName
    target: Id | None = None
    front_overlap: Overlap | None = None  # on a row, where areas differ in it
    line: Whole | None = None  # in a search: each new number begins with a picture


class Aim(Position):
    """A place that the camera is kept on."""

    altitude_m: Number  # above the take-off point


class PathPoint(Position):
    """A point of a path. The first is passed at the top of the climb, the last before descent."""

    arrive_s: NonNegative
    hover_s: NonNegative = 0
    do: tuple[Action, ...] = ()
    altitude_m: Number | None = None  # above the take-off point; set where not all are in the layer
    speed_mps: Annotated[Positive, Field(ge=0.1, le=100)] | None = None  # on the leg from here
    faces: Aim | None = None  # on the leg that leaves it


class Diversion(Model):
    """The last new way that a sortie was given in the air. What lies before it has been flown."""

    point: Annotated[Whole, Field(ge=1)]  # of the path, where it turned
    spare_wh: Number  # that its battery then held above the reserve


class Sortie(Model):
    """One flight on one battery, from arming to disarming."""

    drone: Id
    round: Annotated[Whole, Field(ge=1)]
    pack: PackNumber | None = None  # of the stock that the drone draws on
    under_way: Flag = False  # in the air at a replan; set where packs, time or a way ask
    # Of a search's sortie that was in the air at a replan: these are in `likelihood.searched`.
    legs_searched: Annotated[Whole, Field(ge=0)] = 0
    start_s: NonNegative
    duration_s: NonNegative
    energy_wh: NonNegative
    altitude_m: Positive
    imaging_altitude_m: Positive | None = None  # of a survey's rows, if not the layer above
    path: Annotated[tuple[PathPoint, ...], Field(min_length=2)]
    diversion: Diversion | None = None

    @model_validator(mode="after")
    def _turns_on_its_path(self) -> Self:
        if self.first_point >= len(self.path) - 1:
            raise ValueError("diversion.point: must come before the last point of the path")
        return self

    @property
    def first_point(self) -> int:
        """Where the mission that it flies begins."""
        return self.diversion.point if self.diversion else 0

    @property
    def name(self) -> str:
        return f"{self.drone} round {self.round}"

    @property
    def work_altitude_m(self) -> float:
        return self.imaging_altitude_m or self.altitude_m

    @property
    def lands_away_m(self) -> float:
        """From its take-off to its landing; 0 if both are at one base."""
        a, b = self.path[0], self.path[-1]
        east = wrapped_deg(b.lon - a.lon) * math.cos(math.radians((a.lat + b.lat) / 2))
        away_m = DEGREE_M * math.hypot(east, b.lat - a.lat)
        return away_m if away_m > PAD_RANGE_M else 0.0

    @property
    def landed_s(self) -> float:
        return self.start_s + self.duration_s

    @property
    def is_paced(self) -> bool:
        """Whether some leg has a speed of its own, to keep to a timetable."""
        return any(point.speed_mps for point in self.path)

    @property
    def targets(self) -> list[str]:
        return [action.target for point in self.path for action in point.do if action.target]

    @cached_property
    def tasks(self) -> int:
        """How many of its points are a stop with work, or the start of an imaged leg."""
        return sum(bool(point.do) for point in self.path)

    @property
    def altitudes_m(self) -> list[float]:
        """The height of each point above the take-off point."""
        return [self.altitude_m if p.altitude_m is None else p.altitude_m for p in self.path]


def away_warning(sorties: Sequence[Sortie]) -> list[str]:
    """One sentence if any of them lands where it did not take off."""
    away = [sortie for sortie in sorties if sortie.lands_away_m]
    named = [
        f"{s.name}, {s.lands_away_m:.0f} m away at {s.path[-1].lat:.5f}, {s.path[-1].lon:.5f}"
        for s in away
    ]
    advice = "The ground there must be clear, and somebody has to meet the drone."
    return [f"{LANDS_AWAY}{'; '.join(first_few(named, MOST_AWAY_NAMED))}. {advice}"] * bool(away)


class Unserved(Model):
    target: Id
    reason: Text


class Unseen(Model):
    """The part of a survey's area or line that no row can image."""

    area: Id
    share: Annotated[Positive, Field(le=1)]
    reason: Text
    parts: tuple[Shape, ...]


class Proof(Model):
    """What a solver showed. `bound` is for the job's objective, over the method's own choices."""

    solver: Text
    optimal: Flag
    bound: Number | None = None
    gap: NonNegative | None = None
    scope: Text | None = None  # those choices, worded to follow "among"
    why_this_solver: Text | None = None  # if it is not the first that was tried


class Alternative(Model):
    """Another point of a survey's front."""

    metrics: dict[str, int | float]
    stations: tuple[Position, ...] = ()
    sorties: tuple[Sortie, ...]
    charges: tuple[Charge, ...] = ()


class WhatIf(Model):
    """What a short search reached with one thing changed. A full one may do better."""

    change: Text  # worded to follow "with"
    drones: tuple[Id, ...] = ()  # set where the change is to fly only these
    served: Whole | None = None
    value: NonNegative | None = None
    finish_s: NonNegative


class Plan(Model):
    """Sorties together with their scenario, so that the file stands alone."""

    format: Literal["sortie-plan"] = "sortie-plan"
    version: int = PLAN_VERSION
    algorithm: Text
    seed: Whole = 0
    proof: Proof | None = None
    bound: Number | None = None  # proven: no plan within its scope scores better
    bound_basis: BoundBasis | None = None
    metrics: dict[str, int | float]
    notes: tuple[Text, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    unseen: tuple[Unseen, ...] = ()
    sorties: tuple[Sortie, ...]
    charges: tuple[Charge, ...] = ()
    stations: tuple[Position, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    what_if: tuple[WhatIf, ...] = ()
    scenario: Scenario

    @property
    def finish_s(self) -> float:
        """The last landing."""
        return max((sortie.landed_s for sortie in self.sorties), default=0.0)

    @property
    def left_out(self) -> list[Unserved]:
        """`unserved`, but for the sites that a replan of `detect` found looked at already."""
        done = {target.id for target in self.scenario.targets if not target.needs_look}
        return [entry for entry in self.unserved if entry.target not in done]

    @property
    def other_notes(self) -> list[str]:
        """All but the warning of a landing elsewhere, for views that give that its own place."""
        return [note for note in self.notes if not note.startswith(LANDS_AWAY)]

    def sorties_of(self, drone_id: str) -> list[Sortie]:
        return sorted((s for s in self.sorties if s.drone == drone_id), key=lambda s: s.round)

    def choose(self, index: int) -> Plan:
        """The plan with an alternative in front, and the former choice in that one's place."""
        chosen, others = self.alternatives[index], list(self.alternatives)
        others[index] = Alternative(
            metrics=self.metrics, stations=self.stations, sorties=self.sorties
        ).replace(**{"charges": self.charges} if self.charges else {})
        return self.replace(
            **{"charges": chosen.charges} if chosen.charges or self.charges else {},
            **{"what_if": ()} if self.what_if else {},  # they were tried against the former choice
            notes=[*away_warning(chosen.sorties), *self.other_notes],
            metrics=chosen.metrics,
            stations=chosen.stations,
            sorties=chosen.sorties,
            alternatives=others,
        )

    @classmethod
    def _prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        return require_format(data, "sortie-plan", PLAN_VERSION)

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        targets = {target.id for target in self.scenario.targets}
        drones = {drone.id for drone in self.scenario.drones}
        for index, sortie in enumerate(
            [*self.sorties, *(s for a in self.alternatives for s in a.sorties)]
        ):
            if sortie.drone not in drones:
                raise ValueError(f"sorties[{index}].drone: unknown drone {sortie.drone!r}")
            for name in sortie.targets:
                if name not in targets:
                    raise ValueError(f"sorties[{index}].path: unknown target {name!r}")
        return self
