"""Courses become timed, separated sorties with their packs. Every job but watch ends here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from planners.errors import PlanningError
from planners.flight.navigator import Course, Navigator
from planners.flight.timetable import LAUNCH_GAP_S, TimedSortie
from planners.model.crate import Charge
from planners.model.plan import Alternative, Sortie
from planners.scheduling.shortage import why_impossible
from planners.search.problem import Problem

__all__ = ["LAUNCH_GAP_S", "Hop", "OverLimit", "Schedule", "schedule"]


@dataclass(frozen=True)
class Hop:
    navigator: Navigator
    round: int
    course: Course


@dataclass(frozen=True)
class Schedule:
    sorties: list[Sortie]
    charges: list[Charge]

    def alternative(self, metrics: dict[str, int | float], **keys: Any) -> Alternative:
        keys |= {"charges": self.charges} if self.charges else {}
        return Alternative.from_dict({"metrics": metrics, "sorties": self.sorties} | keys)


class OverLimit(PlanningError):
    """The sorties do not fit the deadline or the stock of packs."""


def schedule(problem: Problem, hops: Sequence[Hop]) -> Schedule:
    """Launch each hop as soon as it can go; a drone's are given in their order."""
    scenario, timetable = problem.scenario, problem.timetable()
    flights = [hop.navigator.flight(hop.course) for hop in hops]
    if timetable.dispatch(flights) or not scenario.is_in_time(timetable.finish_s):
        raise OverLimit(why_impossible(scenario, problem.flying, flights))
    sorties = [
        _sortie(problem, hop, timetable.launches[flight])
        for hop, flight in zip(hops, flights, strict=True)
    ]
    order = {drone.id: place for place, drone in enumerate(scenario.drones)}
    return Schedule(
        sorted([*problem.committed, *sorties], key=lambda s: (s.round, order[s.drone])),
        timetable.charges,
    )


def _sortie(problem: Problem, hop: Hop, launch: TimedSortie) -> Sortie:
    altitude_m, imaging_m = hop.navigator.allocation.altitude_m, hop.navigator.allocation.imaging_m
    return Sortie.from_dict(
        {
            "drone": hop.navigator.drone.id,
            "round": hop.round,
            **({"pack": launch.pack} if launch.pack else {}),
            "start_s": round(launch.start_s, 3),
            "duration_s": round(hop.course.timeline.duration_s, 3),
            "energy_wh": round(hop.course.timeline.energy_wh, 6),
            "altitude_m": altitude_m,
            **({"imaging_altitude_m": imaging_m} if imaging_m else {}),
            "path": hop.course.path(problem.site, altitude_m, launch.start_s),
        }
    )
