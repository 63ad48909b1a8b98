"""For the papers' methods: each battery (a drone in a round) that a sortie can be put on."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from planners.flight.navigator import Navigator, Stop
from planners.search.milp import FalseBound, Result
from planners.search.problem import Route, Search, Solution
from planners.search.visits import Workload
from planners.site.frame import Floats


@dataclass(frozen=True)
class SortieSlot:
    """One battery of one drone. The papers that know only one round see each as a drone."""

    navigator: Navigator
    round: int

    @property
    def first(self) -> bool:
        return self.round == 1

    def fits(self, work: Workload, visits: Sequence[int], places: Floats | None = None) -> bool:
        return work.fits(self.navigator, work.stops(visits, places), self.first)

    def route(self, stops: Sequence[Stop]) -> Route:
        return Route(self.navigator.drone.id, self.round, tuple(stops))


def slots(work: Workload, rounds: int | None = None) -> Iterator[SortieSlot]:
    """Round by round. A drone that cannot reach its landing base has none."""
    able = [n for n in work.problem.navigators if n.can_land]
    for round_ in range(1, min(rounds or len(work.round_weights), len(work.round_weights)) + 1):
        yield from (SortieSlot(n, round_) for n in able if round_ >= work.problem.first_round(n))


def alike(batteries: Iterable[SortieSlot]) -> list[list[SortieSlot]]:
    """The slots in groups for which every route costs the same."""
    kinds: dict[Hashable, list[SortieSlot]] = {}
    for slot in batteries:
        navigator = slot.navigator
        build = navigator.drone.model_dump_json(exclude={"id", "sysid", "swap_s", "recharge_ratio"})
        key = (
            build,
            navigator.allocation.altitude_m,
            navigator.start(slot.first).tobytes(),
            navigator.router,
        )
        kinds.setdefault(key, []).append(slot)
    return list(kinds.values())


def warm_visits(work: Workload, search: Search, slot: SortieSlot) -> list[tuple[int, Floats]]:
    """What the caller's warm start does on this battery, and from where, as far as it still may."""
    key, radii_m = (slot.navigator.drone.id, slot.round), work.radii_of(slot.navigator)
    made = [
        (work.number_of.get((action.action, action.target)), stop.xy)
        for routes in search.warm_starts[:1]
        for route in routes
        if (route.drone, route.round) == key
        for stop in route.stops
        for action in stop.actions
    ]
    return [(visit, xy) for visit, xy in made if visit is not None and radii_m[visit] >= 0]


def trimmed(work: Workload, slot: SortieSlot, visits: Sequence[int], places: Floats) -> Route:
    """The route that is left once it fits, the least valuable visits going first."""
    kept = list(range(len(visits)))
    while kept and not slot.fits(work, [visits[n] for n in kept], places[kept]):
        kept.remove(min(kept, key=lambda n: (work.required[visits[n]], work.values[visits[n]])))
    return slot.route(work.stops([visits[n] for n in kept], places[kept]))


def exact_solution(
    work: Workload, method: str, scope: str, result: Result, *candidates: Sequence[Route]
) -> Solution:
    """The best of the solver's routes and its starting routes, with what is proven about them."""
    routes = max(candidates, key=work.worth)
    try:
        proof = result.proof(work.worth(routes), scope=scope)
    except FalseBound as error:
        return Solution(method, routes, result.unproven(scope), [f"Error: {error}"])
    notes = []
    if not proof.optimal:
        bound = (
            f"none among {scope} can exceed {proof.bound:g}"
            if proof.bound is not None
            else "there is no bound yet"
        )
        notes.append(f"This plan is not proven optimal: the solver was stopped, and {bound}.")
    return Solution(method, routes, proof, notes)
