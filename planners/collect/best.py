"""Sortie's own method for `collect`: the shared search, hovering anywhere within range."""

from __future__ import annotations

from planners.search.engine import improve
from planners.search.problem import Search, Solution
from planners.search.visits import Workload


def best(work: Workload, search: Search) -> Solution:
    return Solution("best", improve(work, search))
