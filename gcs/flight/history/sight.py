"""For how long a watch's targets were really in sight, by their places and the drones' tracks."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import shapely

from gcs.flight.history.state import History, Launch
from gcs.flight.history.trail import SILENCE_S
from gcs.flight.history.whereabouts import Whereabouts, between, plans_in_force, whereabouts
from planners import Target
from planners.model.imaging import sight_spread
from planners.site.frame import Floats, Ints, Mask
from planners.site.site import Site

ON_THE_GROUND_M = 10.0


class Seen(IntEnum):
    """What is known of one second, from worst to best."""

    NOT_FLOWN = 0  # the record ends before it
    OUT = 1
    NOT_KNOWN = 2  # a drone was aloft, and it or the target's feed was not heard
    PRESUMED = 3  # but where it was before and after, or its autopilot's count, bears it out
    IN_SIGHT = 4


GAP_WORDS = {Seen.NOT_FLOWN: "not flown", Seen.OUT: "out of sight", Seen.NOT_KNOWN: "not known"}


@dataclass(frozen=True)
class Gap:
    from_s: int
    to_s: int
    kind: str
    way: list[list[float]]  # of the target meanwhile, as latitudes and longitudes


@dataclass(frozen=True)
class Sight:
    """The five after `wanted_s` add up to it."""

    wanted_s: int
    in_sight_s: int
    presumed_s: int
    not_known_s: int
    out_of_sight_s: int
    not_flown_s: int
    track_assumed_s: int  # with no place reported
    gaps: list[Gap]
    feed_silent_s: int = 0  # of those not known
    guess_in_sight_s: int = 0  # of these, with a drone over where it was taken to be

    @property
    def kept(self) -> bool:
        return not self.gaps


def sights(site: Site, history: History, only: Collection[str] | None = None) -> dict[str, Sight]:
    """Of every target that any plan of the flight wanted watched."""
    versions: dict[str, list[tuple[Target, float, float]]] = {}
    for plan, from_s, until_s in reversed(list(plans_in_force(history.plans))):
        for target in plan.scenario.targets:
            if only is None or target.id in only:
                versions.setdefault(target.id, []).append((target, from_s, until_s))
    if not versions:
        return {}
    cameras, found = [_Camera(site, launch) for launch in history.flights], {}
    for name, own in versions.items():
        told = history.places.get(name, ()), history.courses.get(name, ())
        where = whereabouts(site.frame, own, *told, known_until_s(history))
        if len(where.times_s):
            found[name] = _summed(site, where, *_judged(site, history, cameras, where))
    return found


def known_until_s(history: History) -> float:
    """The last moment of the plan's clock that the journal says anything of."""
    times_s = [k.clock_s + (k.trail[-1].flown_s if k.trail else 0) for k in history.flights]
    times_s += [places[-1][0] for places in history.places.values()]
    times_s += [post.to_s for launch in history.flights for post in launch.posts]
    return max([0.0, *times_s, *(from_s for _, from_s, _ in plans_in_force(history.plans))])


class _Camera:
    """One sortie's."""

    def __init__(self, site: Site, launch: Launch) -> None:
        pad, scenario = launch.sortie.path[0], site.scenario
        rows = np.array([(-1e-3, pad.lat, pad.lon, 0), *launch.trail])
        xy = site.frame.from_lon_lat(rows[:, 2:0:-1].tolist())
        pad_m = float(site.ground_m(site.frame.xys([pad]))[0])
        self._times_s = launch.clock_s + rows[:, 0]
        self._points = np.column_stack([xy, pad_m + rows[:, 3]])
        self._posts = [(p, np.append(site.frame.xy(p), pad_m + p.altitude_m)) for p in launch.posts]
        self._errands_s = list(_errands_s(launch))
        self._drone = scenario.drone(launch.sortie.drone)
        self._spread = sight_spread(scenario, self._drone)
        self.from_s, self.to_s = launch.clock_s, float(self._times_s[-1])
        if not (launch.landed and launch.trail and rows[-1, 3] < ON_THE_GROUND_M):  # then unheard
            self.to_s = max(self.to_s, launch.clock_s + launch.sortie.duration_s)

    def look(self, times_s: Floats, places: Floats) -> tuple[Mask, Mask]:
        """Whether it was heard at each time, and whether it had the place in sight."""
        after = np.searchsorted(self._times_s, times_s)
        tracked = after < len(self._times_s)
        heard = np.diff(self._times_s, prepend=-np.inf, append=np.inf)[after] <= SILENCE_S
        sees = tracked & self._sees(between(times_s, self._times_s, self._points) - places)
        # In a silence it kept no even pace, so only a place that it never left is presumed.
        before = np.maximum(after - 1, 0)
        for step in (before, np.minimum(after, len(self._times_s) - 1)) if len(times_s) else ():
            then = between(self._times_s[step], times_s, places)
            sees &= heard | self._sees(self._points[step] - then)
        heard_again_s = np.append(self._times_s, np.inf)[after]
        for from_s, to_s in self._errands_s:
            sees &= heard | (heard_again_s < from_s) | (to_s < self._times_s[before])
        for post, point in self._posts:
            # The count does not tell when it got there, and it may have been late.
            there_s = self._times_s[before] + self._flight_s(point - self._points[before])
            held = ~heard & (np.maximum(post.from_s, there_s) <= times_s) & (times_s <= post.to_s)
            sees |= held & self._sees(point - places)
        return heard, sees

    def _flight_s(self, moves: Floats) -> Floats:
        level_s = np.hypot(*moves.T[:2]) / self._drone.cruise_mps
        return np.asarray(level_s + np.maximum(moves[:, 2], 0) / self._drone.climb_mps)

    def _sees(self, above: Floats) -> Mask:
        return np.asarray(np.hypot(*above.T[:2]) <= above[:, 2] * self._spread)


