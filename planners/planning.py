"""The one way in: from a scenario to a checked plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from planners import inspect
from planners.checker import require_valid
from planners.errors import InputError, PlanningError
from planners.plans import Plan, Sortie
from planners.problem import CancelFlag, Problem, Progress, Search, Solution
from planners.registry import Planner
from planners.scenario import Scenario
from planners.schedule import schedule
from planners.schema import nearest

PLANNERS: dict[str, Planner] = {"inspect": inspect.PLANNER}


def algorithms(kind: str) -> dict[str, str]:
    """The algorithms for a kind of job, each with a line on what it does."""
    planner = PLANNERS.get(kind)
    return {name: entry.summary for name, entry in planner.algorithms.items()} if planner else {}


def plan(
    scenario: Scenario,
    algorithm: str = "best",
    time_limit: float = 5.0,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: CancelFlag | None = None,
) -> Plan:
    """Plan the scenario, searching for at most about `time_limit` seconds.

    Raises `InputError` for a scenario or option that makes no sense, and `PlanningError`
    when there is no valid plan. A plan that is returned has passed `check`.
    """
    scenario, notes = planner_for(scenario).prepare(scenario)
    return solve(scenario, algorithm, Search(time_limit, seed, on_progress, cancel), notes=notes)


def prepared(scenario: Scenario) -> Scenario:
    """The scenario as a plan holds it: for `inspect`, with its areas' tiles among the targets."""
    return planner_for(scenario).prepare(scenario)[0]


def planner_for(scenario: Scenario) -> Planner:
    if scenario.job.kind not in PLANNERS:
        raise InputError(
            f"job.kind: this Sortie plans only {', '.join(PLANNERS)} jobs, not {scenario.job.kind}"
        )
    return PLANNERS[scenario.job.kind]


def solve(
    scenario: Scenario,
    algorithm: str,
    search: Search,
    committed: Sequence[Sortie] = (),
    notes: Sequence[str] = (),
) -> Plan:
    """Plan a prepared scenario around the sorties that are already in the air."""
    planner = planner_for(scenario)
    if algorithm not in planner.algorithms:
        known = ", ".join(planner.algorithms)
        raise InputError(
            f"algorithm: {scenario.job.kind} has no {algorithm!r}; "
            f"{nearest(algorithm, planner.algorithms)} (all: {known})"
        )
    if not 0 < search.time_limit_s < math.inf:
        raise InputError(f"time limit: must be more than 0 seconds, not {search.time_limit_s:g}")
    if scenario.bases and not scenario.drones:
        raise InputError("drones: there is none; add a drone")

    problem = Problem(scenario, committed)
    solution = planner.algorithms[algorithm].solve(problem, search)
    search.report("Timing and checking the sorties", 1.0)
    return assemble(problem, solution, search.seed, notes)


def assemble(problem: Problem, solution: Solution, seed: int = 0, notes: Sequence[str] = ()) -> Plan:
    """Time the routes, account for every target, and check the result."""
    scenario, planner = problem.scenario, planner_for(problem.scenario)
    sorties = schedule(problem, solution.routes)
    served = {name for sortie in sorties for name in sortie.targets}
    left = [index for index, target in enumerate(scenario.targets) if target.id not in served]
    unserved = [
        {"target": scenario.targets[index].id, "reason": reason}
        for index, reason in zip(left, planner.why_unserved(problem, left), strict=True)
    ]
    result = Plan.from_dict(
        {
            "scenario": scenario,
            "algorithm": solution.algorithm,
            "seed": seed,
            "metrics": planner.metrics(scenario, sorties),
            "notes": [*notes, *problem.notes, _heights_note(scenario)],
            "sorties": sorties,
            "unserved": unserved,
        }
    )
    if not served:
        reasons = "; ".join(f"{entry.target}: {entry.reason}" for entry in result.unserved[:3])
        raise PlanningError(f"No target can be served ({reasons}).")
    require_valid(result)
    return result


def _heights_note(scenario: Scenario) -> str:
    if scenario.ideal:
        return (
            "Ideal physics leaves out take-off, landing, acceleration, wind, terrain and "
            "separation. Use field physics for a plan that is to be flown."
        )
    if scenario.terrain:
        return (
            "Heights are above the ground of the terrain file, to within "
            f"{scenario.terrain.tolerance_m:g} m. Trees and buildings are not known."
        )
    return "The ground is taken as flat: heights are above the take-off point."
