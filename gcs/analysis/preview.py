"""A plan as it would unfold: where everything is at a time, and what is done by then."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planners import Plan, Position, Sortie, Target
from planners.model.degrees import east_north_m, wrapped_deg
from planners.model.imaging import sight_radius_m
from planners.model.jobs import WatchJob
from planners.model.tracks import GLIDE_S, place_at


@dataclass(frozen=True)
class Marker:
    """A drone on the map, whether previewed, live or replayed."""

    drone: str
    lat: float
    lon: float
    altitude_m: float
    heading_deg: float
    aloft: bool = True
    stale: str = ""  # how old the position is, if it is not fresh
    footprint_m: float = 0.0
    above_ground_m: float | None = None


@dataclass(frozen=True)
class Post:
    drone: str
    target: str
    from_s: float
    to_s: float


def length_m(start: Position, end: Position) -> float:
    return math.hypot(*east_north_m(start, end))


def footprint_m(plan: Plan, drone: str, altitude_m: float) -> float:
    """The radius that is in a watching drone's picture; 0 for the other jobs."""
    scenario = plan.scenario
    if not isinstance(scenario.job, WatchJob) or drone not in scenario.sysids:
        return 0.0
    return sight_radius_m(scenario, scenario.drone(drone), altitude_m)


def places_at(target: Target, time_s: float) -> list[Position]:
    """Where a moving target is expected: nowhere outside its windows, twice where two overlap."""
    legs: list[Position] = [leg for leg in target.track if leg.from_s < time_s < leg.to_s]
    if len(legs) > 1:
        return legs
    # A long track is drawn many times a second, and only the points around the time matter.
    near = [leg for leg in target.track if leg.from_s - GLIDE_S <= time_s <= leg.to_s + GLIDE_S]
    place = place_at(target.model_copy(update={"track": near}), time_s)
    return [place] if place else []


class Preview:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.end_s = max((s.start_s + s.duration_s for s in plan.sorties), default=0.0)
        self.posts: list[Post] = []
        self._served: list[tuple[float, str]] = []
        self._scanned: list[tuple[float, str]] = []
        self._rows: list[tuple[float, Position, Position]] = []
        for sortie in plan.sorties:
            for point, after in pairwise([*sortie.path, sortie.path[-1]]):
                left_s = point.arrive_s + point.hover_s
                for deed in point.do:
                    if deed.target is None:
                        self._rows.append((after.arrive_s, point, after))
                    elif deed.action == "watch":
                        to_s = after.arrive_s if point.speed_mps else left_s
                        self._add_post(Post(sortie.drone, deed.target, point.arrive_s, to_s))
                    else:
                        done = self._scanned if deed.action == "scan" else self._served
                        done.append((left_s, deed.target))
        self._served.sort()
        self._rows.sort(key=lambda row: row[0])

    def _add_post(self, post: Post) -> None:
        """An escort's hovers and legs are one spell on post."""
        for index, before in reversed(list(enumerate(self.posts))):
            if before.drone != post.drone:
                break
            if (before.target, before.to_s) == (post.target, post.from_s):
                self.posts[index] = replace(before, to_s=post.to_s)
                return
        self.posts.append(post)

    def served(self, time_s: float) -> frozenset[str]:
        return frozenset(name for at_s, name in self._served if at_s <= time_s)

    def scanned(self, time_s: float) -> frozenset[str]:
        return frozenset(name for at_s, name in self._scanned if at_s <= time_s)

    def imaged(self, time_s: float) -> tuple[tuple[Position, Position], ...]:
        return tuple((start, end) for at_s, start, end in self._rows if at_s <= time_s)

    def coverage(self) -> tuple[list[float], list[float]]:
        """Times, and the share done by each: of the rows' length, or of the targets' value."""
        if self._rows:
            gains = [(at_s, length_m(start, end)) for at_s, start, end in self._rows]
            whole = sum(gain for _, gain in gains)
        else:
            values = {target.id: target.value for target in self.plan.scenario.targets}
            gains = [(at_s, values[name]) for at_s, name in self._served]
            whole = sum(values.values())
        shares = np.cumsum([0, *(gain for _, gain in gains), 0]) / (whole or 1)
        return [0, *(at_s for at_s, _ in gains), self.end_s], shares.tolist()

    def markers(self, time_s: float) -> list[Marker]:
        current: dict[str, Sortie] = {}
        for sortie in sorted(self.plan.sorties, key=lambda sortie: sortie.start_s):
            if sortie.start_s <= time_s or sortie.drone not in current:
                current[sortie.drone] = sortie
        return [self._marker(sortie, time_s) for sortie in current.values()]

    def _marker(self, sortie: Sortie, time_s: float) -> Marker:
        path, end_s = sortie.path, sortie.start_s + sortie.duration_s
        index = max(bisect_right(path, time_s, key=lambda point: point.arrive_s) - 1, 0)
        here, there = path[index], path[min(index + 1, len(path) - 1)]
        left_s = here.arrive_s + here.hover_s
        share = min(max((time_s - left_s) / max(there.arrive_s - left_s, 1e-9), 0), 1)
        low_m, high_m = (
            sortie.altitude_m if p.altitude_m is None else p.altitude_m for p in (here, there)
        )
        times_s = sortie.start_s, path[0].arrive_s, path[-1].arrive_s + path[-1].hover_s, end_s
        height_m = (low_m + share * (high_m - low_m)) * float(
            np.interp(time_s, times_s, (0, 1, 1, 0))
        )
        on_post = any(deed.action == "watch" for deed in here.do)
        on_post &= time_s <= left_s or here.speed_mps is not None
        return Marker(
            sortie.drone,
            here.lat + share * (there.lat - here.lat),
            here.lon + share * wrapped_deg(there.lon - here.lon),
            height_m,
            math.degrees(math.atan2(*east_north_m(here, there))) % 360,
            aloft=sortie.start_s <= time_s < end_s,
            footprint_m=footprint_m(self.plan, sortie.drone, height_m) if on_post else 0.0,
        )
