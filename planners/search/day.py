"""Routes in the order in which they are flown, cut down to what the deadline and packs allow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planners.errors import PlanningError
from planners.flight.navigator import Course, Navigator
from planners.flight.timetable import UntimedSortie
from planners.search.problem import Problem, Route
from planners.search.visits import Workload


def in_flying_order(work: Workload, routes: Sequence[Route]) -> list[Route]:
    """Move sorties up as far as that loses nothing, after a ferry flight if need be."""
    ordered = []
    for navigator in work.problem.navigators:
        own = sorted(
            (r for r in routes if r.drone == navigator.drone.id and r.stops), key=lambda r: r.round
        )
        free = work.problem.first_round(navigator)
        if own and navigator.changes_base and free == 1 < own[0].round:
            ordered.append(Route(navigator.drone.id, 1, ()))
            free = 2
        for route in own:
            no_worse = work.round_weights[free - 1] >= work.round_weights[route.round - 1]
            ordered.append(replace(route, round=free) if no_worse else route)
            free = ordered[-1].round + 1
    return ordered


def courses_of(problem: Problem, routes: Sequence[Route]) -> list[tuple[Navigator, Course]]:
    """For routes in flying order, where a drone that changes base always flies its round 1."""
    return [_course(problem, route) for route in routes]


def _course(problem: Problem, route: Route) -> tuple[Navigator, Course]:
    navigator = next(n for n in problem.navigators if n.drone.id == route.drone)
    if (course := navigator.course(route.stops, first=route.round == 1)) is None:
        raise PlanningError(f"{route.drone} round {route.round} has no way through its stops.")
    return navigator, course


def within_limits(work: Workload, routes: Sequence[Route]) -> list[Route]:
    """In flying order, without the sorties that get no pack and the stops that make one late."""
    problem, scenario = work.problem, work.problem.scenario
    routes = in_flying_order(work, routes)
    known: dict[
        tuple[str, int, int], tuple[Route, UntimedSortie]
    ] = {}  # the route keeps its id in use
    while scenario.deadline_s is not None or scenario.batteries:
        timetable = problem.timetable()
        new = [route for route in routes if _key(route) not in known]
        known |= {_key(route): (route, _flight(problem, route)) for route in new}
        flights = [known[_key(route)][1] for route in routes]
        timetable.dispatch(flights)
        kept, cut = [], set[str]()
        for route, flight in zip(routes, flights, strict=True):
            launch = timetable.launches.get(flight)
            if launch and scenario.is_in_time(launch.landed_s):
                kept.append(route)
                continue
            if launch and route.drone not in cut:
                late_s = launch.landed_s - (scenario.deadline_s or 0)
                kept.append(_shortened(work, route, late_s / flight.duration_s))
            cut.add(route.drone)
        if not cut:
            break
        routes = in_flying_order(work, kept)
    return routes


def _key(route: Route) -> tuple[str, int, int]:
    return route.drone, route.round, id(route.stops)


def _flight(problem: Problem, route: Route) -> UntimedSortie:
    navigator, course = _course(problem, route)
    return navigator.flight(course)


def _shortened(work: Workload, route: Route, share: float) -> Route:
    """Without some of the least valuable stops, the last first; fewer than that share of them."""
    visits = [work.visits_of([stop]) for stop in route.stops]
    worth = [work.values[own].sum() + 1e12 * work.required[own].sum() for own in visits]
    order = np.lexsort([-np.arange(len(worth)), np.array(worth)])
    dropped = set(order[: max(int(len(order) * share / 2), 1)].tolist())
    stops = () if share >= 1 else [s for n, s in enumerate(route.stops) if n not in dropped]
    return replace(route, stops=tuple(stops))
