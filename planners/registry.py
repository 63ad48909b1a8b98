"""What `plan` and `replan` need to know about a job."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from planners.plans import Plan, Sortie
from planners.problem import Search
from planners.scenario import Scenario, Target
from planners.schema import Position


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


@dataclass(frozen=True)
class Planner:
    """Both calls take the name of one of the algorithms, and return a plan that has been checked.

    In a new plan the sorties that are `flying` are round 1 of their drones, with the same paths.
    """

    algorithms: Mapping[str, str]  # each with a line on what it does
    plan: Callable[[Scenario, str, Search, Plan | None], Plan]  # the last is a warm start
    replan: Callable[[Plan, Situation, str, Search], Plan]
