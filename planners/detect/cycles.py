"""The paper's cycle generators (its section 6). Each gives one cycle for each battery."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from planners.christofides import tour_from
from planners.detect.graph import Graph
from planners.frame import Floats
from planners.trees import balanced_forest
from planners.work import Mask

Chance = np.random.Generator
Generator = Callable[[list[Graph], Chance], list[list[int]]]

SHORTLIST = 3
CHANGES = 0.0, 0.1, 0.2, 0.3, 0.4, 0.5
ALPHAS = 0.0, 0.25, 0.5, 0.75, 1.0


class Walker:
    """A cycle under construction, which always keeps enough energy to go home."""

    def __init__(self, graph: Graph, battery_share: float = 1.0) -> None:
        self.graph, self.left_wh = graph, graph.budget_wh * battery_share
        self.cycle: list[int] = []
        self.scans: list[int] = []

    def step(self, gains: Floats, stays_wh: Floats, chance: Chance) -> int | None:
        """Go to one of the three places that fit and gain most for their energy."""
        graph = self.graph
        costs_wh = graph.legs_wh[self.cycle[-1] if self.cycle else graph.pad, :-1] + stays_wh
        options = np.flatnonzero((gains > 0) & (costs_wh + graph.legs_wh[:-1, -1] <= self.left_wh))
        if not len(options):
            return None
        best = options[
            np.argsort(-gains[options] / np.maximum(costs_wh[options], 1e-9))[:SHORTLIST]
        ]
        place = int(best[chance.integers(len(best))])
        self.left_wh -= costs_wh[place]
        self.cycle.append(place)
        return place

    def scan_from(self, place: int, unscanned: Mask) -> None:
        self.scans += np.flatnonzero(self.graph.sees[place] & unscanned).tolist()
        unscanned &= ~self.graph.sees[place]


def greedy_top(fleet: list[Graph], chance: Chance, extra: float) -> list[list[int]]:
    """gTOP and its +x% forms: cycle after cycle, by value for energy."""
    values, cycles = fleet[0].values.copy(), []
    for graph in fleet:
        walker = Walker(graph, 1 + extra)
        while (place := walker.step(values, graph.look_wh, chance)) is not None:
            values[place] = 0
        cycles.append(walker.cycle)
    return cycles


def greedy_scans(fleet: list[Graph], chance: Chance) -> list[Walker]:
    """All cycles at once, each in turn going where it scans most for its energy."""
    unscanned, walkers = (
        np.ones(len(fleet[0].scan_wh), dtype=bool),
        [Walker(graph) for graph in fleet],
    )
    moving = walkers
    while moving:
        still_moving = []
        for walker in moving:
            new = walker.graph.sees[:, unscanned]
            place = walker.step(new.sum(axis=1), new @ walker.graph.scan_wh[unscanned], chance)
            if place is not None:
                walker.scan_from(place, unscanned)
                still_moving.append(walker)
        moving = still_moving
    return walkers


def neighbourhood_tours(fleet: list[Graph], chance: Chance, less: float) -> list[list[int]]:
    """TSPN and its -y% forms: balanced trees over places that see all, cut to the battery."""
    graph, posts = fleet[0], []
    unscanned = np.asarray(graph.sees.any(axis=0))
    for place in chance.permutation(len(graph.xy)).tolist():
        # Among sites this picks a maximal set of which none sees another.
        if (
            unscanned[place]
            if place < len(unscanned)
            else (graph.sees[place] & unscanned).sum() > 1
        ):
            posts.append(place)
            unscanned = unscanned & ~graph.sees[place]
    roots = graph.xy[chance.choice(len(graph.xy), len(fleet))]
    cycles = []
    for own, tree in zip(fleet, balanced_forest(roots, graph.xy[posts]), strict=True):
        places, slot = np.array(posts, dtype=int)[tree], own.slots[0]
        tour = places[tour_from(slot.flyer.start(slot.first), own.xy[places], _straight_m)].tolist()
        while tour and own.flight_wh(tour) + own.sees[tour].any(
            axis=0
        ) @ own.scan_wh > own.budget_wh * (1 - less):
            tour.pop()
        cycles.append(tour)
    return cycles


def alpha_beta(fleet: list[Graph], chance: Chance, alpha: float | None) -> list[list[int]]:
    """Cycle after cycle, by a blend of value and new scans. Without `alpha`, the blend is drawn."""
    share = chance.random() if alpha is None else alpha
    unscanned, free = (
        np.ones(len(fleet[0].scan_wh), dtype=bool),
        np.ones(len(fleet[0].xy), dtype=bool),
    )
    cycles = []
    for graph in fleet:
        walker, lookable = Walker(graph), np.isfinite(graph.look_wh)
        while True:
            new = graph.sees[:, unscanned]
            gains = (share * graph.values * lookable + (1 - share) * new.sum(axis=1)) * free
            place = walker.step(
                gains, np.where(lookable, graph.look_wh, 0) + new @ graph.scan_wh[unscanned], chance
            )
            if place is None:
                break
            walker.scan_from(place, unscanned)
            free[place] = False
        cycles.append(walker.cycle)
    return cycles


def generators() -> Iterator[Generator]:
    yield lambda fleet, chance: [walker.cycle for walker in greedy_scans(fleet, chance)]
    yield from (partial(greedy_top, extra=change) for change in CHANGES)
    yield from (partial(neighbourhood_tours, less=change) for change in CHANGES)
    yield from (partial(alpha_beta, alpha=alpha) for alpha in (None, *ALPHAS))


def _straight_m(starts: Floats, ends: Floats) -> Floats:
    return np.asarray(np.linalg.norm(ends - starts, axis=1))
