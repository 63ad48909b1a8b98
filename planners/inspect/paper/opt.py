"""The exact model (Problem 1): an integer program that chooses every leg of every sortie."""

from __future__ import annotations

import numpy as np

from planners.inspect.paper.gap import greedy_and_prune
from planners.search import milp
from planners.search.batteries import SortieSlot, exact_solution, slots, trimmed, warm_visits
from planners.search.milp.circuit import Arcs, Circuit
from planners.search.problem import Route, Search, Solution
from planners.search.visits import Workload
from planners.site.frame import Floats, Ints

SCOPE = "plans that fly the shortest way from target to target"


def warm_route(work: Workload, search: Search, slot: SortieSlot) -> Route:
    visits = [visit for visit, _ in warm_visits(work, search, slot)]
    return trimmed(work, slot, visits, work.centres[visits])


def useful_rounds(work: Workload) -> int:
    """With weights that never rise, a best plan serves a target in every round that it uses."""
    falling = (np.diff(work.round_weights) <= 0).all()
    return (
        min(len(work.visits) + 1, len(work.round_weights)) if falling else len(work.round_weights)
    )


def edge_model(work: Workload, search: Search) -> Solution:
    count, batteries = len(work.visits), list(slots(work, useful_rounds(work)))
    milp.require_buildable("opt", len(batteries) * (count + 1) ** 2)
    greedy = greedy_and_prune(work, search.part(0.2)).routes
    greedy = max(greedy, [warm_route(work, search, slot) for slot in batteries], key=work.worth)
    model = milp.Model()
    parts: list[tuple[SortieSlot, Ints, Circuit]] = []
    known: dict[tuple[str, bool], Arcs] = {}
    for slot in batteries:
        navigator, own = slot.navigator, work.allowed(slot.navigator)
        key = navigator.drone.id, slot.first and navigator.changes_base
        if key not in known:
            known[key] = Arcs.between(
                navigator, work.centres[own], slot.first, work.hovers_s[own] > 0
            )
        circuit = Circuit(model, known[key], work.round_weights[slot.round - 1] * work.values[own])
        model.require(
            (circuit.flown, circuit.arcs.energy_wh),
            (circuit.visited[:-1], _least_holds_wh(work, slot)[own]),
            (circuit.launched, -circuit.arcs.budget_wh),
            most=0,
        )
        parts.append((slot, own, circuit))
    model.require_each(
        count, *((own, circuit.visited[:-1], 1) for _, own, circuit in parts), most=1
    )

    def over_battery(values: Floats) -> list[milp.Cut]:
        return [
            milp.forbid(values, circuit.flown)
            for slot, own, circuit in parts
            if (order := circuit.order(values)) and not slot.fits(work, own[order].tolist())
        ]

    start = np.zeros(model.size)
    planned = {(route.drone, route.round): work.visits_of(route.stops) for route in greedy}
    for slot, own, circuit in parts:
        circuit.suggest(
            start,
            np.searchsorted(own, planned.get((slot.navigator.drone.id, slot.round), [])).tolist(),
        )
    result = milp.solve(model, search, start, over_battery)
    routes: list[Route] = []
    if result.values is not None:
        routes = [s.route(work.stops(own[c.order(result.values)].tolist())) for s, own, c in parts]
    return exact_solution(work, "opt", SCOPE, result, routes, greedy)


def _least_holds_wh(work: Workload, slot: SortieSlot) -> Floats:
    """Targets at one place share a stop, and with it the rounding and the settling of a hold."""
    _, inverse, counts = np.unique(
        work.centres.round(3), axis=0, return_inverse=True, return_counts=True
    )
    shared_wh = work.hovers_s * slot.navigator.model.hover_w / 3600
    return np.where(counts[inverse] > 1, shared_wh, work.holds_wh(slot.navigator))
