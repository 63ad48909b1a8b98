"""One drone on one site: its route between any two places, and the time and energy it takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from planners.flight.climbs import Climb, climb_to, is_clear
from planners.flight.mission_size import MissionSize
from planners.flight.performance import SAME_PLACE_M, Timeline, flight_model
from planners.flight.separation import Track
from planners.flight.timetable import UntimedSortie
from planners.model.drone import Drone
from planners.model.plan import Action
from planners.site.airspace import Band
from planners.site.frame import Floats, Ints, Mask
from planners.site.layout import Allocation
from planners.site.routing import Router
from planners.site.site import Site


@dataclass(frozen=True)
class Stop:
    """A place where a route does something."""

    xy: Floats
    hover_s: float = 0.0
    actions: tuple[Action, ...] = ()


class Legs(NamedTuple):
    """Many legs, each from rest to rest. One that cannot be flown costs infinity."""

    time_s: Floats
    energy_wh: Floats
    waypoints: Floats
    first_move: Floats
    last_move: Floats


@dataclass(frozen=True)
class Course:
    """A route as it is flown: every point as x, y and elevation, and what happens there."""

    points: Floats
    holds_s: Floats
    actions: list[tuple[Action, ...]]
    timeline: Timeline

    def path(self, site: Site, altitude_m: float, start_s: float) -> list[dict[str, Any]]:
        """As a plan stores it. Points have heights of their own unless all are in the layer."""
        heights_m = self.points[:, 2] - (self.points[0, 2] - altitude_m)
        uneven = site.terrain or np.ptp(heights_m) > 0
        path = []
        for index, (lat, lon) in enumerate(site.frame.lat_lon(self.points).tolist()):
            point: dict[str, Any] = {"lat": round(lat, 9), "lon": round(lon, 9)}
            if uneven:
                point["altitude_m"] = round(float(heights_m[index]), 3)
            point["arrive_s"] = round(start_s + float(self.timeline.arrive_s[index]), 3)
            path.append(point | {"hover_s": float(self.holds_s[index]), "do": self.actions[index]})
        return path


class Navigator:
    def __init__(self, drone: Drone, site: Site, allocation: Allocation, router: Router) -> None:
        self.drone, self.allocation, self.router, self._site = drone, allocation, router, site
        self.model = flight_model(site.scenario, drone, allocation.altitude_m)
        # The papers' model knows no autopilot.
        self.most_items = 10**9 if site.scenario.ideal else drone.max_mission_items
        self.size = MissionSize.of(site.scenario, drone)
        self.storage_mb = np.inf if drone.storage_mb is None else drone.storage_mb
        self.fixed_wh = float(self.model.takeoff().energy_wh + self.model.landing().energy_wh)
        self.changes_base = drone.landing_base != drone.base
        self._climbs: dict[bytes, Climb] = {}

    def allow_climb(self, xy: Floats) -> bool:
        """Let routes lead to a place that is closed in the layer, if a climb gets there."""
        site, layer_m = self._site, self.allocation.altitude_m
        climb = climb_to(site, self.drone, self.allocation, self.router, xy)
        if climb is None or not self.in_range(xy[None], climb.altitude_m):
            return False
        self._climbs[xy.tobytes()] = climb
        if self.drone.hover_w_per_m:
            top_m = max(climb.altitude_m for climb in self._climbs.values())
            self.model = flight_model(site.scenario, self.drone, layer_m).climbing_to(
                top_m + site.airspace.tolerance_m
            )
            self.fixed_wh = float(self.model.takeoff().energy_wh + self.model.landing().energy_wh)
        return True

    def in_layer(self, xy: Floats, towards: Floats) -> Floats:
        """The places, but for one that takes a climb, the foot of it that suits the way there."""
        if not self._climbs:
            return xy
        pairs = zip(*np.broadcast_arrays(xy, towards), strict=True)
        feet = [c.foot(a, b) if (c := self._climbs.get(a.tobytes())) else a for a, b in pairs]
        return np.reshape(feet, (-1, 2))

    def lengths_m(self, starts: Floats, ends: Floats) -> Floats:
        """In the layer, without the climbs."""
        return self.router.lengths_m(self.in_layer(starts, ends), self.in_layer(ends, starts))

    @cached_property
    def can_land(self) -> bool:
        """Whether a battery takes it from its base to its landing base."""
        return not self.changes_base or self.fits(self.course([], first=True))

    def start(self, first: bool) -> Floats:
        """Only a drone's first sortie leaves from its own base; all land at its landing base."""
        return self.allocation.pad if first else self.allocation.landing_pad

    def paths(self, starts: Floats, ends: Floats) -> list[Floats | None]:
        """Each leg's points, around zones and over the ground, or None where there is no way."""
        starts, ends = np.broadcast_arrays(starts, ends)
        levels = self.router.paths(self.in_layer(starts, ends), self.in_layer(ends, starts))
        return list(map(self._path, starts, ends, levels))

    @property
    def radio_reach_m(self) -> float:
        """How far from its base the radio reaches, along the ground."""
        range_m = self.drone.radio_range_m or np.inf
        return float(np.sqrt(max(range_m**2 - self.allocation.altitude_m**2, 0)))

    def in_range(self, xy: Floats, altitude_m: float | None = None) -> bool:
        """Whether the radio at the drone's base reaches all these points."""
        return not self.drone.radio_range_m or bool(self._heard(xy, altitude_m).all())

    def _heard(self, xy: Floats, altitude_m: float | None = None) -> Mask:
        away_m = np.linalg.norm(xy - self._base_xy, axis=1)
        slant_m = np.hypot(away_m, altitude_m or self.allocation.altitude_m)
        return np.asarray(slant_m <= (self.drone.radio_range_m or np.inf))

    @cached_property
    def _base_xy(self) -> Floats:
        return self._site.frame.xy(self._site.scenario.base(self.drone.base))

    def legs(self, starts: Floats, ends: Floats) -> Legs:
        starts, ends = np.broadcast_arrays(starts, ends)
        deltas = np.column_stack([ends - starts, np.zeros(len(starts))])
        legs = Legs(*self.model.moves(deltas), np.ones(len(deltas)), deltas, deltas.copy())
        # The radio's range is a disc, so it holds a straight leg if it holds both ends.
        heard = self._heard(starts) & self._heard(ends)
        legs.time_s[~heard] = legs.energy_wh[~heard] = np.inf
        # Only the legs that are more than one level move need following point by point.
        others = np.flatnonzero(heard)
        if len(others) and not self._site.terrain:
            others = others[self.router.blocked(starts[others], ends[others])]
        if len(others):
            for column, values in zip(
                legs, self._follow(self.paths(starts[others], ends[others])), strict=True
            ):
                column[others] = values
        return legs

    def _follow(self, paths: list[Floats | None]) -> Legs:
        no_way = np.array([np.inf if path is None else 0.0 for path in paths])
        found = [np.zeros((2, 3)) if path is None else path for path in paths]
        counts = np.array([len(path) - 1 for path in found], dtype=int)
        lasts = np.cumsum(counts) - 1
        points = np.vstack([np.zeros((0, 3)), *found])
        joins = (lasts + np.arange(1, len(found) + 1))[:-1]
        deltas = np.delete(np.diff(points, axis=0), joins, axis=0)
        owner = np.repeat(np.arange(len(found)), counts)
        moves = self.model.moves(deltas)
        turns = self.model.turns(deltas[:-1], deltas[1:], 0.0)
        inner = owner[:-1] == owner[1:]

        def total(of_moves: Floats, of_turns: Floats) -> Floats:
            parts = of_moves + np.append(of_turns * inner, 0)[: len(of_moves)]
            return np.asarray(np.bincount(owner, parts, len(found)) + no_way)

        return Legs(
            time_s=total(moves.time_s, turns.time_s),
            energy_wh=total(moves.energy_wh, turns.energy_wh),
            waypoints=counts.astype(float),
            first_move=deltas[lasts - counts + 1],
            last_move=deltas[lasts],
        )

    def course(self, stops: Sequence[Stop], first: bool) -> Course | None:
        """The flight from the pad through the stops and home, or None if there is no way."""
        places = np.array([self.start(first), *(s.xy for s in stops), self.allocation.landing_pad])
        points: list[Floats] = []
        holds_s, actions = [0.0], list[tuple[Action, ...]]([()])
        ends = [*stops, Stop(self.allocation.landing_pad)]
        for path, stop in zip(self.paths(places[:-1], places[1:]), ends, strict=True):
            if path is None:
                return None
            points += list(path[1:] if points else path)
            holds_s += [0.0] * (len(path) - 2) + [float(self.model.hold_s(stop.hover_s))]
            actions += [()] * (len(path) - 2) + [stop.actions]
        timeline = self.model.timeline(np.array(points), holds_s)
        return Course(np.array(points), np.array(holds_s), actions, timeline)

    def fits(self, course: Course | None) -> bool:
        """Whether the battery and the autopilot's mission store both hold the course."""
        if course is None:
            return False
        return (
            course.timeline.energy_wh <= self.drone.usable_wh
            and self.items(course) <= self.most_items
        )

    def flight(self, course: Course) -> UntimedSortie:
        altitude_m, timeline = self.allocation.altitude_m, course.timeline
        track = Track.of(course.points, altitude_m, timeline)
        return UntimedSortie(self.drone, altitude_m, timeline.duration_s, timeline.energy_wh, track)

    def items(self, course: Course) -> int:
        return self.size.count(list(zip(course.holds_s.tolist(), course.actions, strict=True)))

    def _path(self, start: Floats, end: Floats, level: Floats | None) -> Floats | None:
        """The leg in the layer, with the way down to it and the way up from it, if any."""
        down, up = self._climbs.get(start.tobytes()), self._climbs.get(end.tobytes())
        parts = [(level, self.allocation.altitude_m)]
        if down and up and (across := self._across(start, end, down, up)):
            parts = across
        elif level is not None:
            parts[:0] = [(np.array([start, level[0]]), down.altitude_m)] if down else []
            parts += [(np.array([level[-1], end]), up.altitude_m)] if up else []
        lifted = []
        for xy, altitude_m in parts:
            if xy is None or not self.in_range(xy, altitude_m):
                return None
            lifted.append(self._lift(xy, altitude_m))
        if len(lifted) > 1:
            points = np.vstack(lifted)
            moved = np.linalg.norm(np.diff(points, axis=0), axis=1) > SAME_PLACE_M / 10
            lifted = [points[np.append(True, moved)] if moved.any() else points[[0, -1]]]
        return None if np.isnan(lifted[0]).any() else lifted[0]

    def _across(
        self, start: Floats, end: Floats, down: Climb, up: Climb
    ) -> list[tuple[Floats | None, float]]:
        """From one climb's top straight to the next, where that is clear."""
        ends, top_m = np.array([start, end]), max(down.altitude_m, up.altitude_m)
        site, points = self._site, shapely.points(ends)
        clear = (start == end).all() or (
            is_clear(site, ends[:1], ends[1:], Band(top_m, top_m))[0]
            and not site.airspace.bars(points[:1], Band(down.altitude_m, top_m))[0]
            and not site.airspace.bars(points[1:], Band(up.altitude_m, top_m))[0]
        )
        if not clear or not self.in_range(ends, top_m):
            return []
        return [(ends[[0, 0]], down.altitude_m), (ends, top_m), (ends[[1, 1]], up.altitude_m)]

    def _lift(self, path: Floats, altitude_m: float) -> Floats:
        """Give the path its height, with a point wherever the ground makes one necessary."""
        terrain = self._site.terrain
        if terrain is None:
            return np.column_stack([path, np.full(len(path), altitude_m)])
        points: list[Floats] = []
        for start, end in pairwise(path):
            xy, ground_m = terrain.profile(start, end)
            if np.isnan(ground_m).any():
                return np.full((2, 3), np.nan)
            # A little is kept back for the ground between samples.
            kept = _fewest_knots(xy, ground_m, 0.8 * self._site.airspace.tolerance_m)
            lifted = np.column_stack([xy, ground_m + altitude_m])[kept]
            points += list(lifted[1:] if points else lifted)
        return np.array(points)


def _fewest_knots(xy: Floats, heights_m: Floats, tolerance_m: float) -> Ints:
    """Indices of the samples whose polyline stays within the tolerance, vertically."""
    if len(xy) < 3:
        return np.arange(len(xy))
    # Stretching the distance axis turns Douglas-Peucker's square distance into a vertical one.
    along = np.linalg.norm(xy - xy[0], axis=1) * 1e4 * (np.ptp(heights_m) + 1)
    line = shapely.linestrings(along, heights_m, np.arange(len(xy)))
    simple = shapely.simplify(line, tolerance_m, preserve_topology=False)
    return np.asarray(shapely.get_coordinates(simple, include_z=True)[:, 2].round().astype(int))
