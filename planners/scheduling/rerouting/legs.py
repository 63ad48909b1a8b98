"""Legs for a drone in the air: in its layer, and around zones, pads and other drones."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely

from planners.errors import PlanningError
from planners.flight.navigator import Navigator
from planners.model.degrees import Placed
from planners.model.plan import PathPoint, Plan, Sortie
from planners.model.schema import Position
from planners.scheduling.replanning import pinned_drones
from planners.scheduling.rerouting.aloft import Aloft
from planners.scheduling.rerouting.layer_change import OFF_LAYER_M, way_to_layer
from planners.site.airspace import Band
from planners.site.frame import Floats, Geometry
from planners.site.layout import TRACK_ERROR_M, Allocation, Layout
from planners.site.routing import Router
from planners.site.site import Site

SAME_PLACE_M = 0.05
BESIDE_M = 60.0  # two places so near, at one height off the layer, are joined at that height


class Legs:
    """For one sortie, between `places`, its own points and its pad."""

    def __init__(
        self, plan: Plan, sortie: Sortie, places: Sequence[Placed], aloft: Aloft | None = None
    ) -> None:
        self._plan, self._sortie, self._places, self._aloft = plan, sortie, places, aloft
        scenario = plan.scenario.replace(drones=pinned_drones(plan))
        self.site = Site(scenario, scenario.bases)
        self._takeoff_m = float(self.site.ground_m(self.site.frame.xys(sortie.path[:1]))[0])
        self._navigators: dict[int, Navigator] = {}
        self._ways: dict[bytes, Floats] = {}

    def with_height(self, point: PathPoint) -> PathPoint:
        if point.altitude_m is not None or not self.site.terrain:
            return point
        return point.replace(altitude_m=round(float(self._xyz(point)[2] - self._takeoff_m), 3))

    def between(self, start: PathPoint, end: PathPoint) -> list[PathPoint]:
        """The points to pass on the way, without the two ends."""
        ends = np.array([self._xyz(start), self._xyz(end)])
        if self._is_level(ends):
            return []
        if (key := ends.tobytes()) not in self._ways:
            self._ways[key] = self.way(ends[0], ends[1])
        way = self._ways[key]
        # A small error in height is made up on the way.
        apart = [
            (np.linalg.norm(way[:, :2] - at[:2], axis=1) > SAME_PLACE_M)
            | (np.abs(way[:, 2] - at[2]) > OFF_LAYER_M)
            for at in ends
        ]
        way = way[apart[0] & apart[1]]
        return [
            PathPoint(lat=round(lat, 9), lon=round(lon, 9), arrive_s=0, altitude_m=round(z, 3))
            for (lat, lon), z in zip(
                self.site.frame.lat_lon(way).tolist() if len(way) else [],
                (way[:, 2] - self._takeoff_m).tolist(),
                strict=True,
            )
        ]

    def way(self, start: Floats, end: Floats) -> Floats:
        """With as much room for the other drones as leaves a way at all."""
        trouble = PlanningError(f"No way leads there from where {self._sortie.drone} is.")
        for navigator, site in self._attempts():
            router = navigator.router
            try:
                down, first = way_to_layer(site, self._plan, self._sortie, router, start)
                up, last = way_to_layer(site, self._plan, self._sortie, router, end)
            except PlanningError as error:
                above_m = float(np.nan_to_num(end[2] - site.known_ground_m(end[None])[0]))
                why = site.why_closed(end[:2], Band(above_m, above_m))
                trouble = PlanningError(f"The place lies {why}.") if why else error
                continue
            if not len(up) and math.dist(last, end[:2]) > TRACK_ERROR_M:
                why = site.why_closed(end[:2], navigator.allocation.layer)
                trouble = PlanningError(f"The place lies {why or 'over the pad of another drone'}.")
            elif (path := navigator.paths(first[None], last[None])[0]) is not None:
                return np.vstack([down, path, up[::-1]])
        raise trouble

    def _attempts(self) -> Iterator[tuple[Navigator, Site]]:
        """Its own path is one way home, so nothing beyond that need be looked at."""
        planned, claimed = self._closed
        shapes = [shapely.union(planned, claimed)] * (not planned.is_empty)
        shapes += [claimed] * (not claimed.is_empty)
        for number, more in enumerate([*shapes, shapely.Polygon(), shapely.Polygon()]):
            site = self._near if number == len(shapes) else self._wide
            if number not in self._navigators:
                pad = site.frame.xy(self._sortie.path[-1])
                allocation = Allocation(self._sortie.altitude_m, pad, pad)
                router = Router(site.closed(allocation.layer))
                router = router.avoiding(shapely.union(self._columns, more))
                # However far it strayed, it has to come back. The check holds others to the range.
                drone = site.scenario.drone(self._sortie.drone).replace(radio_range_m=None)
                self._navigators[number] = Navigator(drone, site, allocation, router)
            yield self._navigators[number], site

    @cached_property
    def _near(self) -> Site:
        return Site(self.site.scenario, [*self._places, self._sortie.path[-1]])

    @cached_property
    def _wide(self) -> Site:
        return Site(self.site.scenario, [*self._places, *self._sortie.path])

    @cached_property
    def _columns(self) -> Geometry:
        scenario, frame = self.site.scenario, self.site.frame
        pads = {(s.drone, s.path[-1].lat, s.path[-1].lon): s for s in self._plan.sorties}.values()
        stations = [(s.drone, frame.xy(s.path[-1])) for s in pads if scenario.job.kind == "survey"]
        return Layout(self.site).columns(scenario.drone(self._sortie.drone), stations)

    @cached_property
    def _closed(self) -> tuple[Geometry, Geometry]:
        """The air around the other drones' routes in the plan, and around their ways ahead."""
        site, sortie, aloft = self.site, self._sortie, self._aloft
        others = [site.points(s) for s in self._plan.sorties if s.drone != sortie.drone]
        planned = _in_layer(site, sortie, sortie.path[sortie.first_point :], others)
        if aloft is None:
            return planned, shapely.Polygon()
        # The air behind it is no longer its own: another may have been sent there since.
        ahead = [aloft.place, *sortie.path[min(aloft.next_point, len(sortie.path) - 1) :]]
        return planned, _in_layer(site, sortie, ahead, list(aloft.others.values()))

    def _xyz(self, point: PathPoint) -> Floats:
        xy = self.site.frame.xy(point)
        if point.altitude_m is not None:
            return np.append(xy, self._takeoff_m + point.altitude_m)
        return np.append(xy, self.site.ground_m(xy[None])[0] + self._sortie.altitude_m)

    def _is_level(self, ends: Floats) -> bool:
        site, slack_m = self.site, OFF_LAYER_M + self.site.airspace.tolerance_m
        above_m = ends[:, 2] - site.known_ground_m(ends)
        apart_m = math.dist(*ends[:, :2])
        off_layer = np.abs(above_m - self._sortie.altitude_m).min() > slack_m
        return bool(
            off_layer
            and (apart_m < TRACK_ERROR_M or (apart_m < BESIDE_M and np.ptp(above_m) < slack_m))
            and not site.airspace.encounters(ends)
        )


