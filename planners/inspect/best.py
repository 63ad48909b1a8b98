"""Sortie's own method for `inspect`: the shared search, with Greedy and Prune as its floor."""

from __future__ import annotations

from collections.abc import Sequence

from planners.inspect.paper.gap import greedy_and_prune
from planners.search.engine import improve
from planners.search.problem import Route, Search, Solution
from planners.search.visits import Workload

RIVAL_SHARE = 0.2  # of the time limit; after that, gap's drones share the tours built so far


def best(work: Workload, search: Search) -> Solution:
    if work.problem.scenario.objective == "time":
        return Solution("best", improve(work.in_any_round(), search, early=True))

    def rival() -> Sequence[Route]:
        return greedy_and_prune(work, search.part(RIVAL_SHARE)).routes

    return Solution("best", improve(work, search, early=True, rival=rival))
