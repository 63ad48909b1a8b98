"""A relay (who hovers where, and when), and its sorties as they will be flown."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planners.checker.jobs.watch import on_post
from planners.errors import PlanningError
from planners.flight.navigator import Course, Navigator, Stop
from planners.model.plan import Action, Sortie
from planners.site.frame import Floats, Mask
from planners.site.site import Site
from planners.watch.problem.fleet import WatchFleet

LATE_S = 0.01
PICTURE = (Action(action="watch"),)  # stands for the targets while mission items are counted


class Unflyable(PlanningError):
    """The search's estimate of a move between posts was too hopeful."""


@dataclass(frozen=True)
class Stay:
    """A post, and the time for which the search counts on it. The overlap comes on top."""

    xy: Floats
    from_s: float
    to_s: float


@dataclass(frozen=True)
class Shift:
    """One sortie. `drone` and `craft` are places in the fleet's lists."""

    drone: int
    craft: int
    launch_s: float
    landed_s: float
    stays: tuple[Stay, ...]


@dataclass(frozen=True)
class Relay:
    fleet: WatchFleet
    shifts: tuple[Shift, ...]
    energy_wh: float
    flaw: float = 0.0  # 0 if it sees all that can be reached, and the less the better
    hurried: bool = False  # some leg begins too soon for the whole overlap
    movable: bool = True  # whether its posts may be slid about

    @property
    def rank(self) -> tuple[float, int, float]:
        return self.flaw, len(self.shifts), self.energy_wh


def sorties_of(relay: Relay) -> list[Sortie]:
    """Those in the air and the new ones, in order of launch. Raises `Unflyable`."""
    fleet, committed = relay.fleet, relay.fleet.problem.committed
    rounds = {sortie.drone: 1 for sortie in committed}
    sorties = []
    for shift in _on_fewest_drones(fleet, relay.shifts):
        name, navigator = fleet.drones[shift.drone].id, fleet.crafts[shift.craft].navigator
        rounds[name] = rounds.get(name, 0) + 1
        course = course_of(fleet, shift, first=rounds[name] == 1)
        sorties.append(_sortie(fleet, navigator, course, shift.launch_s, name, rounds[name]))
    return [*committed, *labelled(fleet.problem.site, sorties)]


def labelled(site: Site, sorties: Sequence[Sortie], on_duty: Sequence[Mask] = ()) -> list[Sortie]:
    """Each point names the targets that it sees; with `on_duty`, only those points do."""
    seen = {k: v for k, v in on_post(site, sorties).items() if not on_duty or on_duty[k[0]][k[1]]}
    return [
        sortie.replace(
            path=[
                point.replace(
                    do=[Action(action="watch", target=name) for name in seen.get((row, index), ())]
                )
                for index, point in enumerate(sortie.path)
            ]
        )
        for row, sortie in enumerate(sorties)
    ]


def course_of(fleet: WatchFleet, shift: Shift, first: bool) -> Course:
    """The flight by the shared model, each hold lasting until its stay and overlap are over."""
    navigator, half_s = fleet.crafts[shift.craft].navigator, fleet.overlap_s / 2
    course = navigator.course([Stop(stay.xy, 1.0, PICTURE) for stay in shift.stays], first)
    if course is None:
        raise Unflyable(f"{navigator.drone.id} has no way through its posts.")
    holds_s, timeline = course.holds_s.copy(), course.timeline
    for index, stay in zip(np.flatnonzero(course.holds_s), shift.stays, strict=True):
        arrive_s = shift.launch_s + timeline.arrive_s[index]
        if arrive_s > stay.from_s - half_s + LATE_S:
            raise Unflyable(f"{navigator.drone.id} would be late on a post at {stay.from_s:.0f} s.")
        holds_s[index] = navigator.model.hold_s(round(stay.to_s + half_s - arrive_s, 4))
        timeline = navigator.model.timeline(course.points, holds_s)
    course = replace(course, holds_s=holds_s, timeline=timeline)
    if not navigator.fits(course):
        raise Unflyable(f"A sortie does not fit the battery or autopilot of {navigator.drone.id}.")
    return course


def _on_fewest_drones(fleet: WatchFleet, shifts: Sequence[Shift]) -> list[Shift]:
    """In order of launch. Among drones that are alike, each goes to the first that is ready."""
    ready_s, placed = fleet.ready_s.copy(), []
    for shift in sorted(shifts, key=lambda shift: shift.launch_s):
        alike = [d for d, crafts in enumerate(fleet.crafts_of) if shift.craft in crafts]
        drone = next((d for d in alike if ready_s[d] <= shift.launch_s + LATE_S), shift.drone)
        turnaround_s = fleet.drones[drone].turnaround_s(shift.landed_s - shift.launch_s)
        ready_s[drone] = shift.landed_s + turnaround_s
        placed.append(replace(shift, drone=drone))
    return placed


def _sortie(
    fleet: WatchFleet, navigator: Navigator, course: Course, start_s: float, name: str, number: int
) -> Sortie:
    site, timeline = fleet.problem.site, course.timeline
    return Sortie.from_dict(
        {
            "drone": name,
            "round": number,
            "start_s": round(start_s, 3),
            "duration_s": round(timeline.duration_s, 3),
            "energy_wh": math.floor(timeline.energy_wh * 1e6) / 1e6,
            "altitude_m": navigator.allocation.altitude_m,
            "path": course.path(site, navigator.allocation.altitude_m, start_s),
        }
    )
