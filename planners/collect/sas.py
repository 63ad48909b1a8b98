"""The paper's SAS, Algorithm 5: walk the shortest tree, cut it into sorties, keep the best."""

from __future__ import annotations

import numpy as np

from planners.collect.growing import Growing
from planners.frame import Ints
from planners.problem import Search, Solution
from planners.reasons import possible_visits
from planners.slots import Slot, alike, slots
from planners.trees import tree_walk
from planners.work import Work


def span_and_split(work: Work, search: Search, depth_first: bool) -> Solution:
    """A mixed fleet takes turns: each kind of battery chooses from what the others have left."""
    left, routes = possible_visits(work), []
    for kind in alike(slots(work, len(left) + 1)):
        flyer = kind[0].flyer
        search.report(f"Splitting the walk for {flyer.drone.id}", min(search.spent, 1.0))
        xy = np.vstack([flyer.start(kind[0].first), work.centres[left]])
        walk = left[np.array(tree_walk(xy, flyer.router.lengths_m, depth_first)[1:], dtype=int) - 1]
        tours = sorted(_split(work, kind[0], walk), key=lambda tour: -work.values[tour].sum())
        for slot, tour in zip(kind, tours, strict=False):
            routes.append(slot.route(work.stops(tour)))
            left = np.setdiff1d(left, tour)
    return Solution("sas-dfs" if depth_first else "sas-bfs", routes)


def _split(work: Work, slot: Slot, walk: Ints) -> list[list[int]]:
    sortie, tours = Growing(work, slot), []
    for sensor in walk[np.isfinite(sortie.extra_wh(walk))]:
        if np.isinf(sortie.extra_wh(np.array([sensor]))[0]):
            tours.append(sortie.sensors)
            sortie.start_over()
        sortie.add(int(sensor))
    return [*tours, sortie.sensors]
