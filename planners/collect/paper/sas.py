"""Span And Split (Algorithm 5): cut a walk of the minimum spanning tree, fly the best parts."""

from __future__ import annotations

import numpy as np

from planners.collect.paper.greedy_sortie import GreedySortie
from planners.search.batteries import SortieSlot, alike, slots
from planners.search.problem import Search, Solution
from planners.search.trees import tree_walk
from planners.search.unserved import possible_visits
from planners.search.visits import Workload
from planners.site.frame import Ints


def span_and_split(work: Workload, search: Search, depth_first: bool) -> Solution:
    """A mixed fleet takes turns: each kind of battery chooses from what the others have left."""
    left, routes = possible_visits(work), []
    for kind in alike(slots(work, len(left) + 1)):
        navigator = kind[0].navigator
        search.report(f"Splitting the walk for {navigator.drone.id}", min(search.spent, 1.0))
        xy = np.vstack([navigator.start(kind[0].first), work.centres[left]])
        walk = left[np.array(tree_walk(xy, navigator.lengths_m, depth_first)[1:], dtype=int) - 1]
        tours = sorted(_split(work, kind[0], walk), key=lambda tour: -work.values[tour].sum())
        for slot, tour in zip(kind, tours, strict=False):
            routes.append(slot.route(work.stops(tour)))
            left = np.setdiff1d(left, tour)
    return Solution("sas-dfs" if depth_first else "sas-bfs", routes)


def _split(work: Workload, slot: SortieSlot, walk: Ints) -> list[list[int]]:
    sortie, tours = GreedySortie(work, slot), []
    for sensor in walk[np.isfinite(sortie.extra_wh(walk))]:
        if np.isinf(sortie.extra_wh(np.array([sensor]))[0]):
            tours.append(sortie.sensors)
            sortie.start_over()
        sortie.add(int(sensor))
    return [*tours, sortie.sensors]
