"""Good routes from all coolings so far, and the best team that can be picked from them."""

from __future__ import annotations

import numpy as np

from planners.search.compiling import Table
from planners.search.engine.incumbent import Stops, visits_by_route
from planners.search.engine.kernels.arrays import World
from planners.search.visits import Workload
from planners.site.frame import Floats

MOST_ROUTES, PICKS, MOST_PRODUCTS = 1500, 300, 2e8


class RoutePool:
    """A route of one drone may go to another of its kind. If it does not quite fit, it is cut."""

    def __init__(self, work: Workload, world: World) -> None:
        self._world, self._count = world, len(work.visits)
        kinds = [
            (d.base, d.landing, d.usable_wh, d.speed_mps, d.cruise_w, d.hover_w, d.storage_mb)
            for d in (navigator.drone for navigator in work.problem.navigators)
        ]
        self._kinds = np.array([kinds.index(kind) for kind in kinds])[world.routes["drone"]]
        self._routes: dict[tuple[int, frozenset[int]], Stops] = {}

    def add(self, worker: World) -> None:
        """Those of a worker's present routes that fit."""
        routes, nodes = worker.routes, worker.nodes
        for r, visits in visits_by_route(nodes, routes).items():
            if routes["energy_wh"][r] <= routes["budget_wh"][r]:
                self.keep(r, (visits, np.column_stack([nodes["x"][visits], nodes["y"][visits]])))

    def keep(self, r: int, stops: Stops) -> None:
        key = self._kinds[r], frozenset(stops[0])
        self._routes.pop(key, None)
        self._routes[key] = stops
        if len(self._routes) > MOST_ROUTES:
            del self._routes[next(iter(self._routes))]

    def team(self, slots: list[int], rng: np.random.Generator) -> dict[int, Stops]:
        """Routes for these slots that bring most together. A visit on two of them is made once."""
        routes, kinds = list(self._routes.values()), np.array([kind for kind, _ in self._routes])
        made = np.zeros((len(routes), self._count), dtype=np.float32)
        for row, (visits, _) in zip(made, routes, strict=True):
            row[visits] = 1
        nodes = self._world.nodes[: self._count]
        values = nodes["value"] + nodes["must"] * nodes["value"].sum()
        suits = kinds == self._kinds[slots, None]
        picks = _best_picks(made, values, self._world.routes["weight"][slots], suits, rng)
        team, seen = {}, np.zeros(self._count, dtype=bool)
        for slot, pick in zip(slots, picks, strict=True):
            visits, places = routes[pick]
            new = ~seen[visits]
            team[slot], seen[visits] = (np.array(visits)[new].tolist(), places[new]), True
        return team


def _best_picks(
    made: Table, values: Floats, weights: Floats, suits: Table, rng: np.random.Generator
) -> list[int]:
    """From random first routes, each slot in turn takes the route that adds most to the others'."""
    slots, left = len(weights), min(PICKS, MOST_PRODUCTS / made.size)
    best_value, best = -1.0, [0] * slots
    while left > 0:
        picks, earned = [0] * slots, np.zeros((slots, len(values)))
        for step, slot in enumerate(np.tile(rng.permutation(slots), 3).tolist()):
            earned[slot] = 0
            open_ = np.maximum(weights[slot] - earned.max(axis=0), 0) * values
            adds = made @ open_.astype(np.float32) if step else rng.random(len(made))
            picks[slot] = int(np.where(suits[slot], adds, -1).argmax())
            earned[slot], left = weights[slot] * made[picks[slot]], left - 1
        if (value := earned.max(axis=0) @ values) > best_value:
            best_value, best = value, picks
    return best
