"""Which of two solutions is the better, by the job's objective and on the true timetable."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from planners.flight.timetable import UntimedSortie
from planners.search.visits import Workload
from planners.site.frame import Floats

ALWAYS_SEPARATED = 24  # sorties; more are compared with each other only if they are likely to meet


@dataclass(frozen=True)
class Tour:
    """One route that is known to fit."""

    visits: tuple[int, ...]
    places: Floats
    flight: UntimedSortie
    wait_s: float  # from launch to each visit, times its value, summed


@dataclass(frozen=True)
class Entry:
    tours: Mapping[int, Tour]  # by route number
    starts_s: Floats
    finish_s: float  # infinity if a sortie has no pack
    gains: tuple[float, ...]  # required visits, value, and visits
    wait_s: float
    energy_wh: float
    rounds: float  # of all visits, summed


class Ranking:
    """With `early`, it counts how long each target waits to be seen."""

    def __init__(self, work: Workload, values: Floats, routes: int, early: bool) -> None:
        self._work, self._values, self._routes, self.early = work, values, routes, early
        self._navigators, scenario = work.problem.navigators, work.problem.scenario
        self.by_clock = scenario.objective == "time"
        self.timed = self.by_clock or scenario.has_limits
        self.urgent = self.by_clock and early and bool(np.ptp(work.values) > 0)
        self.soon_enough_s = 0.0  # finishes up to this one count as equal
        layers = {navigator.allocation.altitude_m for navigator in self._navigators}
        self._may_meet = len(layers) < len(self._navigators) or bool(work.overhead.any())
        self._ferry = cache(self._ferry_flight)

    def rank(self, entry: Entry) -> tuple[float, ...]:
        if not self.by_clock:
            ties = (-entry.rounds, -entry.wait_s) * self.early
            return *entry.gains, *ties, -entry.energy_wh
        finish_s = round(max(entry.finish_s, self.soon_enough_s), 2)
        times_s = [-finish_s, -round(entry.wait_s, 2) * self.early]
        return *entry.gains, *(times_s[::-1] if self.urgent else times_s), -entry.energy_wh

    def is_worth_separating(self, entry: Entry) -> bool:
        return self.timed and (self._may_meet or len(entry.tours) <= ALWAYS_SEPARATED)

    def entry(self, tours: Mapping[int, Tour], separated: bool = False) -> Entry:
        """Unless it is `separated`, no launch waits for a clear way."""
        work, width = self._work, len(self._navigators)
        starts_s, finish_s = self._timed(tours, separated) if self.timed else self._in_turn(tours)
        required = value = served = rounds = wait_s = energy_wh = 0.0
        for r, tour in tours.items():
            visits = list(tour.visits)
            required, served = required + work.required[visits].sum(), served + len(visits)
            value += work.round_weights[r // width] * work.values[visits].sum()
            rounds += len(visits) * (r // width)
            energy_wh += tour.flight.energy_wh
            wait_s += tour.wait_s + starts_s[r] * self._values[visits].sum()
        gains = required, float(f"{value:.12g}"), served
        return Entry(tours, starts_s, finish_s, gains, wait_s, energy_wh, rounds)

    def _in_turn(self, tours: Mapping[int, Tour]) -> tuple[Floats, float]:
        """Each drone by itself, which is enough to break ties."""
        width, finish_s = len(self._navigators), 0.0
        starts_s, ready_s = np.zeros(self._routes), np.zeros(width)
        for r in range(min(max(tours, default=0) + width + 1, len(starts_s))):
            starts_s[r] = ready_s[r % width]
            if r in tours:
                flight = tours[r].flight
                finish_s = max(finish_s, starts_s[r] + flight.duration_s)
                ready_s[r % width] += flight.duration_s + flight.drone.turnaround_s(
                    flight.duration_s
                )
        return starts_s, finish_s

    def _timed(self, tours: Mapping[int, Tour], separated: bool) -> tuple[Floats, float]:
        width, starts_s = len(self._navigators), np.zeros(self._routes)
        flights = {r: tour.flight for r, tour in tours.items()}
        for k in {r % width for r in tours} - tours.keys():
            if ferry := self._ferry(k):
                flights[k] = ferry
        timetable = self._work.problem.timetable()
        if timetable.dispatch([flights[r] for r in sorted(flights)], separated):
            return starts_s, np.inf
        starts_s[list(flights)] = [timetable.launches[f].start_s for f in flights.values()]
        return starts_s, max((timetable.launches[f].landed_s for f in flights.values()), default=0)

    def _ferry_flight(self, k: int) -> UntimedSortie | None:
        navigator = self._navigators[k]
        if not navigator.changes_base or self._work.problem.first_round(navigator) > 1:
            return None
        course = navigator.course([], first=True)
        return navigator.flight(course) if course else None
