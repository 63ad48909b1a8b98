"""The jobs that can be planned, and their algorithms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from planners.plans import Sortie
from planners.problem import Problem, Search, Solution
from planners.scenario import Scenario


@dataclass(frozen=True)
class Algorithm:
    summary: str
    solve: Callable[[Problem, Search], Solution]


@dataclass(frozen=True)
class Planner:
    """All that `plan` needs to know about one job."""

    algorithms: Mapping[str, Algorithm]
    prepare: Callable[[Scenario], tuple[Scenario, list[str]]]  # and notes for the operator
    metrics: Callable[[Scenario, Sequence[Sortie]], dict[str, int | float]]
    why_unserved: Callable[[Problem, Sequence[int]], list[str]]
