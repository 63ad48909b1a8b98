"""Packs for a relay, whose launch times are fixed by its targets; or why the day has no room."""

from __future__ import annotations

import math
from collections.abc import Sequence

from planners.checker.crate import most_at_once
from planners.flight.timetable import Timetable, UntimedSortie
from planners.model.plan import Sortie
from planners.model.scenario import Scenario
from planners.scheduling.schedule import OverLimit, Schedule
from planners.scheduling.shortage import advice, remedies, too_few
from planners.search.problem import Problem


class TooManyAloft(OverLimit):
    """The relay has more drones in the air than the crew can look after."""


def with_packs(problem: Problem, sorties: Sequence[Sortie]) -> Schedule:
    """Raises `OverLimit` with the least change that would let this relay be flown."""
    scenario = problem.scenario
    new = sorted((s for s in sorties if s not in problem.committed), key=lambda s: s.start_s)
    if not scenario.is_in_time(end_s := max((sortie.landed_s for sortie in new), default=0)):
        raise OverLimit(
            f"The deadline of {scenario.deadline_s:g} s cannot be kept: the watch needs one of "
            f"{math.ceil(end_s)} s, or tracks that end that much sooner."
        )
    aloft, at_s = most_at_once([(sortie.start_s, sortie.landed_s) for sortie in sorties])
    if aloft > (scenario.max_aloft or aloft):
        raise TooManyAloft(
            f"max_aloft of {scenario.max_aloft} is too few: no unbroken watch was found with it. "
            f"It would be enough to have {aloft} in the air at once, as from {at_s:.0f} s."
        )
    timetable, packed = _booked(problem, scenario, new)
    if len(packed) < len(new):
        stuck = new[len(packed)]
        name = scenario.drone(stuck.drone).battery
        battery = next(battery for battery in scenario.batteries if battery.id == name)
        count = sum(scenario.drone(sortie.drone).battery == name for sortie in new)
        cures = remedies(scenario, count, lambda s: len(_booked(problem, s, new)[1]) == len(new))
        raise OverLimit(
            f"{too_few(battery, count)} None is full for the launch at {stuck.start_s:.0f} s."
            f"{advice(list(cures))}"
        )
    return Schedule([*problem.committed, *packed], timetable.charges)


def _booked(
    problem: Problem, scenario: Scenario, sorties: Sequence[Sortie]
) -> tuple[Timetable, list[Sortie]]:
    """The sorties up to the first for which no pack is ready."""
    timetable, packed = Timetable(scenario, problem.flying), []
    for sortie in sorties:
        drone = scenario.drone(sortie.drone)
        if drone.battery and timetable.stocks[drone.battery].ready_s(drone.swap_s) > sortie.start_s:
            break
        flight = UntimedSortie(drone, sortie.altitude_m, sortie.duration_s, sortie.energy_wh)
        pack = timetable.book(flight, sortie.start_s).pack
        packed.append(sortie.replace(pack=pack) if pack else sortie)
    return timetable, packed
