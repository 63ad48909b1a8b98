"""Walks through the network become timed sorties, costed in full from pad to pad."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from planners.checker.jobs.survey import metrics
from planners.errors import PlanningError
from planners.flight.navigator import Course, Navigator
from planners.flight.performance import SAME_PLACE_M
from planners.model.plan import Action, Alternative
from planners.scheduling.schedule import Hop, schedule
from planners.site.frame import Floats
from planners.site.routing import Router
from planners.survey.field.pads import PadPlanner, Pads
from planners.survey.field.territories import Territories
from planners.survey.network.fleet import HALT_S, SurveyFleet
from planners.survey.network.graph import Network, Point, Walk
from planners.survey.rows.row import Row, ends_of, is_straight_on

SHRINK, MOST_SHRINKS = 0.96, 10
MOST_LIFTS = 60  # routing grows with their cube, so among more of them launches wait instead


class Flights:
    def __init__(self, fleet: SurveyFleet, net: Network, rows: list[Row]) -> None:
        self._fleet, self._net, self._rows = fleet, net, rows
        self._pads = PadPlanner(fleet, net, rows)
        self._ends = shapely.multipoints(ends_of(rows))
        self._routers: dict[bytes, Router] = {}
        self._tracks: dict[tuple[int, bytes], Floats | None] = {}

    def choice(self, point: Point) -> Alternative:
        """Where a hop proves dearer than estimated, its drone's stops are placed afresh."""
        fleet, net, walks = self._fleet, self._net, list(point.walks)
        budgets = net.budgets.copy()
        for _ in range(MOST_SHRINKS):
            pads = self._pads.assign(walks)
            shares = Territories(fleet, net, walks, self._row, pads)
            hops = [self._hops(drone, walk, pads, shares) for drone, walk in enumerate(walks)]
            failed = [drone for drone, courses in enumerate(hops) if courses is None]
            if not failed:
                timed = schedule(
                    fleet.problem,
                    [
                        Hop(navigator, number, course)
                        for navigator, courses in zip(fleet.navigators, hops, strict=True)
                        for number, course in enumerate(
                            courses or [], fleet.problem.first_round(navigator)
                        )
                    ],
                )
                stations = [
                    fleet.site.frame.position(net.xy[node]) for node in net.stations_of(walks)
                ]
                figures = metrics(fleet.site.scenario, timed.sorties, len(stations))
                return timed.alternative(figures, stations=stations)
            from planners.survey.search.annealing import Annealer

            budgets[failed] *= SHRINK
            tighter = Annealer(replace(net, budgets=budgets))
            again = [tighter.walk(k, net.rows_of(walks[k]), point.stations) for k in failed]
            if None in again:
                break
            for drone, walk in zip(failed, again, strict=True):
                walks[drone] = walk or ()
        raise PlanningError(
            f"The route of {fleet.drones[failed[0]].id} does not fit its battery, its radio or its "
            "autopilot's mission store once pads and detours are counted."
        )

    def _hops(self, drone: int, walk: Walk, pads: Pads, shares: Territories) -> list[Course] | None:
        if not walk:
            return []
        plain, net = self._fleet.navigators[drone], self._net
        wary = self._wary(plain, pads, shares.lifts_through(drone))
        landings = [index for index, node in enumerate(walk) if not net.is_end(node)]
        courses = []
        for first, last in pairwise(landings):
            start, end = (pads[plain.drone.id, walk[index]] for index in (first, last))
            # A hop that cannot afford the way around other pads goes over them, and waits.
            hop = start, walk[first + 1 : last], end
            tries = (self._course(drone, navigator, hop, shares) for navigator in (wary, plain))
            course = next((course for course in tries if plain.fits(course)), None)
            if course is None:
                return None
            courses.append(course)
        return courses

    def _wary(self, navigator: Navigator, pads: Pads, lifts: Floats) -> Navigator:
        """A navigator that also keeps away from where other drones pass through its layer."""
        fleet = self._fleet
        if fleet.site.scenario.ideal:
            return navigator
        named = [(name, pad) for (name, _), pad in pads.items()]
        columns = shapely.get_parts(fleet.problem.layout.columns(navigator.drone, named))
        columns = columns[~shapely.intersects(columns, self._ends)]
        if len(lifts) <= MOST_LIFTS:
            columns = np.append(columns, fleet.problem.layout.around(lifts))
        if not len(columns):
            return navigator
        more = shapely.union_all(columns)
        if more.wkb not in self._routers:
            self._routers[more.wkb] = fleet.router.avoiding(more)
        return Navigator(navigator.drone, fleet.site, navigator.allocation, self._routers[more.wkb])

    def _course(
        self,
        drone: int,
        navigator: Navigator,
        hop: tuple[Floats, Sequence[int], Floats],
        shares: Territories,
    ) -> Course | None:
        start, entries, end = hop
        rows = [shares.rows[entry] for entry in entries]
        places = np.vstack([start, ends_of(rows), end])
        links = navigator.paths(places[::2], places[1::2])
        path = _Path(0.0 if self._fleet.site.scenario.ideal else HALT_S)
        for link, entry, row in zip(links, entries, rows, strict=False):
            link, track = shares.turns.get(entry, link), self._track(drone, row)
            if link is None or track is None:
                return None
            path.transit(np.vstack([link, track[:1]]))
            path.image(track, row)
        if links[-1] is None:
            return None
        path.transit(links[-1])
        return path.course(navigator)

    def _row(self, entry: int) -> Row:
        row = self._rows[entry // 2]
        return row.reversed() if entry % 2 else row

    def _track(self, drone: int, row: Row) -> Floats | None:
        """The row at the height that it is imaged from. It is never bent around a pad."""
        if (key := (drone, row.points.tobytes())) not in self._tracks:
            legs = self._fleet.imaging_navigators[drone].paths(row.points[:-1], row.points[1:])
            found = [leg for leg in legs if leg is not None]
            self._tracks[key] = None
            if len(found) == len(legs):
                self._tracks[key] = np.vstack([found[0][:1], *(leg[1:] for leg in found)])
        return self._tracks[key]


class _Path:
    """The points of one hop, gathered leg by leg."""

    def __init__(self, halt_s: float) -> None:
        self._halt_s = halt_s
        self._points: list[Floats] = []
        self._holds_s: list[float] = []
        self._actions: list[tuple[Action, ...]] = []

    def transit(self, points: Floats) -> None:
        for point in points:
            if not self._points or np.linalg.norm(point - self._points[-1]) > SAME_PLACE_M:
                self._add(point)

    def image(self, track: Floats, row: Row) -> None:
        halts, actions = row.halts, row.actions
        if self._carries_on(track):
            self._holds_s[-1] = 0.0
            bend = shapely.LineString([self._points[-2], track[1]]).distance(
                shapely.Point(track[0])
            )
            level = self._points[-2][2] == track[0][2] == track[1][2]
            if level and bend < SAME_PLACE_M and self._actions[-2] == actions:
                del self._points[-1], self._holds_s[-1], self._actions[-1]
        elif halts[0]:
            self._holds_s[-1] = self._halt_s
        for point in track[1:]:
            self._actions[-1] = actions
            self._add(point)
        self._holds_s[-1] = self._halt_s * halts[1]

    def course(self, navigator: Navigator) -> Course:
        if len(self._points) == 1:
            self._add(self._points[0])
        points, holds_s = np.array(self._points), np.array(self._holds_s)
        return Course(points, holds_s, self._actions, navigator.model.timeline(points, holds_s))

    def _add(self, point: Floats) -> None:
        self._points.append(point)
        self._holds_s.append(0.0)
        self._actions.append(())

    def _carries_on(self, track: Floats) -> bool:
        """Whether the track is the next piece of the straight row that is being imaged."""
        if len(self._points) < 2 or not self._actions[-2]:
            return False
        before, after = (self._points[-1] - self._points[-2])[:2], (track[1] - track[0])[:2]
        return is_straight_on(before, after)
