"""The search behind `best`: ruin and recreate under annealing, in compiled kernels.

It chooses which visits go on which battery, in which order and from which hover point.
docs/search.md describes the method. Numba is slow to import, so that waits for the first call.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from planners.search.problem import Route, Search
from planners.search.sectors import in_sectors
from planners.search.visits import Workload

SECTORS_SHARE = 0.7


def prepare(search: Search) -> None:
    """Load or compile the kernels, outside the search's time."""
    with search.paused():
        from planners.search.engine.loading import load_kernels

        load_kernels(search)


def improve(
    work: Workload,
    search: Search,
    *,
    early: bool = False,
    rival: Callable[[], Sequence[Route]] | None = None,
    first_complete: bool = False,
) -> list[Route]:
    """The best routes found. They lack required visits if no way was found to make them all.

    With `early`, ties go to the earlier visit. `rival` is run alongside, and is never better than
    the result. With `first_complete`, the search ends once every required visit is made.
    """
    prepare(search)
    from planners.search.engine.phases import run_search

    divided = (
        None if first_complete or work.problem.scenario.objective != "time" else in_sectors(work)
    )
    if divided is None:
        return run_search(work, search, early, rival, first_complete)
    routes = run_search(
        divided, search.first(SECTORS_SHARE * (1 - search.spent)), early, None, False
    )
    # Sectors must cost no work, and taking turns may yet be the quicker way.
    return run_search(
        work,
        replace(search.first(max(1 - search.spent, 0.05)), warm_starts=[routes]),
        early,
        None,
        False,
    )
