"""From a search's scenario, or its flight so far, to a checked plan."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from functools import partial

from planners.checker.metrics import metrics, served_rounds
from planners.errors import PlanningError
from planners.inspect.sweeping.notes import search_notes, why_nothing, why_unserved
from planners.inspect.sweeping.remainder import remainder
from planners.inspect.sweeping.sweep import Sweep
from planners.model.plan import Plan, Sortie
from planners.model.scenario import Scenario
from planners.model.situation import Situation
from planners.scheduling.assembly import checked_plan
from planners.scheduling.schedule import Hop, schedule
from planners.search.problem import Problem, Search
from planners.site.likelihood import likelihood_map

LOADING_S = 1.0


def plan(scenario: Scenario, search: Search, flying: Sequence[Sortie] = ()) -> Plan:
    likelihood_map(scenario)  # for its errors, which say more than any that would follow from them
    problem = Problem(scenario.replace(targets=scenario.targets), flying)
    began_s = time.monotonic()
    with search.paused():
        from planners.inspect.sweeping.annealing import load_kernels
        from planners.inspect.sweeping.best import best

        load_kernels(search)
    # Loading the kernels counts against the limit, and only compiling them does not.
    loading = min(min(time.monotonic() - began_s, LOADING_S) / search.time_limit_s, 0.2)
    search = search.first(max(1 - search.spent - loading, 1e-6))
    to_plan = partial(_assemble, problem, search.seed)
    return to_plan(best(problem, search, to_plan))


def replan(old: Plan, now: Situation, search: Search) -> Plan:
    rest, flying = remainder(old, now)
    return plan(rest, search, flying)


def _assemble(problem: Problem, seed: int, sweeps: Sequence[Sweep]) -> Plan:
    if not sweeps:
        raise PlanningError(why_nothing(problem))
    scenario, timed = problem.scenario, schedule(problem, list(_hops(sweeps)))
    served = served_rounds(timed.sorties)
    return checked_plan(
        problem,
        search_notes(problem, timed.sorties),
        algorithm="best",
        seed=seed,
        metrics=metrics(scenario, timed.sorties),
        sorties=timed.sorties,
        charges=timed.charges or None,
        unserved=[
            {"target": target.id, "reason": why_unserved(problem, xy)}
            for target, xy in zip(scenario.targets, problem.target_xy, strict=True)
            if target.id not in served
        ],
    )


def _hops(sweeps: Sequence[Sweep]) -> Iterator[Hop]:
    for sweep in sweeps:
        assert sweep.course
        yield Hop(sweep.navigator, sweep.round, sweep.course)
