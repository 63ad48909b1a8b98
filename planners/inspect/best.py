"""Sortie's own method for `inspect`: the shared search, with Greedy and Prune as its floor."""

from __future__ import annotations

from planners.inspect.gap import greedy_and_prune
from planners.problem import Search, Solution
from planners.work import Work

RIVAL_SHARE = 0.2  # of the time limit; after that gap's drones share the tours built so far


def best(work: Work, search: Search) -> Solution:
    with search.paused():
        from planners.engine.search import improve

    return Solution(
        "best",
        improve(
            work,
            search,
            early=True,
            rival=lambda: greedy_and_prune(work, search.part(RIVAL_SHARE)).routes,
        ),
    )
