"""What the papers' methods share: the batteries to fill, and how an exact result is reported."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from planners.flyer import Flyer, Stop
from planners.frame import Floats
from planners.milp import Result
from planners.problem import Route, Solution
from planners.work import Work


@dataclass(frozen=True)
class Slot:
    """One battery of one drone. The papers that know only one round see each as a drone."""

    flyer: Flyer
    round: int

    @property
    def first(self) -> bool:
        return self.round == 1

    def fits(self, work: Work, visits: Sequence[int], places: Floats | None = None) -> bool:
        return work.fits(self.flyer, work.stops(visits, places), self.first)

    def route(self, stops: Sequence[Stop]) -> Route:
        return Route(self.flyer.drone.id, self.round, tuple(stops))


def slots(work: Work, rounds: int | None = None) -> Iterator[Slot]:
    """Round by round. A drone that cannot reach its landing base has none."""
    able = [f for f in work.problem.flyers if f.can_land]
    for round_ in range(1, min(rounds or len(work.round_weights), len(work.round_weights)) + 1):
        yield from (Slot(f, round_) for f in able if round_ >= work.problem.first_round(f))


def alike(batteries: Iterable[Slot]) -> list[list[Slot]]:
    """The slots in groups for which every route costs the same."""
    kinds: dict[Hashable, list[Slot]] = {}
    for slot in batteries:
        flyer = slot.flyer
        build = flyer.drone.model_dump_json(exclude={"id", "sysid", "swap_s", "recharge_ratio"})
        key = build, flyer.berth.altitude_m, flyer.start(slot.first).tobytes(), flyer.router
        kinds.setdefault(key, []).append(slot)
    return list(kinds.values())


def exact_solution(
    work: Work, method: str, result: Result, *candidates: Sequence[Route]
) -> Solution:
    """The best of the solver's routes and its starting routes, with what is proven about them."""
    routes = max(candidates, key=work.worth)
    proof = result.proof(work.worth(routes))
    notes = []
    if not proof.optimal:
        bound = (
            f"no plan of this method can exceed {proof.bound:g}"
            if proof.bound is not None
            else "there is no bound yet"
        )
        notes.append(f"This plan is not proven optimal: the solver was stopped, and {bound}.")
    return Solution(method, routes, proof, notes)