def _errands_s(launch: Launch) -> Iterator[tuple[float, float]]:
    """When it was sent away from its targets. It may have gone and come back unheard."""
    for way in (way for way in launch.ways if way["purpose"] != "follow"):
        from_s, path = launch.clock_s + way["boot_s"] - launch.boot_s, way["path"]
        watching = (p for p in path[1:] if any(a["action"] == "watch" for a in p.get("do", ())))
        back_s = next((point["arrive_s"] for point in watching), np.inf)
        yield from_s, from_s + back_s - path[0]["arrive_s"]


def _judged(
    site: Site, history: History, cameras: list[_Camera], where: Whereabouts
) -> tuple[Ints, Mask]:
    """What the cameras had of each place, and when one was up while that place was a guess."""
    times_s = where.times_s
    places = np.column_stack([where.xy, site.known_ground_m(where.xy) + where.height_m])
    seen = np.where(times_s > known_until_s(history), Seen.NOT_FLOWN, Seen.OUT)
    guessed = np.zeros(len(times_s), dtype=bool)
    for camera in cameras:
        aloft = slice(*np.searchsorted(times_s, [camera.from_s, camera.to_s]))
        heard, sees = camera.look(times_s[aloft], places[aloft])
        own = np.select(
            [heard & sees, sees, ~heard], [Seen.IN_SIGHT, Seen.PRESUMED, Seen.NOT_KNOWN], Seen.OUT
        )
        seen[aloft] = np.maximum(seen[aloft], own)
        guessed[aloft] = where.silent[aloft]
    seen[np.isnan(places[:, 2]) & (seen == Seen.OUT)] = Seen.NOT_KNOWN  # a void in the terrain
    return seen, guessed


def _summed(site: Site, where: Whereabouts, seen: Ints, guessed: Mask) -> Sight:
    times_s, firsts = np.unique(where.times_s, return_index=True)
    worst = np.minimum.reduceat(np.where(guessed, Seen.NOT_KNOWN, seen), firsts)
    counts = np.bincount(worst, minlength=len(Seen)).tolist()
    gaps = list(_gaps(site, times_s, where.xy[firsts], worst))
    not_flown_s, out_s, not_known_s, presumed_s, in_sight_s = counts
    assumed_s = int(where.assumed[firsts].sum())
    seconds = len(times_s), in_sight_s, presumed_s, not_known_s, out_s, not_flown_s, assumed_s
    covered = guessed & (seen == Seen.IN_SIGHT)
    return Sight(*seconds, gaps, int(guessed[firsts].sum()), int(covered[firsts].sum()))


def _gaps(site: Site, times_s: Floats, xy: Floats, seen: Ints) -> Iterator[Gap]:
    cuts = np.flatnonzero((np.diff(seen) != 0) | (np.diff(times_s) > 1)) + 1
    for run in np.split(np.arange(len(seen)), cuts):
        if kind := GAP_WORDS.get(Seen(seen[run[0]])):
            way = shapely.LineString(xy[[run[0], *run]]).simplify(1)
            places = site.frame.lat_lon(shapely.get_coordinates(way)).round(7).tolist()
            yield Gap(int(times_s[run[0]]), int(times_s[run[-1]]) + 1, kind, places)
