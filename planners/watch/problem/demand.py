"""What has to be seen, in local metres, and the slots of time that the search works in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from planners.checker.jobs.watch import Span, joined, sightings, uncovered
from planners.errors import PlanningError
from planners.site.frame import Floats, Ints
from planners.watch.problem.fleet import WatchFleet

SLOTS_PER_BATTERY = 80
MOST_SLOTS = 20_000
COARSEST = 10  # slots may grow by this much to stay within MOST_SLOTS


@dataclass(frozen=True)
class Demand:
    """One row for each leg of a track, or for each part of it that sorties in the air leave."""

    target: Ints
    xy: Floats
    top_m: Floats  # the elevation of the target's top
    from_s: Floats
    to_s: Floats
    opens_s: Floats  # when sight itself is due: `from_s` without the overlap

    def __len__(self) -> int:
        return len(self.target)


def demand_of(fleet: WatchFleet) -> Demand:
    """Windows grow by half the overlap at each end, and so does every stay that serves them."""
    site, half_s = fleet.problem.site, fleet.overlap_s / 2
    flown = seen_from_the_air(fleet)
    now_s = fleet.job.replanned_s or 0.0
    rows = [
        (number, leg.lon, leg.lat, target.height_m, *span, max(span[0], leg.from_s))
        for number, target in enumerate(site.scenario.targets)
        for index, leg in enumerate(target.track)
        for span in uncovered(
            (max(leg.from_s - half_s, now_s), leg.to_s + half_s), flown.get((target.id, index), ())
        )
        # What is left may be only margin, which is not worth a sortie.
        if min(span[1], leg.to_s) > max(span[0], leg.from_s) or (target.id, index) not in flown
    ]
    table = np.array(rows, dtype=float).reshape(-1, 7)
    xy = site.frame.from_lon_lat([(row[1], row[2]) for row in rows]).reshape(-1, 2)
    top_m = site.known_ground_m(xy) + table[:, 3]
    for row in np.flatnonzero(np.isnan(top_m))[:1]:
        raise PlanningError(
            f"The track of {site.scenario.targets[rows[row][0]].id} passes "
            f"{site.frame.describe(xy[row])}, where the terrain has no heights, so no post is sure "
            "to see it. Give terrain that covers the tracks."
        )
    return Demand(table[:, 0].astype(np.intp), xy, top_m, *table[:, 4:].T)


def seen_from_the_air(fleet: WatchFleet) -> dict[tuple[str, int], list[Span]]:
    """When the sorties in the air see each leg of each track, less half the overlap at each end."""
    own: dict[tuple[str, int, int], list[Span]] = {}
    # A sortie in the air cannot be moved, so it may use up part of the inset.
    for seen in sightings(fleet.problem.site, fleet.problem.committed, fleet.inset_m / 2):
        own.setdefault((seen.target, seen.leg, seen.sortie), []).append((seen.from_s, seen.to_s))
    flown: dict[tuple[str, int], list[Span]] = {}
    for (name, leg, _), spans in own.items():
        shrunk = [(a + fleet.overlap_s / 2, b - fleet.overlap_s / 2) for a, b in joined(spans)]
        flown.setdefault((name, leg), []).extend(shrunk)
    return flown


def ticks_s(demand: Demand, endurance_s: float) -> Floats:
    """The borders of the slots: the ends of windows, and even steps between them."""
    step_s = max(endurance_s / SLOTS_PER_BATTERY, 1.0)
    edges_s = np.unique([demand.from_s, demand.to_s])
    opened = np.searchsorted(np.sort(demand.from_s), edges_s[:-1], side="right")
    busy = opened > np.searchsorted(np.sort(demand.to_s), edges_s[:-1], side="right")
    busy_s = np.diff(edges_s) * busy
    if busy_s.sum() > MOST_SLOTS * COARSEST * step_s:
        raise PlanningError(
            f"The tracks last {busy_s.sum() / 3600:,.0f} hours, which is too long for one plan. "
            "Check that from_s and to_s are in seconds, or plan the watch in parts."
        )
    step_s = max(step_s, busy_s.sum() / MOST_SLOTS)
    parts = np.maximum(np.ceil(busy_s / step_s), 1).astype(int)
    steps = [
        np.linspace(from_s, to_s, count, endpoint=False)
        for from_s, to_s, count in zip(edges_s[:-1], edges_s[1:], parts, strict=True)
    ]
    ticks = np.concatenate([*steps, edges_s[-1:]])
    # Of many edges close together the first and last will do; windows are rounded outwards.
    cell = np.floor(ticks / step_s)
    inner = (cell[1:-1] == cell[:-2]) & (cell[1:-1] == cell[2:])
    return np.asarray(ticks[~np.pad(inner, 1)])
