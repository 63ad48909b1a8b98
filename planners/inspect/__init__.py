"""The inspect job: see every target, as many as possible on the first batteries.

After Bartolini, Coletta, Maselli and Khalifeh, "A Multi-Trip Task Assignment for Early
Target Inspection in Squads of Aerial Drones" (2021). With a likelihood it is a search.
"""

from planners.inspect import sweeping
from planners.inspect.best import best
from planners.inspect.paper.gap import greedy_and_prune
from planners.inspect.paper.opt import edge_model
from planners.inspect.paper.opt_paths import path_model
from planners.inspect.paper.sweep import sweep
from planners.inspect.paper.tctpa import tree_cover
from planners.inspect.tiles import with_tiles
from planners.model.jobs import InspectJob
from planners.model.plan import Plan
from planners.model.scenario import Scenario
from planners.model.situation import Situation
from planners.scheduling.planner import Planner
from planners.search.problem import Problem, Search
from planners.search.visits import Visit, Workload
from planners.visiting import Visiting


def work(problem: Problem) -> Workload:
    targets = enumerate(problem.scenario.targets)
    visits = [Visit(index, "inspect", target.hover_s, target.value) for index, target in targets]
    assert isinstance(problem.scenario.job, InspectJob)
    return Workload(problem, visits, problem.scenario.job.round_weights)


_TARGETS = Visiting(
    methods={
        "best": (best, "Sortie's own search"),
        "gap": (greedy_and_prune, "Greedy and Prune over pieces of a Christofides tour"),
        "opt": (edge_model, "The exact edge model; for about a dozen targets"),
        "opt-paths": (path_model, "The exact choice among gap's candidate sorties"),
        "tctpa": (tree_cover, "Balanced tree covers, a baseline"),
        "sweep": (sweep, "A strip for each drone, flown back and forth, a baseline"),
    },
    prepare=with_tiles,
    work=work,
).planner


def _plan(scenario: Scenario, algorithm: str, search: Search, warm: Plan | None) -> Plan:
    if scenario.likelihood:
        return sweeping.plan(scenario, search)
    return _TARGETS.plan(scenario, algorithm, search, warm)


def _replan(plan: Plan, now: Situation, algorithm: str, search: Search) -> Plan:
    if plan.scenario.likelihood:
        return sweeping.replan(plan, now, search)
    return _TARGETS.replan(plan, now, algorithm, search)


SEARCH_ALGORITHMS = {"best": "Lines over the most probability soonest"}
PLANNER = Planner(_TARGETS.algorithms, _plan, _replan)
