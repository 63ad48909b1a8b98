"""Sortie's own method for `detect`: first any way to scan every site, then the most value."""

from __future__ import annotations

from planners.detect.shortfall import scan_all, too_small
from planners.errors import PlanningError
from planners.search.engine import improve
from planners.search.problem import Search, Solution
from planners.search.visits import Workload

SCANNING_SHARE = 0.7


def best(work: Workload, search: Search) -> Solution:
    scans = scan_all(work, search, SCANNING_SHARE)
    if not work.is_complete(scans):
        if search.is_trial:
            raise PlanningError("Not every site is scanned.")
        search.report("Working out what would be enough", 1.0)
        raise too_small(work, scans, search)
    search.warm_starts = [*search.warm_starts, scans]
    return Solution("best", improve(work, search))
