"""The best solution so far. A candidate replaces it only if the true flight model agrees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from planners.flight.navigator import Course, Navigator
from planners.flight.timetable import UntimedSortie
from planners.search.compiling import Table
from planners.search.day import within_limits
from planners.search.engine.kernels.arrays import UNSERVED, World
from planners.search.engine.ranking import Entry, Ranking, Tour
from planners.search.problem import Route
from planners.search.visits import Workload
from planners.site.frame import Floats

HEADROOM = 2e-4  # of a battery, so that estimates a hair too low do not cost a visit
MOST_REMEMBERED = 5000
Stops = tuple[list[int], Floats]  # a route's visits, and their hover points


def visits_by_route(links: Table, routes: Table) -> dict[int, list[int]]:
    after, found = links["after"].tolist(), {}
    for r, (first, last) in enumerate(routes[["first", "last"]].tolist()):
        visits, i = [], after[first]
        while i != last:
            visits.append(i)
            i = after[i]
        if visits:
            found[r] = visits
    return found


class Incumbent:
    def __init__(self, work: Workload, world: World, early: bool) -> None:
        self._work, self._world = work, world
        self._navigators = work.problem.navigators
        self._first_rounds = [
            work.problem.first_round(f) if f.can_land else np.inf for f in self._navigators
        ]
        self._true_budgets_wh = world.routes["budget_wh"].copy()
        # Under ideal physics the kernels' costs are the true ones.
        self._exact = work.problem.scenario.ideal and bool(world.drones["plain"].all())
        self._known: dict[tuple[int, bytes], Tour | None] = {}
        self.ranking = Ranking(work, world.nodes["value"], len(world.routes), early)
        self.best = self.ranking.entry({})
        self.held_up_s = 0.0  # by how much waits for a clear way have lately put off the finish

    def offer(self, links: Table, estimated: bool = True) -> bool:
        """Weigh a solution; True if it is the new best.

        If the kernel has `estimated` it, each route's budget is corrected by what that missed.
        """
        ranking, scenario = self.ranking, self._work.problem.scenario
        entry = ranking.entry(self._tours(links, estimated))
        in_time = scenario.is_in_time(entry.finish_s)
        if in_time and ranking.rank(entry) <= ranking.rank(self.best):
            return False
        if in_time and ranking.is_worth_separating(entry):
            unhindered_s, entry = entry.finish_s, ranking.entry(entry.tours, separated=True)
            if entry.finish_s < np.inf:
                self.held_up_s += (entry.finish_s - unhindered_s - self.held_up_s) / 4
        if not scenario.is_in_time(entry.finish_s) and entry.gains > self.best.gains:
            cut = self.links_of(within_limits(self._work, self.routes(entry)))
            entry = ranking.entry(self._tours(cut, estimated=False), separated=True)
        if not scenario.is_in_time(entry.finish_s) or ranking.rank(entry) <= ranking.rank(
            self.best
        ):
            return False
        self.best = entry
        return True

    def _tours(self, links: Table, estimated: bool) -> dict[int, Tour]:
        tours = {}
        for r, visits in visits_by_route(links, self._world.routes).items():
            places = np.column_stack([links["x"][visits], links["y"][visits]])
            key = r, np.array(visits).tobytes() + places.tobytes()
            if key not in self._known:
                if len(self._known) > MOST_REMEMBERED:
                    self._known.clear()
                self._known[key] = self._tour(
                    r, visits, places, self._estimate_wh(links, r, visits) if estimated else None
                )
            if tour := self._known[key]:
                tours[r] = tour
        return tours

    def links_of(self, routes: Sequence[Route]) -> Table:
        """Routes from elsewhere, less what this problem does not know or allow."""
        work, seen, tours = self._work, set[int](), dict[int, Stops]()
        rows = {navigator.drone.id: k for k, navigator in enumerate(self._navigators)}
        for route in routes:
            k = rows.get(route.drone, -1)
            r = (route.round - 1) * len(self._navigators) + k
            if k < 0 or r >= len(self._world.routes) or r in tours or not self.is_usable(r):
                continue
            own = {
                i: stop.xy
                for stop in route.stops
                for action in stop.actions
                if (i := work.number_of.get((action.action, action.target), -1)) >= 0
                and i not in seen
                and work.radii_m[k, i] >= 0
            }
            tours[r] = list(own), np.reshape(list(own.values()), (-1, 2))
            seen.update(own)
        return self.link(tours)

    def best_stops(self) -> dict[int, Stops]:
        return {r: (list(tour.visits), tour.places) for r, tour in self.best.tours.items()}

    def is_usable(self, r: int) -> bool:
        round_, k = divmod(r, len(self._navigators))
        return round_ + 1 >= self._first_rounds[k]

    def routes(self, entry: Entry) -> list[Route]:
        routes = []
        for r, tour in entry.tours.items():
            round_, k = divmod(r, len(self._navigators))
            routes.append(
                Route(
                    self._navigators[k].drone.id,
                    round_ + 1,
                    self._work.stops(tour.visits, tour.places),
                )
            )
        return routes

    def _estimate_wh(self, links: Table, r: int, visits: list[int]) -> float:
        nodes = [self._world.routes[r]["first"], *visits]
        return float(links["leg_wh"][nodes].sum() + links["stay_wh"][nodes].sum())

    def link(self, tours: Mapping[int, Stops]) -> Table:
        """As the kernels hold them, less the visits that a route's drone cannot make."""
        work, links, routes = self._work, self._world.nodes.copy(), self._world.routes
        links["route"][: len(work.visits)] = UNSERVED
        for r, (visits, places) in tours.items():
            radii_m, anchors = work.radii_m[routes["drone"][r], visits], work.anchors[visits]
            in_range = np.linalg.norm(places - anchors, axis=1) <= radii_m
            own = np.array(visits, dtype=int)[radii_m >= 0]
            chain = np.array([routes["first"][r], *own, routes["last"][r]])
            links["after"][chain[:-1]], links["before"][chain[1:]] = chain[1:], chain[:-1]
            links["route"][chain] = r
            places = np.where(in_range[:, None], places, anchors)[radii_m >= 0]
            links["x"][own], links["y"][own] = places.T
        return links

    def _tour(
        self, r: int, visits: list[int], places: Floats, estimate_wh: float | None
    ) -> Tour | None:
        """The route as it is if it fits, or else without its least valuable visits."""
        work, navigator = self._work, self._navigators[r % len(self._navigators)]
        first = r < len(self._navigators)
        while visits:
            if self._exact:
                points = np.vstack(
                    [navigator.start(first), places, navigator.allocation.landing_pad]
                )
                holds_s = np.array([0, *work.hovers_s[visits], 0])
                timeline = navigator.model.timeline(
                    np.column_stack([points, np.zeros(len(points))]), holds_s
                )
                fits, arrivals_s = (
                    timeline.energy_wh <= navigator.drone.usable_wh + 1e-7,
                    timeline.arrive_s[1:-1],
                )
                height_m = navigator.allocation.altitude_m
                flight = UntimedSortie(
                    navigator.drone, height_m, timeline.duration_s, timeline.energy_wh
                )
            elif course := navigator.course(work.stops(visits, places), first):
                if estimate_wh is not None:
                    self._correct(r, navigator, course, visits, estimate_wh)
                timeline, fits, estimate_wh = course.timeline, navigator.fits(course), None
                flight = navigator.flight(course)
                arrivals_s = np.repeat(
                    timeline.arrive_s, [len(actions) for actions in course.actions]
                )
            else:
                fits = False
            if fits and work.loads_mb[visits].sum() <= navigator.storage_mb + 1e-7:
                wait_s = float(arrivals_s @ self._world.nodes["value"][visits])
                return Tour(tuple(visits), places, flight, wait_s)
            ends = np.vstack([navigator.start(first), places, navigator.allocation.landing_pad])
            legs_m = np.linalg.norm(np.diff(ends, axis=0), axis=1)
            detours_m = legs_m[:-1] + legs_m[1:] - np.linalg.norm(ends[2:] - ends[:-2], axis=1)
            drop = np.lexsort([-detours_m, work.values[visits], work.required[visits]])[0]
            visits, places = visits[:drop] + visits[drop + 1 :], np.delete(places, drop, axis=0)
        return None

    def _correct(
        self, r: int, navigator: Navigator, course: Course, visits: list[int], estimate_wh: float
    ) -> None:
        route = self._world.routes[r]
        missed_wh = course.timeline.energy_wh - navigator.fixed_wh - estimate_wh
        budget_wh = self._true_budgets_wh[r] * (1 - HEADROOM) - missed_wh
        # Room is given back by halves, or the budget would swing with every change of route.
        route["budget_wh"] = min(budget_wh, (budget_wh + route["budget_wh"]) / 2)
        spare = min(navigator.most_items - navigator.items(course), 2 * len(self._work.visits))
        route["most_count"] = max(len(visits) + spare // navigator.size.per_stop, 1)
        k, pace = route["drone"], route["pace"]
        moving_s = course.timeline.duration_s - self._world.drones[k]["fixed_s"]
        moving_s -= self._world.demands["extra_s"][k, visits].sum(dtype=float)
        route["pace"] = np.clip(moving_s / max(estimate_wh, 1e-6), pace / 2, 2 * pace)
