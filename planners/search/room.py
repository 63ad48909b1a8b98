"""Why visits that are possible by themselves are not made: what is used up, if anything is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from planners.model.schema import counted
from planners.search.day import courses_of
from planners.search.problem import Route
from planners.search.visits import Workload
from planners.site.frame import Ints

MOST_TRIED = 40  # insertions that are costed in full
LEFT_OUT = "left out by the search, though there may be room for it"
FITS = "left out by the search, though it fits; the method best may find that, given more time"


class Room:
    """For routes in flying order. A battery, a pack or the clock is blamed only if it is short."""

    def __init__(self, work: Workload, routes: Sequence[Route]) -> None:
        self._work, self._routes, self._problem = work, routes, work.problem
        self._courses = courses_of(self._problem, routes)
        self._timetable = self._problem.timetable()
        self._flights = [navigator.flight(course) for navigator, course in self._courses]
        self._timetable.dispatch(self._flights)
        self._tried = 0

    def reasons(self, visits: Ints) -> list[str]:
        work, scenario = self._work, self._problem.scenario
        fits, late = np.zeros((2, len(visits)), dtype=bool)
        unsure, no_pack = np.zeros((2, len(visits)), dtype=bool)
        for navigator in self._problem.navigators:
            rounds = [route.round for route in self._routes if route.drone == navigator.drone.id]
            last = max(rounds, default=self._problem.first_round(navigator) - 1)
            if last < len(work.round_weights) and navigator.can_land:
                places = work.nearest_places(navigator, visits, not last)
                alone = work.reach(navigator, visits, not last, places)
                start_s = self._timetable.soonest_s(navigator.drone) + self._timetable.gap_s
                ground_s = navigator.model.takeoff().time_s + navigator.model.landing().time_s
                end_s = start_s + ground_s + alone.out.time_s + alone.holds_s + alone.back.time_s
                in_time = end_s + 1 < (scenario.deadline_s or math.inf)
                fits |= alone.possible & in_time
                no_pack |= alone.possible & (start_s == math.inf)
                late |= alone.possible & ~in_time & (start_s < math.inf)
        for number in range(len(self._routes)):
            for place, at, soon_enough in self._near_misses(number, visits):
                if not soon_enough:
                    late[place] = True
                elif self._tried >= MOST_TRIED:
                    unsure[place] = True
                elif not fits[place]:
                    verdict = self._try(number, int(visits[place]), at)
                    fits[place], late[place] = verdict == "fits", late[place] | (verdict == "late")
        deadline = f"no time is left for it before the deadline of {scenario.deadline_s or 0:.0f} s"
        timetable = self._timetable
        if any(
            drone.battery
            and timetable.stocks[drone.battery].ready_s(drone.swap_s)
            > timetable.ready_s[drone.id] + 1
            for drone in (navigator.drone for navigator in self._problem.navigators)
        ):
            deadline += ", and drones stand waiting for a charged pack"
        words = [FITS, LEFT_OUT, deadline, "no pack is left for it, and no charger for a used one"]
        return np.select([fits, unsure, late, no_pack], words, self._all_used()).tolist()  # type: ignore[no-any-return]

    def _all_used(self) -> str:
        work, navigators = self._work, self._problem.navigators
        stores = work.loads_mb.any() and any(np.isfinite(n.storage_mb) for n in navigators)
        rounds = counted(len(work.round_weights), "round")
        reason = f"no battery{' or storage' if stores else ''} is left for it in {rounds}"
        if np.ptp(work.round_weights) and self._problem.scenario.objective == "paper":
            return f'{reason} as they are filled for their weights; the objective "time" may fit it'
        return reason

    def _near_misses(self, number: int, visits: Ints) -> list[tuple[int, int, bool]]:
        """Where in a route each visit adds least, if by a hopeful estimate its battery holds."""
        work, route = self._work, self._routes[number]
        navigator, course = self._courses[number]
        drone, radii_m = navigator.drone, work.radii_of(navigator)[visits]
        spare_s = (drone.usable_wh - course.timeline.energy_wh) * 3600
        spare_s /= min(drone.cruise_w, drone.hover_w)
        spare_mb = navigator.storage_mb - work.loads_mb[work.visits_of(route.stops)].sum()
        able = (radii_m >= 0) & (work.hovers_s[visits] <= spare_s)
        own = np.flatnonzero(able & (work.loads_mb[visits] <= spare_mb))
        ends = np.array([course.points[0, :2], *(s.xy for s in route.stops), course.points[-1, :2]])
        centres, legs = work.centres[visits[own]] @ (1, 1j), ends @ (1, 1j)
        away_m = np.abs(centres[:, None] - legs)
        detours_m = away_m[:, :-1] + away_m[:, 1:] - np.abs(np.diff(legs))
        detour_m = np.maximum(detours_m.min(axis=1) - 2 * radii_m[own], 0)
        added_s, at = detour_m / navigator.model.speed_mps, detours_m.argmin(axis=1)
        # A hover over the target itself also costs braking and speeding up again.
        places, rest = work.centres[visits[own]], np.zeros((len(own), 1))
        there_s, on_s, direct_s = (
            navigator.model.moves(np.hstack([b - a, rest])).time_s
            for a, b in ((ends[at], places), (places, ends[at + 1]), (ends[at], ends[at + 1]))
        )
        stops = (radii_m[own] == 0) & (work.hovers_s[visits[own]] > 0)
        added_s = np.where(stops, there_s + on_s - direct_s, added_s) + work.hovers_s[visits[own]]
        left_s = (self._problem.scenario.deadline_s or math.inf) - self._done_s(number)
        return [
            (int(own[n]), int(at[n]), bool(added_s[n] <= left_s))
            for n in np.flatnonzero(added_s <= spare_s)
        ]

    def _done_s(self, number: int) -> float:
        """When the route's drone would be done if none of its later sorties had to wait."""
        flight = self._flights[number]
        done_s, drone = self._timetable.launches[flight].landed_s, flight.drone
        later = [other for other in self._flights[number:] if other.drone is drone]
        return done_s + sum(
            drone.turnaround_s(a.duration_s) + b.duration_s for a, b in pairwise(later)
        )

    def _try(self, number: int, visit: int, at: int) -> str:
        self._tried += 1
        navigator, route = self._courses[number][0], self._routes[number]
        stops = (*route.stops[:at], *self._work.stops([visit]), *route.stops[at:])
        course = navigator.course(stops, first=route.round == 1)
        if course is None or not navigator.fits(course):
            return "full"
        flights = [*self._flights[:number], navigator.flight(course), *self._flights[number + 1 :]]
        timetable = self._problem.timetable()
        timetable.dispatch(flights)
        return "fits" if self._problem.scenario.is_in_time(timetable.finish_s) else "late"
