"""Builds the kernels' arrays from the fleet, the tracks and the candidate posts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from planners.checker.jobs.watch import SLACK_S
from planners.scheduling.schedule import LAUNCH_GAP_S
from planners.site.frame import Floats
from planners.watch.problem.demand import SLOTS_PER_BATTERY, Demand, ticks_s
from planners.watch.problem.fleet import WatchFleet
from planners.watch.problem.transits import distances_m, pace, transit_costs
from planners.watch.search.kernels.arrays import MOST_STAYS, World

HAIR_S = 1e-3
ITEMS_FOR_TRANSIT, ITEMS_PER_STAY = 10, 4


@dataclass(frozen=True)
class Encoding:
    """All that a search needs for one fleet."""

    fleet: WatchFleet
    demand: Demand
    posts: Floats
    world: World
    earliest_s: Floats  # when each leg can first be watched; infinity if never

    @property
    def late(self) -> NDArray[np.bool_]:
        """The legs that must be out of sight for a time, whatever the search does."""
        there_s = self.earliest_s - self.fleet.overlap_s / 2
        return np.asarray(there_s > self.demand.opens_s + SLACK_S / 2)

    @property
    def hurried(self) -> bool:
        """Whether some leg begins too soon for the whole overlap."""
        return bool((self.earliest_s > self.demand.from_s).any())


def encode(
    fleet: WatchFleet,
    demand: Demand,
    posts: Floats,
    caution: float,
    heights_m: Floats | None = None,
) -> Encoding:
    """Moves between posts are estimates; `caution` stretches them, and infinity forbids them.

    With `heights_m`, each post may be flown at its own height only.
    """
    site, crafts = fleet.problem.site, fleet.crafts
    rise_m = np.maximum(demand.top_m[:, None] - site.ground_m(posts), 0)
    off_m = scipy.spatial.distance.cdist(demand.xy, posts) + rise_m * fleet.job.spread()
    transits = np.stack([transit_costs(fleet, craft, posts) for craft in crafts], axis=1)
    if heights_m is not None:
        transits[:, [craft.navigator.allocation.altitude_m != heights_m for craft in crafts]] = (
            np.inf
        )
    earliest_s = _earliest_s(fleet, off_m, transits)
    # What nobody can reach is cut from the windows, so that the search does not chase it.
    lost = earliest_s + HAIR_S >= demand.to_s
    cut = ~lost & (earliest_s > demand.from_s)
    reachable = replace(demand, from_s=np.where(cut, earliest_s + HAIR_S, demand.from_s))
    world = _world(fleet, reachable, off_m, transits, distances_m(fleet, posts, caution))
    legs = np.repeat(np.arange(len(demand)), world.last - world.first)
    too_soon = world.ticks_s[np.arange(len(legs)) - world.cell[legs]] < earliest_s[legs]
    world.lost[:] = lost[legs] | too_soon
    return Encoding(fleet, demand, posts, world, earliest_s)


def _world(
    fleet: WatchFleet, demand: Demand, off_m: Floats, transits: Floats, apart_m: Floats
) -> World:
    crafts, drones = fleet.crafts, fleet.drones
    ticks = ticks_s(demand, max(craft.endurance_s for craft in crafts))
    first = np.searchsorted(ticks, demand.from_s, side="right") - 1
    last = np.searchsorted(ticks, demand.to_s)
    out_s, out_j, back_s, back_j = transits
    pace_s, pace_j, stop_s = np.array([pace(fleet, craft) for craft in crafts]).T.copy()
    slots = np.concatenate([np.arange(*span) for span in zip(first, last, strict=True)])
    room = np.array([craft.navigator.most_items - ITEMS_FOR_TRANSIT for craft in crafts])
    return World(
        ticks_s=ticks,
        first=first,
        last=last,
        cell=np.cumsum(last - first) - last,
        off_m=off_m,
        nearest=np.argsort(off_m, axis=1),
        lost=np.zeros(len(slots), dtype=np.intp),
        length_s=np.diff(ticks)[slots],
        apart_m=apart_m.astype(np.float32),
        radius_m=np.array([craft.radius_m for craft in crafts]),
        hover_w=np.array([craft.navigator.model.hover_w for craft in crafts], dtype=float),
        budget_j=np.array([craft.budget_wh * 3600 for craft in crafts]),
        out_s=out_s,
        out_j=out_j,
        back_s=back_s,
        back_j=back_j,
        pace_s_per_m=pace_s,
        pace_j_per_m=pace_j,
        stop_s=stop_s,
        most_stays=np.clip(room // ITEMS_PER_STAY, 1, MOST_STAYS),
        crafts=np.array(fleet.crafts_of, dtype=np.intp),
        ready_s=fleet.ready_s.astype(float),
        swap_s=np.array([drone.swap_s + fleet.overlap_s for drone in drones], dtype=float),
        recharge_ratio=np.array([drone.recharge_ratio for drone in drones], dtype=float),
        take_turns=fleet.take_turns,
        overlap_s=float(fleet.overlap_s),
        launch_gap_s=0.0 if fleet.stack is None else LAUNCH_GAP_S,
    )


def _earliest_s(fleet: WatchFleet, off_m: Floats, transits: Floats) -> Floats:
    out_s, out_j, _, back_j = transits
    soonest_s = np.full(len(off_m), np.inf)
    slot_s = 2 * max(craft.endurance_s for craft in fleet.crafts) / SLOTS_PER_BATTERY
    for index, craft in enumerate(fleet.crafts):
        ready_s = fleet.ready_s[[index in own for own in fleet.crafts_of]].min()
        spare_j = craft.budget_wh * 3600 - out_j[index] - back_j[index]
        serves = (off_m <= craft.radius_m) & (
            spare_j >= max(slot_s, 1) * craft.navigator.model.hover_w
        )
        there_s = np.where(serves, ready_s + out_s[index], np.inf).min(axis=1)
        soonest_s = np.minimum(soonest_s, there_s)
    return soonest_s
