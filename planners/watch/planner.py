"""From a scenario, or a plan under way, to a checked plan."""

from __future__ import annotations

from planners.assembly import checked_plan
from planners.errors import PlanningError
from planners.plans import Plan
from planners.problem import Problem, Search
from planners.registry import Situation
from planners.rules.watch import metrics
from planners.scenario import Scenario
from planners.watch.best import Run, best
from planners.watch.fleet import Fleet
from planners.watch.layers import stacks
from planners.watch.relay import sorties_of
from planners.watch.tracks import require_tracks

ALGORITHMS = {"best": "Sortie's own search"}


def plan(scenario: Scenario, algorithm: str, search: Search, warm: Plan | None) -> Plan:
    require_tracks(scenario)
    problem = Problem(scenario)
    del problem.notes[: len(problem.layout.notes)]
    fleets = (
        [Fleet(problem, None)] if scenario.ideal else [Fleet(problem, s) for s in stacks(problem)]
    )
    sorties = sorties_of(min(best(fleets, Run(search)), key=lambda relay: relay.rank))
    return checked_plan(
        problem,
        [],
        algorithm=algorithm,
        seed=search.seed,
        metrics=metrics(sorties),
        sorties=sorties,
    )


def replan(plan: Plan, now: Situation, algorithm: str, search: Search) -> Plan:
    raise PlanningError("A watch cannot be planned again in flight yet.")
