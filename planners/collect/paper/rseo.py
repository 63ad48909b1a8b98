"""RSEO (Algorithms 1 and 3): storage first, then energy.

A knapsack chooses the sensors, a set cover the hover points, and Christofides their order. The
poorest points are then dropped until the tour fits the battery.
"""

from __future__ import annotations

import numpy as np

from planners.collect.paper.waypoints import Waypoints, waypoints
from planners.search.batteries import SortieSlot, slots
from planners.search.christofides import tour_from
from planners.search.knapsacks import knapsack, multiple_knapsack
from planners.search.problem import Route, Search, Solution
from planners.search.unserved import possible_visits
from planners.search.visits import Workload
from planners.site.frame import Ints


def storage_then_energy(work: Workload, search: Search) -> Solution:
    batteries, sensors = list(slots(work, len(work.visits) + 1)), possible_visits(work)
    if len(batteries) == 1:
        return Solution("rseo", [single_sortie(work, batteries[0], sensors)])
    # Unlimited storage would put every sensor in the first knapsack.
    share_mb = work.loads_mb[sensors].sum() / max(len(batteries), 1) + work.loads_mb.max()
    storage_mb = np.array([slot.navigator.storage_mb for slot in batteries])
    storage_mb[np.isinf(storage_mb)] = share_mb
    sacks = multiple_knapsack(work.values[sensors], work.loads_mb[sensors], storage_mb)
    routes = []
    for number, slot in enumerate(batteries):
        search.report(f"Routing {slot.navigator.drone.id}", number / len(batteries))
        routes.append(_cover_and_trim(work, slot, sensors[sacks == number]))
    return Solution("rseo", routes)


def single_sortie(work: Workload, slot: SortieSlot, sensors: Ints) -> Route:
    own = np.intersect1d(sensors, work.allowed(slot.navigator))
    return _cover_and_trim(
        work, slot, own[knapsack(work.values[own], work.loads_mb[own], slot.navigator.storage_mb)]
    )


def _cover_and_trim(work: Workload, slot: SortieSlot, sensors: Ints) -> Route:
    navigator, own = slot.navigator, np.intersect1d(sensors, work.allowed(slot.navigator))
    cover = _set_cover(waypoints(work, slot, own))
    # Trimming keeps the richest point to the last, so one that never fits would cost all the rest.
    able = np.flatnonzero(
        [slot.fits(work, heard, cover.xy[[k] * len(heard)]) for k, heard in enumerate(cover.heard)]
    )
    tour = able[
        tour_from(navigator.start(slot.first), cover.xy[able], navigator.lengths_m)
    ].tolist()
    while True:
        visits = [sensor for point in tour for sensor in cover.heard[point]]
        places = cover.xy[[point for point in tour for _ in cover.heard[point]]]
        if not tour or slot.fits(work, visits, places):
            return slot.route(work.stops(visits, places))
        tour.remove(min(tour, key=lambda point: work.values[cover.heard[point]].sum()))


def _set_cover(points: Waypoints) -> Waypoints:
    """Greedily few points that hear every sensor, each sensor at one of them."""
    left = {point: set(own) for point, own in enumerate(points.heard)}
    chosen, heard = [], []
    while left:
        chosen.append(max(left, key=lambda point: len(left[point])))
        taken = left[chosen[-1]]
        heard.append(sorted(taken))
        left = {point: rest for point, own in left.items() if (rest := own - taken)}
    return Waypoints(points.xy[chosen], heard)
