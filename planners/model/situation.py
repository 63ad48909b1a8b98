"""What has been done and what is in the air: the input of a replan."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from planners.model.plan import Sortie
from planners.model.scenario import Target
from planners.model.schema import Position


@dataclass(frozen=True)
class Situation:
    """How a flight stands when it is planned again. Times are on the clock of its plan."""

    served: Collection[str] = ()
    scanned: Collection[str] = ()
    imaged: Sequence[tuple[Position, Position]] = ()
    flying: Sequence[Sortie] = ()
    landed: Mapping[str, Sortie] = field(default_factory=dict)  # each drone's last sortie
    without: Collection[str] = ()
    targets: Sequence[Target] | None = None  # in place of the plan's own
    now_s: float = 0.0
    pads: Mapping[str, Position] = field(default_factory=dict)  # of drones that stand elsewhere
    detection: float | None = None  # for a search, in place of the plan's own
    doubted: Collection[tuple[Position, Position]] = ()  # a search no longer discounts these