def way_home(
    plan: Plan, sortie: Sortie, place: Position, altitude_m: float | None = None
) -> list[tuple[Position, float]]:
    """From `place` to the sortie's landing pad, each point with its height above the take-off."""
    legs = Legs(plan, sortie, [place])
    start = PathPoint(lat=place.lat, lon=place.lon, arrive_s=0, altitude_m=altitude_m)
    way = legs.way(legs._xyz(start), legs._xyz(sortie.path[-1]))
    return [(legs.site.frame.position(p), float(p[2] - legs._takeoff_m)) for p in way]


def _in_layer(
    site: Site, sortie: Sortie, path: Sequence[Placed], routes: Sequence[Floats]
) -> Geometry:
    """The air around what these routes fly in the sortie's layer, clear of its own path."""
    separation_m, legs = site.scenario.separation_m, []
    for points in () if site.scenario.ideal else routes:
        off_m = points[:, 2] - site.known_ground_m(points) - sortie.altitude_m
        ends_m = np.sort([off_m[:-1], off_m[1:]], axis=0)
        inside = np.flatnonzero((ends_m[0] < separation_m) & (ends_m[1] > -separation_m))
        legs += [shapely.multipoints(points[n : n + 2, :2]).convex_hull for n in inside]
    own = shapely.LineString(site.frame.xys(path))
    gaps_m = shapely.distance(legs, own)
    # A leg that its own path meets is not flown at the same time.
    apart = gaps_m >= separation_m
    radii_m = np.minimum(gaps_m[apart] - 0.1, separation_m + TRACK_ERROR_M)
    return shapely.union_all(shapely.buffer(np.array(legs)[apart], radii_m, quad_segs=3))
