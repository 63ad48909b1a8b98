"""PyVRP as the peer: prize-collecting solves on the same scenarios, scored by Sortie's checker.

It knows no ranges, so it gets each visit's centre and six points on its rim as alternatives.
"""

from __future__ import annotations

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from planners import Plan, PlanningError, Scenario, collect, detect, inspect
from planners.search.problem import Problem, Route, Solution
from planners.search.visits import Workload
from planners.visiting import assemble

UNITS_PER_WH = 3600  # PyVRP counts in whole numbers

RIM = np.exp(2j * np.pi * np.arange(6) / 6) * 0.999
WORK = {"inspect": inspect.work, "collect": collect.work, "detect": detect.work}


def pyvrp_plan(scenario: Scenario, seconds: float, seed: int = 1) -> Plan:
    """For ideal physics and identical drones. Each round gets a solve of `seconds` to itself."""
    work = WORK[scenario.job.kind](Problem(scenario))
    left, routes = set(work.allowed(work.problem.navigators[0]).tolist()), []
    for round_ in range(1, len(work.round_weights) + 1):
        if not left or not (found := _solve_round(work, sorted(left), round_, seconds, seed)):
            break
        routes += found
        left -= {visit for route in found for visit in work.visits_of(route.stops)}
    if not routes or not work.is_complete(routes):
        raise PlanningError("PyVRP found no valid plan.")
    return assemble(work, Solution("pyvrp", routes))


def _solve_round(
    work: Workload, visits: list[int], round_: int, seconds: float, seed: int
) -> list[Route]:
    navigators, first = work.problem.navigators, work.problem.navigators[0]
    radii_m, holds = work.radii_of(first), np.ceil(work.holds_wh(first) * UNITS_PER_WH).astype(int)
    options = [
        (v, work.centres[v] @ (1, 1j) + off)
        for v in visits
        for off in [0, *(radii_m[v] * RIM)[: 6 * bool(radii_m[v])]]
    ]
    places = np.array(
        [
            *(navigator.allocation.pad @ (1, 1j) for navigator in navigators),
            *(place for _, place in options),
        ]
    )
    per_m = first.drone.cruise_w / first.drone.speed_mps / 3600 * UNITS_PER_WH
    energy = np.ceil(np.abs(places[:, None] - places) * per_m).astype(np.int64)
    budget = int(first.drone.usable_wh * UNITS_PER_WH)
    ranged = [v for v in visits if radii_m[v]]
    group_of = {visit: number for number, visit in enumerate(ranged)}
    clients = [
        pyvrp.Client(
            location=len(navigators) + number,
            pickup=[int(np.ceil(work.loads_mb[v]))],
            service_duration=int(holds[v]),
            prize=int(work.values[v] * budget) + 1,  # any visit that fits is worth its energy
            required=False,
            group=group_of.get(v),
        )
        for number, (v, _) in enumerate(options)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(place.real, place.imag) for place in places],
        clients=clients,
        depots=[pyvrp.Depot(location=k) for k in range(len(navigators))],
        vehicle_types=[
            pyvrp.VehicleType(
                1,
                [int(min(first.storage_mb, 1e9))],
                start_depot=k,
                end_depot=k,
                shift_duration=budget,
            )
            for k in range(len(navigators))
        ],
        distance_matrices=[energy],
        duration_matrices=[energy],
        groups=[
            pyvrp.ClientGroup(
                [n for n, (v, _) in enumerate(options) if v == visit],
                required=bool(work.required[visit]),
            )
            for visit in ranged
        ],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, display=False).best
    routes = []
    for route in best.routes() if best.is_feasible() else []:
        own = [options[activity.idx] for activity in route if activity.is_client()]
        stops = work.stops([v for v, _ in own], np.array([(p.real, p.imag) for _, p in own]))
        routes.append(Route(navigators[route.vehicle_type()].drone.id, round_, stops))
    return routes
