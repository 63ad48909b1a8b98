"""The course of a search: first the most value, then each further goal with that value held."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

from planners.search.engine.coolings import CYCLE_PER_VISIT, Coolings
from planners.search.engine.kernels.arrays import ENERGY, FINISH, WAIT
from planners.search.engine.workers import HOT, REPEATABLE_WORKERS, TRIAL_WORKERS, Workers
from planners.search.problem import Route, Search, usable_cores
from planners.search.unserved import impossible
from planners.search.visits import Workload

WAIT_PER_VISIT = 300  # iterations
# Iterations without a gain, for each pair of visits: while value is sought, and after that.
PATIENCE_PER_PAIR, SETTLED_PATIENCE_PER_PAIR = 600, 100
# Shares of the search, or of what is left of it.
WAIT_SHARE, LATER_SHARE, BALANCING_SHARE, WHOLE_SHARE = 0.1, 0.15, 0.25, 0.2
FEW_LEFT, FEW_LEFT_BY_CLOCK = 50, 500
SAME_FINISH_S = 1.0


def run_search(
    work: Workload,
    search: Search,
    early: bool,
    rival: Callable[[], Sequence[Route]] | None,
    first_complete: bool,
) -> list[Route]:
    if not (work.radii_m >= 0).any():
        return []
    count = REPEATABLE_WORKERS if search.iterations else usable_cores()
    count = TRIAL_WORKERS if search.is_trial else count
    with ThreadPoolExecutor(count, "search") as pool:
        with search.paused():
            in_a_city = any(n.router.is_approximate for n in work.problem.navigators)
        # Among thousands of zones the estimates take seconds, and a rival's exact legs far longer.
        with search.paused() if in_a_city else nullcontext():
            workers = Workers(work, search, pool, count, early)
        if rival and not in_a_city:
            workers.race(rival)
        _Phases(work, search, workers, first_complete).run()
        return workers.incumbent.routes(workers.incumbent.best)


class _Phases:
    def __init__(
        self, work: Workload, search: Search, workers: Workers, first_complete: bool
    ) -> None:
        self._work, self._search, self._workers = work, search, workers
        self._first_complete, self._ranking = first_complete, workers.incumbent.ranking
        # A trial asks only for the value and the finish, and is too short to melt a warm start.
        self._early = self._ranking.early and not search.is_trial
        self._coolings = Coolings(work, search, workers)
        self._impossible: dict[int, bool] = {}

    def run(self) -> None:
        workers, ranking = self._workers, self._ranking
        later = LATER_SHARE if ranking.by_clock else WAIT_SHARE * self._early
        self._coolings.run(1 - later * (not self._first_complete), self._has_all_value)
        if self._first_complete or not workers.incumbent.best.tours:
            return
        if ranking.by_clock:
            share = BALANCING_SHARE if ranking.urgent else 1 - WAIT_SHARE * self._early
            self._pursue(FINISH, workers.spent + share * (1 - workers.spent))
        elif not ranking.early:
            self._pursue(ENERGY, 1.0)
        if ranking.urgent:
            self._pursue(WAIT, 1.0)
        elif self._early:
            if ranking.by_clock:
                ranking.soon_enough_s = workers.incumbent.best.finish_s + SAME_FINISH_S
            workers.aim_at(WAIT)
            workers.cool(HOT, WAIT_PER_VISIT * workers.size, 1.0, lambda: False)

    def _pursue(self, goal: int, ends: float) -> None:
        workers = self._workers
        workers.aim_at(goal)

        def is_over() -> bool:
            return workers.idle > SETTLED_PATIENCE_PER_PAIR * workers.size**2

        # Workers that each hold a part all fill the same slack, so the balance is struck whole.
        last = (ends - workers.spent) * WHOLE_SHARE * (goal == FINISH and workers.divided)
        self._coolings.run(ends - last, is_over)
        if last:
            workers.divided = False
            workers.cool(HOT / 20, CYCLE_PER_VISIT * workers.size, ends, is_over)

    def _has_all_value(self) -> bool:
        """Whether none is left to gain, or a problem this small has been searched enough."""
        work, workers, best = self._work, self._workers, self._workers.incumbent.best
        if workers.idle > PATIENCE_PER_PAIR * workers.size**2:
            return True
        proven = best.gains[1] >= self._search.standing.most
        if (self._first_complete or proven) and best.gains[0] == work.required.sum():
            return True
        weights = workers.world.routes["weight"]
        if any(weights[r] < weights.max() for r in best.tours):
            return False
        left = set(workers.visits.tolist()).difference(*(t.visits for t in best.tours.values()))
        if len(left) > (FEW_LEFT_BY_CLOCK if self._ranking.by_clock else FEW_LEFT):
            return False
        if unknown := sorted(left - self._impossible.keys()):
            reasons = impossible(work, unknown)
            self._impossible |= {index: index in reasons for index in unknown}
        return all(self._impossible[index] for index in left)
