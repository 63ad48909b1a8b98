"""The tree cover baseline, TCTPA: balanced trees, one for each battery, each flown as a tour."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from planners.search.batteries import SortieSlot, slots
from planners.search.christofides import tour_from
from planners.search.problem import Route, Search, Solution
from planners.search.trees import balanced_forest, longest_fitting
from planners.search.unserved import possible_visits
from planners.search.visits import Workload


def tree_cover(work: Workload, search: Search) -> Solution:
    """Each drone is cloned once for each round, with the fewest rounds in which all tours fit."""
    targets = possible_visits(work)
    rounds, most = 1, len(work.round_weights)
    best: list[Route] = []
    while len(targets):
        search.report(f"Covering with trees for {rounds} rounds", min(search.spent, 1.0))
        routes = _cover(work, targets, list(slots(work, rounds)))
        served = sum(len(work.visits_of(route.stops)) for route in routes)
        best = max(routes, best, key=lambda some: sum(len(work.visits_of(r.stops)) for r in some))
        if served == len(targets) or rounds == most:
            break
        rounds = (
            most
            if search.spent >= 1
            else min(max(rounds + 1, math.floor(rounds * len(targets) / max(served, 1))), most)
        )
    return Solution("tctpa", best)


def _cover(
    work: Workload, targets: np.typing.NDArray[np.intp], batteries: list[SortieSlot]
) -> list[Route]:
    if not batteries:
        return []
    roots = np.array([slot.navigator.start(slot.first) for slot in batteries])
    hover_m = work.hovers_s[targets] * np.mean(
        [slot.navigator.model.speed_mps for slot in batteries]
    )
    routes = []
    for slot, root, tree in zip(
        batteries, roots, balanced_forest(roots, work.centres[targets], hover_m), strict=True
    ):
        own = np.intersect1d(targets[tree], work.allowed(slot.navigator))
        own = own[work.reach(slot.navigator, own, slot.first).possible]
        tour = own[tour_from(root, work.centres[own], slot.navigator.lengths_m)].tolist()
        routes.append(slot.route(work.stops(longest_fitting(tour, partial(slot.fits, work)))))
    return routes
