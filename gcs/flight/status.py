"""What the director tells its views, and the orders that it takes from them."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from mavlink_bridge import Fix
from planners import Plan


class Phase(StrEnum):
    WAITING = "waiting"
    UPLOADING = "uploading"
    READY = "ready"
    LAUNCHING = "launching"
    FLYING = "flying"
    HOLDING = "holding"
    RECALLED = "coming home"
    RETURNING = "RTL"
    LANDING = "landing"
    TAKEN_OVER = "taken over"
    DONE = "done"
    STOPPED = "stopped"


class Order(StrEnum):
    HOLD = "hold"
    RESUME = "resume"
    RECALL = "recall"
    LAND = "land"
    RTL = "rtl"
    RETRY = "retry"


class Level(StrEnum):
    INFO = "info"
    WARNING = "warning"
    ALERT = "alert"


@dataclass(frozen=True)
class Event:
    level: Level
    drone: str | None
    text: str
    routine: bool = False  # a warning that needs no immediate look

    def __str__(self) -> str:
        return f"{self.drone}: {self.text}" if self.drone else self.text


@dataclass(frozen=True)
class LaunchRequest:
    """A launch whose checks have passed. Confirming it launches this sortie and no other."""

    ticket: int
    drone: str
    summary: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class DroneStatus:
    id: str
    phase: Phase
    detail: str
    round: int | None
    connected: bool
    aloft: bool
    mode: str
    fix: Fix | None
    battery_share: float | None
    planned_share: float | None  # what the battery would show if all went to plan
    request: LaunchRequest | None


@dataclass(frozen=True)
class Status:
    plan: Plan
    drones: tuple[DroneStatus, ...]
    served: frozenset[str]
    wanted: int
    replanning: bool
    finished: bool


@dataclass(frozen=True)
class Report:
    completed: bool
    served: list[str]
    served_out_of_contact: list[str]
    not_served: list[str]
    not_planned: list[str]
    in_the_air: list[str]
    problems: dict[str, str]
    folder: str
