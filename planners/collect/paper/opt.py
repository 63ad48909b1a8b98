"""The exact model (equations 11 to 19): which hover points to visit, and what to read at each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from planners.collect.paper.mre import max_reward_per_energy
from planners.collect.paper.waypoints import crossing_pairs, waypoints
from planners.search import milp
from planners.search.batteries import SortieSlot, exact_solution, slots, trimmed, warm_visits
from planners.search.milp.circuit import Arcs, Circuit
from planners.search.problem import Route, Search, Solution
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints

SCOPE = "plans that hover only at the paper's waypoints"


@dataclass(frozen=True)
class _Sortie:
    slot: SortieSlot
    xy: Floats
    circuit: Circuit
    transfers: Ints  # a variable for each pair of `points` and `sensors`
    points: Ints
    sensors: Ints

    def route(self, work: Workload, values: Floats) -> Route:
        made = values[self.transfers] > 0.5
        pairs = [
            i
            for point in self.circuit.order(values)
            for i in np.flatnonzero(made & (self.points == point))
        ]
        return self.slot.route(
            work.stops(self.sensors[pairs].tolist(), self.xy[self.points[pairs]])
        )

    def warm_route(self, work: Workload, search: Search) -> Route:
        """The caller's, with each hover moved to the nearest of the model's points that will do."""
        visits = warm_visits(work, search, self.slot)
        made = [
            (self._nearest(sensor, xy), sensor) for sensor, xy in visits if sensor in self.sensors
        ]
        order = [point for point, _ in made]
        made.sort(key=lambda pair: order.index(pair[0]))  # the model comes to a point only once
        return trimmed(work, self.slot, [s for _, s in made], self.xy[[p for p, _ in made]])

    def suggest(self, work: Workload, start: Floats, route: Route) -> None:
        made = [
            (self._nearest(s, stop.xy), s) for stop in route.stops for s in work.visits_of([stop])
        ]
        if self.circuit.suggest(start, list(dict.fromkeys(point for point, _ in made))):
            for point, sensor in made:
                start[self.transfers[(self.sensors == sensor) & (self.points == point)]] = 1

    def _nearest(self, sensor: int, xy: Floats) -> int:
        points = self.points[self.sensors == sensor]
        return int(points[np.linalg.norm(self.xy[points] - xy, axis=1).argmin()])


def integer_program(work: Workload, search: Search) -> Solution:
    batteries = list(slots(work, len(work.visits) + 1))
    sizes = [
        len(own := work.allowed(s.navigator)) + 2 * len(crossing_pairs(work, s, own)) + 2
        for s in batteries
    ]
    milp.require_buildable("opt", sum(size**2 for size in sizes))
    greedy = max_reward_per_energy(work, search.part(0.2)).routes
    model = milp.Model()
    sorties = [_add_sortie(model, work, slot) for slot in batteries]
    model.require_each(len(work.visits), *((s.sensors, s.transfers, 1) for s in sorties), most=1)

    def over_battery(values: Floats) -> list[milp.Cut]:
        return [
            milp.forbid(values, sortie.circuit.flown, sortie.transfers)
            for sortie in sorties
            if (stops := sortie.route(work, values).stops)
            and not work.fits(sortie.slot.navigator, stops, sortie.slot.first)
        ]

    greedy = max(greedy, [sortie.warm_route(work, search) for sortie in sorties], key=work.worth)
    start = np.zeros(model.size)
    for sortie, route in zip(sorties, greedy, strict=True):
        sortie.suggest(work, start, route)
    result = milp.solve(model, search, start, over_battery)
    solved = (
        [] if result.values is None else [sortie.route(work, result.values) for sortie in sorties]
    )
    return exact_solution(work, "opt", SCOPE, result, solved, greedy)


def _add_sortie(model: milp.Model, work: Workload, slot: SortieSlot) -> _Sortie:
    navigator, places = slot.navigator, waypoints(work, slot, work.allowed(slot.navigator))
    points = np.repeat(np.arange(len(places.xy)), [len(own) for own in places.heard])
    sensors = np.array([sensor for own in places.heard for sensor in own], dtype=int)
    stops_at = np.array([work.hovers_s[own].all() for own in places.heard], dtype=bool)
    circuit = Circuit(model, Arcs.between(navigator, places.xy, slot.first, stops_at))
    transfers, pairs = (
        model.binaries(len(sensors), gain=work.values[sensors]),
        np.arange(len(sensors)),
    )
    # A point is visited exactly when some sensor is read there.
    model.require_each(
        len(pairs), (pairs, transfers, 1), (pairs, circuit.visited[points], -1), most=0
    )
    every = np.arange(len(places.xy))
    model.require_each(
        len(every), (every, circuit.visited[every], 1), (points, transfers, -1), most=0
    )
    model.require(
        (transfers, work.loads_mb[sensors]), most=min(navigator.storage_mb, work.loads_mb.sum())
    )
    model.require(
        (circuit.flown, circuit.arcs.energy_wh),
        (transfers, work.hovers_s[sensors] * navigator.model.hover_w / 3600),
        (circuit.launched, -circuit.arcs.budget_wh),
        most=0,
    )
    return _Sortie(slot, places.xy, circuit, transfers, points, sensors)
