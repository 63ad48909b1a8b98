"""Shortens those routes of a solution whose visits can be made from afar, each by itself."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor

import numpy as np
from scipy.spatial import KDTree

from planners.search.engine.covering.way import Way
from planners.search.engine.incumbent import Stops
from planners.search.engine.ranking import Tour
from planners.search.visits import Workload

FEWEST_VISITS = 20
LEAST_RANGE = 0.25  # of the way between neighbours
ITERATIONS_PER_VISIT, STEPS = 300, 60
COLD = 0.005
WORTH_REPAIRING = 1.02  # a way knows no zone, so it may come out a little dearer


def has_slack(work: Workload, r: int, tour: Tour) -> bool:
    visits = list(tour.visits)
    # A real drone slows for every stop, and a way has many more stops than are worth making.
    if len(visits) < FEWEST_VISITS or not work.problem.scenario.ideal:
        return False
    radii_m, centres = work.radii_m[r % len(work.radii_m), visits], work.anchors[visits]
    apart_m = np.median(KDTree(centres).query(centres, [2])[0])
    return bool(radii_m.mean() > LEAST_RANGE * apart_m)


class Tightening:
    """With fewer routes than `cores`, a route is searched several times over."""

    def __init__(
        self, work: Workload, tours: Mapping[int, Tour], cores: int, rng: np.random.Generator
    ) -> None:
        self._work, self._tours = work, tours
        slack = [r for r, tour in tours.items() if has_slack(work, r, tour)]
        copies = max(cores // max(len(slack), 1), 1)
        self._ways = {r: [self._way(r, rng) for _ in range(copies)] for r in slack}

    def cool(self, pool: Executor, hot: float, advance: Callable[[int], float]) -> None:
        """`advance` hears of the iterations done, and says what share of the time has gone."""
        ways = [way for copies in self._ways.values() for way in copies]
        share, done, each = 0.0, 0.0, 0.25  # iterations for each visit
        while share < 1 and ways:
            heat = hot * (COLD / hot) ** share
            counts = [int(each * way.size) + 1 for way in ways]
            list(pool.map(Way.anneal, ways, counts, [heat] * len(ways)))
            done += each
            before, share = share, max(advance(sum(counts)), done / ITERATIONS_PER_VISIT)
            each *= float(np.clip(1 / STEPS / max(share - before, 1e-9), 0.5, 2))

    def stops(self) -> dict[int, Stops]:
        """Every route: tightened, or as it was if the true flight model finds that better."""
        found = {r: (list(tour.visits), tour.places) for r, tour in self._tours.items()}
        for r, copies in self._ways.items():
            work, tour = self._work, self._tours[r]
            navigator = work.problem.navigators[r % len(work.radii_m)]
            order, places = min(copies, key=lambda way: way.length_m).stops()
            visits = np.array(tour.visits)[order].tolist()
            shut = ~work.problem.site.is_open(places, navigator.allocation.layer)
            places[shut] = tour.places[order][shut]
            course = navigator.course(work.stops(visits, places), first=r < len(work.radii_m))
            if course and course.timeline.energy_wh < WORTH_REPAIRING * tour.flight.energy_wh:
                found[r] = visits, places
        return found

    def _way(self, r: int, rng: np.random.Generator) -> Way:
        work, tour, width = self._work, self._tours[r], len(self._work.radii_m)
        navigator, visits = work.problem.navigators[r % width], list(tour.visits)
        path = np.vstack(
            [navigator.start(r < width), tour.places, navigator.allocation.landing_pad]
        )
        radii_m = work.radii_m[r % width, visits]
        return Way(path, work.anchors[visits], radii_m, int(rng.integers(2**63)))
